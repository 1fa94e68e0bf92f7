import json

import pytest

from app.cli import main
from core.assessments.results import results
from core.storage.session import Session


@pytest.mark.parametrize("method", ["nmf", "me", "cde"])
def test_the_simulated_patient_completes_nine_targets_in_ten(tmp_path, capsys, method):
    assert (
        main(["simulate", "--out", str(tmp_path / "out"), "--decoder", method, "--seed", "1"]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert printed["completion_rate"] >= 0.9
    assert 0.3 < printed["completion_time_s"] < 20
    assert 0 < printed["path_efficiency"] <= 1
    (result,) = results(Session(tmp_path / "out" / "session.h5")).values()
    assert (result.done, result.simulated) == (30, True)
    assert main(["info", str(tmp_path / "out" / "session.h5"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["simulated"]


def test_an_unknown_decoder_is_named_and_nothing_is_written(tmp_path, capsys):
    assert main(["simulate", "--out", str(tmp_path / "out"), "--decoder", "best"]) == 1
    assert "no decoder named best" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
