"""The posture of the virtual hand, and how live control changes it."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.control.command import Command
from core.movements import DEVIATION, FLEXION, HAND, ROTATION, Dof

GRIPS = (*HAND.positive, "spherical", "tip", "extension")
HOLDING_CLOSURE = 0.3

# As a movement, "extension" is the wrist's, so that grip can only be asked for by name.
_CLOSING = Dof(HAND.name, tuple(g for g in GRIPS if g not in FLEXION.movements), HAND.negative)


@dataclass(frozen=True)
class HandPose:
    """Each number runs from -1 to 1.

    flexion: positive bends towards the palm, negative extends.
    rotation: 0 is thumb up, 1 palm up (supination by 90 degrees), -1 palm down.
    deviation: positive is radial, negative ulnar.
    closure: 1 is the grip fully formed, 0 relaxed, -1 wide open.
    grip: one of GRIPS.
    """

    flexion: float = 0.0
    rotation: float = 0.0
    deviation: float = 0.0
    closure: float = 0.0
    grip: str = "close"

    @classmethod
    def of(cls, efforts: Mapping[str, float]) -> "HandPose":
        """The pose for movement levels. Movements that are not the hand's are ignored."""
        return cls().moved(Command(levels=efforts), 0.0)

    def moved(self, command: Command, step_s: float) -> "HandPose":
        """The pose after one live update. A hand closed past HOLDING_CLOSURE keeps its grip."""
        strongest = max(_CLOSING.positive, key=lambda grip: command.levels.get(grip, 0.0))
        regrips = self.closure <= HOLDING_CLOSURE and command.levels.get(strongest, 0.0) > 0
        return HandPose(
            command.move(FLEXION, self.flexion, step_s),
            command.move(ROTATION, self.rotation, step_s),
            command.move(DEVIATION, self.deviation, step_s),
            command.move(_CLOSING, self.closure, step_s),
            strongest if regrips else self.grip,
        )
