from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from core.assessments.comparison import paired_difference, time_difference, verdict
from core.assessments.results import Attempt, Result

RESULT = Result("arrow", "Arrow test", False, {"time_limit_s": 20.0}, (), 8)


def tries(times_a, times_b):
    """None is a miss. B meets the targets in the opposite order."""
    made = []
    for which, times in enumerate((list(enumerate(times_a)), list(enumerate(times_b))[::-1])):
        for target, time_s in times:
            outcome = "completed" if time_s else "failed"
            values = {"target_slide": target / 10, "target_turn": 0.0}
            made.append(Attempt(len(made), "", outcome, time_s or 20.04, "Both", which, values))
    return made


@given(st.lists(st.tuples(st.integers(1, 500), st.integers(1, 500)), min_size=2, max_size=40))
def test_the_paired_test_agrees_with_scipy(pairs):
    assume(len({a - b for a, b in pairs}) > 1)
    ours, theirs = paired_difference(pairs), stats.ttest_rel(*zip(*pairs, strict=True))
    assert (ours.p, ours.low, ours.high) == pytest.approx(
        (theirs.pvalue, *theirs.confidence_interval())
    )


def test_equal_differences_and_a_single_pair_need_no_division_by_zero():
    assert paired_difference([(1, 1), (2, 2)]).p == 1
    assert paired_difference([(2, 1), (3, 2)]).low == 1
    assert paired_difference([(2, 1)]) is None
    assert "Too few" in verdict(RESULT, tries([1, 2], []))


def test_the_verdict_names_the_faster_control_with_its_interval():
    slow, fast = [3, 5, 7, 5], [1, 2, 3, 2]
    expected = "3.00 s a target faster than {} (95 % confidence interval 1.70 to 4.30 s"
    assert verdict(RESULT, tries(slow, fast)).startswith("B was " + expected.format("A"))
    assert verdict(RESULT, tries(fast, slow)).startswith("A was " + expected.format("B"))


def test_a_miss_counts_as_the_time_limit_and_the_verdict_says_so():
    made = tries([1, None, 1, 1], [2, 2, 2, 2])
    assert time_difference(RESULT, made).mean == pytest.approx((18 - 3) / 4)
    sentence = verdict(RESULT, made)
    assert sentence.startswith("No clear difference")
    assert sentence.endswith("counts as the time limit of 20 s: A missed 1, B 0.")


def test_a_try_without_signal_forms_no_pair():
    made = tries([1, 2, 3], [2, 4, 9])
    made[0] = replace(made[0], outcome="signal lost")
    assert time_difference(RESULT, made).pairs == 2
