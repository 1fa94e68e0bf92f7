"""These prove the plumbing: the patient is simulated."""

import pytest
from hand_tests import KINDS, fitted, simulate

SHORT = {"selection": "daily", "rounds": 1, "targets": 2}


@pytest.mark.parametrize("name", KINDS)
def test_the_patient_completes_each_test_and_does_worse_with_a_poor_decoder(tmp_path, name):
    """The poor decoder was fitted before the band was turned on the arm."""
    used = fitted(velocity=True)
    limit_s = 10.0 if name == "box-and-blocks" else 60.0
    good = simulate(tmp_path / "good", name, used, **SHORT, time_limit_s=limit_s).attempts
    assert {each.outcome for each in good} == {"completed"}
    slowest_s = max(each.time_s for each in good)
    poor = simulate(tmp_path / "poor", name, used, 60, **SHORT, time_limit_s=slowest_s).attempts
    if name == "box-and-blocks":
        assert poor[0].values["blocks_moved"] < good[0].values["blocks_moved"]
    else:
        assert "failed" in {each.outcome for each in poor}


@pytest.mark.parametrize("name", ["block-turn", "target-achievement"])
@pytest.mark.parametrize(
    ("method", "velocity"), [("ridge", False), ("cde", False), ("two-site", True)]
)
def test_the_patient_succeeds_with_each_kind_of_control(tmp_path, name, method, velocity):
    test = simulate(tmp_path, name, fitted(method, velocity), rounds=1, targets=2)
    assert test.result.measures["completion_rate"].value == 1
    assert test.result.simulated
