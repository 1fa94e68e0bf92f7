"""Which windows are held out together."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.decoders.calibration import Calibration
from core.movements import REST, is_single, parts

_MOST_FOLDS, _PARTS_OF_A_TRIAL = 5, 3
NEVER = -1


@dataclass(frozen=True, eq=False)
class Folds:
    """numbers: the fold in which each window is held out, or NEVER.
    optimistic: no whole run could be held out, so the folds are parts of each trial.
    untested: the movements that no held-out window shows.
    """

    numbers: Array
    optimistic: bool = False
    untested: tuple[str, ...] = ()

    @property
    def each(self) -> list[int]:
        return [number for number in np.unique(self.numbers).tolist() if number != NEVER]


def folds_of(calibration: Calibration) -> Folds:
    """Whole runs. One is held out only if the others still show every movement."""
    marks, runs = calibration.marks, np.array(calibration.runs)
    numbers = np.full(len(marks.runs), NEVER)
    shown = _movements(marks.labels)
    for fold in range(min(len(runs), _MOST_FOLDS) if len(runs) > 1 else 0):
        rows = np.isin(marks.runs, runs[fold::_MOST_FOLDS])
        if _movements(marks.labels[~rows]) == shown:
            numbers[rows] = fold
    tested = _movements(marks.labels[numbers != NEVER])
    if tested or (not shown and np.any(numbers != NEVER)):
        untested = shown - tested
        return Folds(numbers, untested=tuple(m for m in calibration.movements if m in untested))
    place = place_in_trial(calibration)
    return Folds(np.where(place < 0, NEVER, place * _PARTS_OF_A_TRIAL).astype(int), optimistic=True)


def place_in_trial(calibration: Calibration) -> Array:
    """How far each usable window is through its trial, from 0 up to 1; -1 for the others."""
    marks = calibration.marks
    place = np.full(len(marks.trials), -1.0)
    for trial in np.unique(marks.trials[marks.usable]):
        rows = marks.usable & (marks.trials == trial)
        place[rows] = np.arange(rows.sum()) / rows.sum()
    return place


def _movements(labels: Array) -> set[str]:
    """Those made alone or, where there are none, those within combinations."""
    found = set(np.unique(labels).tolist()) - {"", REST}
    return set(filter(is_single, found)) or {part for label in found for part in parts(label)}
