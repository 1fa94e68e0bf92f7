import pytest
from hand_tests import KINDS, fitted, plan
from simulated import WRIST

from core.assessments.on_screen.tasks import grip_for
from core.errors import MyoFitError

HAND_ONLY = ("close", "open")


@pytest.mark.parametrize("name", KINDS)
def test_a_result_says_that_it_is_from_the_screen(name):
    result = plan(name, fitted())
    assert result.title.startswith("On-screen")
    assert "SHAP" not in result.title
    assert not result.physical


@pytest.mark.parametrize(
    ("movements", "available"),
    [
        (WRIST, {"target-achievement"}),
        (HAND_ONLY, {"tasks", "box-and-blocks", "target-achievement"}),
        ((*HAND_ONLY, "supination", "pronation"), set(KINDS) - {"block-turn"}),
        (("close", "flexion"), set()),
        (("elbow up", "elbow down"), set()),
    ],
)
def test_only_the_tests_that_the_movements_allow_are_available(movements, available):
    used = fitted(only=movements)
    assert {name for name, kind in KINDS.items() if not kind.unavailable(used)} == available
    for name in set(KINDS) - available:
        with pytest.raises(MyoFitError, match="This test needs"):
            plan(name, used)


def test_the_reason_names_only_what_is_missing():
    reason = KINDS["block-turn"].unavailable(fitted(only=(*HAND_ONLY, "pronation", "flexion")))
    assert "needs supination and wrist extension," in reason


def test_a_hand_without_a_wrist_lifts_the_objects_and_the_rest_is_named(script):
    result = script("tasks", fitted(only=HAND_ONLY)).finish()
    assert (result.tasks, result.measures["completion_rate"].value) == (12, 1)
    assert result.measures["left_out"].value == 5
    assert "Pour from a jug; Turn a key" in result.measures["left_out"].title


def test_a_pinch_cannot_stand_in_for_a_power_grip():
    result = plan("tasks", fitted(only=("tripod", "open")), selection="light")
    assert result.settings["left_out"] == ["Cylinder, light", "Tab, light"]


def test_two_sites_form_every_pattern_with_their_one_grip():
    own, every = (plan("tasks", fitted(m)).settings["movements"] for m in ("two-site", "ridge"))
    assert [grip_for("lateral", movements) for movements in (own, every)] == ["close", "lateral"]
