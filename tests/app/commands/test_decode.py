import csv

import numpy as np
import pytest
from plain_emg import WRIST, fitted, holding, write_table

from app.cli import main
from core.storage.decoder_file import save_decoder


def decoded(folder, decoder, *options):
    save_decoder(folder / "model.h5", decoder)
    table = write_table(folder / "new.csv", holding(extension=0.8), labelled=False)
    return main(
        ["decode", str(folder / "model.h5"), table, "--out", str(folder / "out.csv"), *options]
    )


@pytest.mark.parametrize(
    ("name", "role", "columns", "column", "value"),
    [
        ("me", "effort", WRIST, "extension", 0.8),
        ("cde", "effort", (*WRIST, "mode"), "extension", 0.8),
        ("me", "reference", ("flexion", "supination"), "flexion", -30),
    ],
)
def test_it_writes_one_row_an_update(tmp_path, name, role, columns, column, value):
    assert decoded(tmp_path, fitted(name, role)) == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert list(rows[0]) == ["time", *columns]
    assert [float(row["time"]) for row in rows] == pytest.approx(np.linspace(0.2, 2, 46))
    assert np.mean([float(row[column]) for row in rows]) == pytest.approx(value, rel=0.15)


def test_another_rate_leaves_no_file(tmp_path, capsys):
    assert decoded(tmp_path, fitted("me"), "--rate", "1000") == 1
    assert "new.csv has a sampling rate of 1000 Hz" in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()
