"""Prompts as pure functions of the time since a trial began."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from core.arrays import Array


@dataclass(frozen=True)
class Trapezoid:
    """Effort, as a share of the maximum. Rest is a trapezoid of no height."""

    level: float
    rise_s: float
    hold_s: float
    fall_s: float

    @property
    def duration_s(self) -> float:
        return self.rise_s + self.hold_s + self.fall_s

    def value_at(self, t: Array | float) -> Array:
        corners = np.cumsum([0, self.rise_s, self.hold_s, self.fall_s])
        return np.asarray(np.interp(t, corners, [0, self.level, self.level, 0], left=0, right=0))


@dataclass(frozen=True)
class Free:
    """Out to the end of the range and back. It sets the pace, and no effort is asked for."""

    duration_s: float

    def value_at(self, t: Array | float) -> Array:
        return np.asarray(np.sin(np.pi * np.clip(t / self.duration_s, 0, 1)) ** 2)


@dataclass(frozen=True)
class Radial:
    """From the centre to the edge of the range of motion and back. 0 degrees is the first DoF."""

    angle_deg: float
    reach: Trapezoid

    @property
    def duration_s(self) -> float:
        return self.reach.duration_s

    def value_at(self, t: Array | float) -> Array:
        return _polar(self.reach.value_at(t), np.radians(self.angle_deg))


@dataclass(frozen=True)
class Circle:
    """One turn, with a straight way out to the circle before it and back after it."""

    radius: float
    reverse: bool
    turn_s: float
    approach_s: float = 1.5

    @property
    def duration_s(self) -> float:
        return self.turn_s + 2 * self.approach_s

    def value_at(self, t: Array | float) -> Array:
        radius = Trapezoid(self.radius, self.approach_s, self.turn_s, self.approach_s).value_at(t)
        turned = 2 * np.pi * np.clip((t - self.approach_s) / self.turn_s, 0, 1)
        return _polar(radius, -turned if self.reverse else turned)


Shape: TypeAlias = Trapezoid | Free | Radial | Circle


def _polar(radius: Array, angle: Array) -> Array:
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)
