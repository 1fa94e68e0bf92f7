"""What a decoder should have put out for each window. No fit ever sees this."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.decoders.activity import RestGate
from core.decoders.calibration import Calibration
from core.decoders.levels import held_rows, levels_and_classes
from core.decoders.linear import complete
from core.movements import REST, Dof, parts, title

_CLEAR_LEVEL, _PART_OF_STRONGEST = 0.15, 0.25


@dataclass(frozen=True, eq=False)
class Truth:
    """levels: windows x movements, NaN where they are not known.
    held: a prompted contraction is well under way.
    from_amplitude: most levels follow the signal's size, since no effort was prompted.
    """

    levels: Array
    held: Array
    resting: Array
    from_amplitude: bool = False

    @property
    def asked(self) -> Array:
        levels = np.nan_to_num(self.levels)
        return levels > _PART_OF_STRONGEST * levels.max(axis=1, keepdims=True, initial=0)

    @property
    def single(self) -> Array:
        return self.held & (self.asked.sum(axis=1) == 1)

    @property
    def combined(self) -> Array:
        return self.held & (self.asked.sum(axis=1) > 1)


def truth_of(calibration: Calibration) -> Truth:
    """The prompted or measured level where there is one, and else the amplitude above rest."""
    marks, gate = calibration.marks, RestGate().fit(calibration)
    levels = levels_and_classes(calibration, gate)[0]
    resting, prompted = marks.labels == REST, np.zeros(len(levels), bool)
    for label in set(marks.labels) - {"", REST}:
        rows = (marks.labels == label) & np.isfinite(marks.effort)
        if np.any(marks.effort[rows] > 0):
            levels[rows] = np.outer(
                marks.effort[rows], np.isin(calibration.movements, parts(label))
            )
            prompted |= rows
    placed = marks.usable & complete(marks.positions)
    levels[placed] = marks.positions[placed]
    clear = np.nan_to_num(levels).max(axis=1, initial=0) >= _CLEAR_LEVEL
    held = held_rows(calibration, gate) & ~resting & clear
    return Truth(levels, held, resting, bool(np.sum(held & ~prompted & ~placed) > held.sum() / 2))


def signed_axes(dofs: Sequence[Dof]) -> dict[str, Array]:
    """Each axis by name, as a weight for each movement. A further grip has an axis of its own."""
    movements = np.array([movement for dof in dofs for movement in dof.movements])
    axes = {}
    for dof in dofs:
        alone = dof.movements
        if dof.two_sided:
            up, down = dof.positive[0], dof.negative[0]
            axes[f"{title(up)} (+), {title(down).lower()} (−)"] = 1.0 * (movements == up) - (
                movements == down
            )
            alone = tuple(movement for movement in alone if movement not in (up, down))
        axes |= {title(movement): 1.0 * (movements == movement) for movement in alone}
    return axes
