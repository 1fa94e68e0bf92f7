import math
from collections import Counter

import pytest
from hand_tests import STEP_S, fitted, plan
from hypothesis import given
from hypothesis import strategies as st
from simulated import WRIST_AND_HAND

from core.assessments.on_screen.hand_test import REST_S
from core.assessments.on_screen.target_achievement import TargetSettings, place_targets
from core.errors import MyoFitError

ONE_TARGET = {"targets": 1, "distance": 0.6, "tolerance": 0.125, "dwell_s": 1.0}


def first_target(script, **values):
    """The run, the movements towards and away from its target, and a pair that it does not need."""
    run = script("target-achievement", fitted(velocity=True), **ONE_TARGET, **values)
    goals = sorted(run.hold(REST_S + STEP_S).cue.goals, key=lambda goal: -abs(goal.target))
    pair = goals[0].dof.positive[0], goals[0].dof.negative[0]
    return run, *pair[:: 1 if goals[0].target > 0 else -1], goals[-1].dof


def test_a_straight_move_is_fully_efficient_and_its_time_leaves_out_the_dwell(script):
    run, towards, _, _ = first_target(script)
    run.hold(0.6, **{towards: 1.0})
    run.hold(2)
    measured = {key: measure.value for key, measure in run.test.result.measures.items()}
    time_s = STEP_S + 0.5
    assert measured == pytest.approx(
        {
            "completion_rate": 1,
            "completion_time_s": time_s,
            "path_efficiency": 1,
            "overshoots": 0,
            "throughput": math.log2(0.6 / 0.25 + 1) / time_s,
        }
    )


def test_an_overshoot_is_counted_and_lengthens_the_path(script):
    run, towards, away, _ = first_target(script)
    run.hold(0.9, **{towards: 1.0})
    run.hold(0.3, **{away: 1.0})
    run.hold(2)
    measured = run.test.attempts[0].values
    assert (measured["overshoots"], measured["path_efficiency"]) == (1, pytest.approx(0.6 / 1.2))


def test_a_wrong_movement_has_to_be_undone(script):
    run, towards, _, other = first_target(script)
    run.hold(0.3, **{other.positive[0]: 1.0})
    run.hold(0.6, **{towards: 1.0})
    assert run.hold(3).held == 0
    run.hold(0.3, **{other.negative[0]: 1.0})
    run.hold(2)
    assert run.test.attempts[0].values["path_efficiency"] == pytest.approx(0.5)


def test_a_target_that_is_not_reached_fails_at_the_limit(script):
    run, *_ = first_target(script, time_limit_s=4.0)
    run.hold(10)
    assert (run.test.attempts[0].outcome, run.test.attempts[0].time_s) == ("failed", 4.0)
    assert run.test.result.measures["completion_time_s"].value is None


@given(st.integers(1, 3), st.integers(1, 96), st.integers(0, 9999))
def test_postures_come_equally_often(count, targets, seed):
    placed = place_targets(TargetSettings(WRIST_AND_HAND, count, targets, seed=seed))
    seen = Counter(tuple(target.items()) for target in placed)
    assert {len(target) for target in placed} == {count}
    assert len(seen) == min(targets, math.comb(3, count) * 2**count)
    assert max(seen.values()) - min(seen.values()) <= 1


def test_a_target_that_holds_the_start_is_refused():
    with pytest.raises(MyoFitError, match="distance larger than the tolerance"):
        plan("target-achievement", fitted(), distance=0.2, tolerance=0.3)


def test_a_sequential_decoder_needs_velocity_control_for_several_joints():
    assert plan("target-achievement", fitted("lda", velocity=True), joints_at_once=3).tasks == 12
    with pytest.raises(MyoFitError, match="velocity control"):
        plan("target-achievement", fitted("lda", velocity=False), joints_at_once=2)
