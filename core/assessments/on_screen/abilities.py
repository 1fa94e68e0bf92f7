"""What a decoder lets the virtual hand do."""

from collections.abc import Collection

from core.decoders.cde import ContextDependent
from core.decoders.decoder import Decoder
from core.decoders.two_site import TwoSite
from core.movements import DEVIATION, FLEXION, HAND, ROTATION, Dof, degrees_of_freedom

# Each DoF that the hand can show, by its field in HandPose.
JOINTS = {"rotation": ROTATION, "flexion": FLEXION, "deviation": DEVIATION, "closure": HAND}


def usable_movements(decoder: Decoder) -> tuple[str, ...]:
    """Two sites reach only the first grip."""
    reached = 1 if isinstance(decoder.estimator, TwoSite) else None
    return tuple(
        movement
        for dof in decoder.dofs
        for movement in (*dof.positive[:reached], *dof.negative[:reached])
    )


def joints(movements: Collection[str]) -> dict[str, Dof]:
    """The joints that these movements drive both ways."""
    pairs = {dof.name: dof for dof in degrees_of_freedom(movements) if dof.two_sided}
    return {joint: pairs[dof.name] for joint, dof in JOINTS.items() if dof.name in pairs}


def moved_together(decoder: Decoder) -> frozenset[str]:
    """The joints that can move at the same time as each other."""
    estimator = decoder.estimator
    if isinstance(estimator, ContextDependent):
        names = estimator.simultaneous_dofs_
        return frozenset(joint for joint, dof in JOINTS.items() if dof.name in names)
    return frozenset(JOINTS if estimator.simultaneous else ())
