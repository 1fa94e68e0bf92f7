"""What the patient's dot shows in a calibration, and the label columns that go with it."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.arrays import Array
from core.errors import MyoFitError
from core.movements import REST, Dof
from core.protocols.plan import Step
from core.protocols.protocol import Protocol
from core.protocols.shapes import Circle, Radial
from core.recording import Auxiliary, SignalInfo

Scale = Mapping[str, tuple[float, ...]]

_UNMEASURED_TIMES_REST = 15.0


def mean_levels(*readings: Array | Sequence[float]) -> list[Array]:
    """Each reading as its mean over the channels that none of them excludes, which it marks by 0.

    Channels are the last axis. A reading of one number, such as a force, stays as it is.
    """
    arrays = [np.asarray(reading, float) for reading in readings]
    in_use = [each.reshape(-1, each.shape[-1]).any(axis=0) for each in arrays if each.shape[-1] > 1]
    shared = np.all(in_use, axis=0)
    weights = shared / max(shared.sum(), 1)
    return [each @ weights if each.shape[-1] > 1 else each[..., 0] for each in arrays]


class EffortFeedback:
    """Mean RMS or a force sensor, as a share of the way from rest to the movement's maximum."""

    def __init__(self, protocol: Protocol, info: SignalInfo) -> None:
        self._force = _column(info, protocol.force) if protocol.force else None
        self.columns = (Auxiliary("effort", "effort"),) if protocol.kind == "trapezoid" else ()
        self._highest = 0.0

    def read(self, rms: Array, sample: Array) -> Array:
        return rms if self._force is None else sample[[self._force]]

    def label(self, step: Step | None, t: Array, samples: Array, scale: Scale) -> Array:
        effort = step.shape.value_at(t) if step else np.zeros(len(t))
        return effort[:, None][:, : len(self.columns)]

    def share(self, reading: Array, movement: str, scale: Scale) -> float:
        if REST not in scale:
            return 0.0
        levels = mean_levels(reading, scale[REST], scale.get(movement, scale[REST]))
        now, rest, maximum = map(float, levels)
        self._highest = max(self._highest, abs(now - rest))
        if maximum != rest:
            return (now - rest) / (maximum - rest)
        floor = _UNMEASURED_TIMES_REST * rest if self._force is None else 0.0
        return abs(now - rest) / (max(self._highest, floor) or 1.0)


class PositionFeedback:
    """The position in the radial plane, from two sensors, from the mouse, or unknown."""

    def __init__(self, protocol: Protocol, info: SignalInfo, dofs: tuple[Dof, Dof]) -> None:
        self.dofs = dofs
        self.pointer = (0.0, 0.0)
        self._from = protocol.position
        self._sensors = []
        if self._from == "sensors":
            if len(set(protocol.sensors)) != 2:
                raise MyoFitError("Choose a different sensor for each of the two wrist angles.")
            self._sensors = [_column(info, name) for name in protocol.sensors]
        self.columns = tuple(
            Auxiliary(dof.positive[0], "prompt")
            if self._from == "prompt"
            else Auxiliary(dof.positive[0], "reference", "share of range")
            for dof in dofs
        )

    def read(self, rms: Array, sample: Array) -> Array:
        return sample[self._sensors]

    def label(self, step: Step | None, t: Array, samples: Array, scale: Scale) -> Array:
        actual = self.actual(samples, scale)
        if actual is not None:
            return actual
        if step and isinstance(step.shape, Radial | Circle):
            return step.shape.value_at(t)
        return np.zeros((len(t), 2))

    def actual(self, samples: Array, scale: Scale) -> Array | None:
        if self._from == "mouse":
            return np.tile(self.pointer, (len(samples), 1))
        if self._from == "prompt" or not all(name in scale for name in self._measured):
            return None
        # The prompts settle each sensor's sign, so one on the other arm needs no special care.
        offsets = samples[:, self._sensors] - scale[REST]
        positive, negative = self._reaches(scale)
        return np.where(offsets * positive > 0, offsets / positive, -offsets / negative)

    def check_range(self, scale: Scale) -> str:
        """Name a movement whose sensor did not move the opposite way to its partner's."""
        if self._from != "sensors" or not all(name in scale for name in self._measured):
            return ""
        for dof, positive, negative in zip(self.dofs, *self._reaches(scale), strict=True):
            if not positive * negative < 0:
                return dof.name
        return ""

    @property
    def _measured(self) -> tuple[str, ...]:
        return (REST, *self.dofs[0].movements, *self.dofs[1].movements)

    def _reaches(self, scale: Scale) -> tuple[Array, Array]:
        ends = [[scale[name][axis] for name in dof.movements] for axis, dof in enumerate(self.dofs)]
        positive, negative = np.array(ends).T - scale[REST]
        return positive, negative


def _column(info: SignalInfo, name: str) -> int:
    names = [channel.name for channel in info.auxiliary]
    if name not in names:
        raise MyoFitError(
            f"The connected source has no auxiliary channel named {name}; choose another sensor."
        )
    return len(info.channels) + names.index(name)
