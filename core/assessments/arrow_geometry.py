"""The arrow of Jiang et al. (2014), for a right arm, in lengths of the arrow.

A pose is the two control signals, each -1..1. The first slides the arrow (flexion to the left) and
the second turns it (supination clockwise). The screen is mirrored for a left arm.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from core.errors import MyoFitError

Pose: TypeAlias = tuple[float, float]

SLIDE = 1.5
TURN = math.pi / 2
WORKSPACE_AREA = 2 * SLIDE + math.pi / 2
GROUPS = ("Turn only", "Slide only", "Both")

_TRIES = 2000


@dataclass(frozen=True)
class Target:
    group: str
    pose: Pose


def tip(pose: Pose) -> Pose:
    return -SLIDE * pose[0] + math.sin(TURN * pose[1]), math.cos(TURN * pose[1])


def radius(area_share: float) -> float:
    return math.sqrt(area_share * WORKSPACE_AREA / math.pi)


def poses_on(target: Pose) -> list[Pose]:
    """Every pose with its tip on the target's centre: the arrow can lean either way."""
    other = (target[0] - 2 * math.sin(TURN * target[1]) / SLIDE, -target[1])
    return [target, other] if abs(other[0]) <= 1 else [target]


def optimal_end(start: Pose, target: Pose) -> Pose:
    """The optimal path runs straight, in the space of the control signals, to this pose."""
    return min(poses_on(target), key=lambda pose: math.dist(start, pose))


def place_targets(each_group: int, reach: float, target_radius: float, seed: int) -> list[Target]:
    """In random order, with both directions equally often, and all inside the reach."""
    random = np.random.default_rng(seed)
    targets = [
        Target(group, _place(group, index, reach, target_radius, random))
        for group in GROUPS
        for index in range(each_group)
    ]
    return [targets[index] for index in random.permutation(len(targets))]


def _place(group: str, index: int, reach: float, size: float, random: np.random.Generator) -> Pose:
    signs = (-1) ** index, (-1) ** (index // 2 if group == "Both" else index)
    for _ in range(_TRIES):
        slide, turn = (random.uniform(0.2, reach, 2) * signs).tolist()
        pose = (0.0 if group == "Turn only" else slide, 0.0 if group == "Slide only" else turn)
        x, y = tip(pose)
        needs_both = 1 - y > 1.2 * size and abs(math.hypot(x, y) - 1) > 1.2 * size
        if (
            math.hypot(*pose) <= reach
            and math.dist((x, y), tip((0, 0))) > 2 * size
            and math.hypot(*pose) <= min(math.hypot(*other) for other in poses_on(pose))
            and (needs_both or group != "Both")
        ):
            return pose
    raise MyoFitError(
        "Targets this large do not fit the reach; make them smaller or the reach longer."
    )
