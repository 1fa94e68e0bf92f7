import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.evaluation import metrics

REFERENCE = np.array([[-2.0, -1], [2, 1], [-2, 1], [2, -1]])


def test_r_squared_sums_the_variances_of_all_dofs_before_dividing():
    # The variances are 4 and 1, and only the second DoF is missed.
    assert metrics.r_squared(REFERENCE, REFERENCE * [1, 0]) == pytest.approx(1 - 1 / 5)
    assert metrics.r_squared(REFERENCE, -REFERENCE) == pytest.approx(-3)


def test_r_squared_forgives_a_constant_offset_as_hahnes_equation_does():
    assert metrics.r_squared(REFERENCE, REFERENCE + 7) == pytest.approx(1)


@given(st.lists(st.integers(1, 4), min_size=4, max_size=4))
def test_a_weight_counts_as_repeating_the_row(repeats):
    estimate = np.array([[0.0, 1], [1, 1], [-3, 0], [2, 2]])
    repeated = (np.repeat(each, repeats, axis=0) for each in (REFERENCE, estimate))
    weighted = metrics.r_squared(REFERENCE, estimate, np.array(repeats))
    assert weighted == pytest.approx(metrics.r_squared(*repeated))


def test_correlation_is_the_mean_over_dofs_and_a_still_estimate_scores_zero():
    reference = np.array([[1.0, 1], [2, 2], [3, 3]])
    estimate = np.array([[1.0, 5], [3, 5], [2, 5]])
    assert metrics.correlation(reference, estimate) == pytest.approx((0.5 + 0) / 2)


def test_nrmse_is_a_share_of_each_dofs_range():
    assert metrics.normalised_rmse(REFERENCE, REFERENCE + 1) == pytest.approx((1 / 4 + 1 / 2) / 2)


@pytest.mark.parametrize("name", ["r_squared", "correlation", "normalised_rmse"])
@pytest.mark.parametrize("rows", [0, 3])
def test_a_reference_that_never_moves_has_no_score(name, rows):
    assert getattr(metrics, name)(np.ones((rows, 2)), np.zeros((rows, 2))) is None


def test_silence_is_neither_the_right_nor_a_wrong_movement():
    asked = np.array([[True, False]] * 4)
    levels = np.array([[0.5, 0.2], [0.6, 0], [0.2, 0.5], [0.01, 0.09]])
    assert metrics.right_movement_rate(asked, levels) == 0.5
    assert metrics.wrong_movement_rate(asked, levels) == 0.25


def test_activity_at_rest_counts_updates_with_any_output_of_a_tenth():
    assert metrics.activity_at_rest(np.array([[0, 0], [0.09, 0.09], [0, 0.1], [0, 0]])) == 0.25
    assert metrics.activity_at_rest(np.zeros((0, 2))) is None


def test_the_confusion_matrix_has_what_was_asked_in_rows_and_rest_last():
    levels = np.array([[0.5, 0], [0, 0.5], [0, 0.05], [0.3, 0]])
    counts = metrics.confusion(np.array([0, 0, 1, 2]), levels)
    assert counts.tolist() == [[1, 1, 0], [0, 0, 1], [1, 0, 0]]
