"""Combined movements made from held-out single ones, for a calibration that recorded none."""

from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from core.arrays import Array, thinned
from core.decoders.activity import resting_rows
from core.decoders.calibration import Calibration
from core.evaluation.folds import NEVER, Folds
from core.evaluation.truth import Truth
from core.signal.front_end import Windows

_LONGEST_S = 5.0


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Each pair of trials is one stretch of the calibration. Folds and levels are a window each."""

    calibration: Calibration
    levels: Array
    folds: Array


def mixtures_of(calibration: Calibration, truth: Truth, folds: Folds) -> Mixtures | None:
    """In each run, one trial of every movement with one of every movement of the other DoFs."""
    if calibration.references or truth.combined[folds.numbers != NEVER].any():
        return None
    longest = round(_LONGEST_S / calibration.step_s)
    pieces = []
    for run in calibration.runs:
        for one, other in combinations(calibration.dofs, 2):
            for pair in product(one.movements, other.movements):
                first, second = (_a_trial(calibration, run, movement) for movement in pair)
                if length := min(len(first), len(second), longest):
                    pieces.append((first[:length], second[:length]))
    if not pieces:
        return None
    first, second = map(np.concatenate, zip(*pieces, strict=True))
    step = calibration.processing.lengths(calibration.signal.rate_hz)[1]
    gaps = np.repeat(np.arange(len(pieces)), [len(rows) for rows, _ in pieces])
    windows = replace(_added(calibration, first, second), ends=step * (np.arange(len(gaps)) + gaps))
    return Mixtures(
        replace(calibration, windows=windows, marks=calibration.marks[first]),
        truth.levels[first] + truth.levels[second],
        np.where(folds.numbers[first] == folds.numbers[second], folds.numbers[first], NEVER),
    )


def _a_trial(calibration: Calibration, run: int, movement: str) -> Array:
    """Successive runs give different ones of their trials, and so different efforts."""
    marks = calibration.marks
    trials = np.unique(
        marks.trials[(marks.runs == run) & (marks.labels == movement) & ~marks.maximum]
    )
    chosen = trials[run % len(trials)] if len(trials) else -1
    return np.flatnonzero(marks.usable & (marks.trials == chosen))


def _added(calibration: Calibration, first: Array, second: Array) -> Windows:
    """Independent muscles add in power, over one floor of noise. Shapes mix by their power."""
    windows, names = calibration.windows, calibration.processing.features
    one, other = windows[first].powers(names), windows[second].powers(names)
    resting = thinned(np.flatnonzero(resting_rows(calibration)), 200)
    noise = np.median(windows[resting].powers(names), axis=0)
    share = one[:, :, :1] / (one[:, :, :1] + other[:, :, :1] + 1e-300)
    mixed = np.where(
        Windows.sizes_in_powers(names),
        one + other - np.minimum(noise, np.minimum(one, other)),
        share * one + (1 - share) * other,
    )
    return windows[first].with_powers(mixed, names)
