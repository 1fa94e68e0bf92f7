import pytest
from killing import PHASES, kill_and_check


@pytest.mark.parametrize("phase", PHASES)
def test_nothing_that_was_stored_is_lost_when_the_process_is_killed(tmp_path, phase):
    assert kill_and_check(tmp_path, phase, seed=1) in PHASES[PHASES.index(phase) :]
