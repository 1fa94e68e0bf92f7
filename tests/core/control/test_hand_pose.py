from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.control.command import Command
from core.control.hand_pose import HandPose
from core.movements import STANDARD_MOVEMENTS


@pytest.mark.parametrize(
    ("efforts", "pose"),
    [
        ({}, HandPose()),
        ({"rest": 1, "elbow flexion": 1}, HandPose()),
        ({"flexion": 0.6, "tripod": 1}, HandPose(flexion=0.6, closure=1, grip="tripod")),
        ({"extension": 0.5}, HandPose(flexion=-0.5)),
        ({"supination": 1, "ulnar": 0.25}, HandPose(rotation=1, deviation=-0.25)),
        ({"pronation": 3, "radial": 1}, HandPose(rotation=-1, deviation=1)),
        ({"open": 0.75, "close": 0.25}, HandPose(closure=-0.5)),
        ({"close": 0.2, "lateral": 0.7}, HandPose(closure=0.7, grip="lateral")),
        ({"spherical": 1}, HandPose(closure=1, grip="spherical")),
    ],
)
def test_levels_give_the_pose_of_their_movements(efforts, pose):
    assert HandPose.of(efforts) == pose


def test_in_position_mode_the_hand_relaxes_with_the_muscles():
    assert HandPose(1, -1, 1, 1, "tripod").moved(Command(), 0.05) == HandPose(grip="tripod")


def test_in_velocity_mode_the_hand_travels_and_stays():
    pose = HandPose()
    for _ in range(4):
        pose = pose.moved(Command(levels={"pronation": 0.5}, velocity=True, speed=2), 0.125)
    assert pose == HandPose(rotation=-0.5)
    assert pose.moved(Command(velocity=True), 1) == pose


def test_a_closed_hand_keeps_its_grip_until_it_has_opened():
    key = Command(levels={"lateral": 1}, velocity=True)
    holding = HandPose(closure=0.8, grip="tripod").moved(key, 0.1)
    assert holding.grip == "tripod"
    opened = holding.moved(Command(levels={"open": 1}, velocity=True), 1)
    assert opened.grip == "tripod"
    assert opened.moved(key, 0.1).grip == "lateral"


@given(
    st.lists(st.dictionaries(st.sampled_from(STANDARD_MOVEMENTS), st.floats(0, 5))), st.booleans()
)
def test_no_commands_take_a_joint_out_of_its_range(updates, velocity):
    pose = HandPose()
    for levels in updates:
        pose = pose.moved(Command(levels=levels, velocity=velocity), 0.7)
        assert all(-1 <= joint <= 1 for joint in astuple(pose)[:4])
