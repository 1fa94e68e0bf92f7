import json

import numpy as np
import pytest
from checked import good_check
from electrode_faults import with_fault

from app.cli import main


@pytest.fixture
def table(tmp_path):
    emg = with_fault(good_check(), "mains", 2, gross=True).samples[:, :8]
    path, header = tmp_path / "unlabelled.csv", ",".join(("time", *good_check().info.channels))
    rows = np.column_stack([np.arange(len(emg)) / 1000, emg])
    np.savetxt(path, rows, "%.3f", ",", header=header, comments="")
    return str(path)


def test_check_prints_each_channels_faults_and_advice_as_json(table, capsys):
    assert main(["check", table, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["mains_hz"] == 60
    assert result["channels"][0] == {"name": "emg1", "faults": [], "advice": ""}
    assert [each["faults"] for each in result["channels"]] == [[], [], ["mains"], *[[]] * 5]
    assert "reference electrode" in result["channels"][2]["advice"]


def test_check_is_readable_without_json(table, capsys):
    assert main(["check", table]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[2].startswith("emg3  Mains hum. Moisten")
    assert lines[-2:] == ["Good channels: 7 of 8.", "Mains: 60 Hz."]


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["check", str(tmp_path / "gone.csv")]) == 1
    assert "gone.csv" in capsys.readouterr().err
