"""How alike the muscle patterns of two movements are."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from core.arrays import Array

_CONFUSED_SHARE = 0.1


@dataclass(frozen=True)
class Likeness:
    """confused: the share of their windows that lie nearer the other's pattern than their own."""

    first: str
    second: str
    angle_deg: float
    confused: float

    @property
    def hard_to_tell_apart(self) -> bool:
        return self.confused > _CONFUSED_SHARE


def angle_deg(first: Array, second: Array) -> Array:
    """The angle between patterns on the last axis. Effort scales a pattern and does not turn it."""
    lengths = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    cosine = (first * second).sum(axis=-1) / np.maximum(lengths, np.finfo(float).tiny)
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def closest_pair(windows: Mapping[str, Array]) -> Likeness | None:
    """The two movements that are hardest to tell apart, given each one's windows x channels."""
    centres = {movement: rows.mean(axis=0) for movement, rows in windows.items()}

    def strays(own: str, other: str) -> float:
        rows = windows[own]
        return float(np.mean(angle_deg(rows, centres[other]) <= angle_deg(rows, centres[own])))

    pairs = (
        Likeness(a, b, float(angle_deg(centres[a], centres[b])), (strays(a, b) + strays(b, a)) / 2)
        for a, b in combinations(windows, 2)
    )
    return max(pairs, key=lambda pair: (pair.confused, -pair.angle_deg), default=None)
