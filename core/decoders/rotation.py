"""Finds how far the electrodes have turned around the arm, and turns features to match."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.decoders.calibration import Calibration
from core.signal.features import from_power, measures_size, to_power

_STEPS_PER_ELECTRODE = 20
_TINY = 1e-30


@dataclass(frozen=True)
class Match:
    """shift: in electrodes, towards higher channel numbers. Likeness is a correlation."""

    shift: float
    likeness: float
    unturned: float


def turning(calibration: Calibration, shift: float) -> Array:
    """Old channels in use x new ones. An excluded channel is filled in from its neighbours."""
    signal, used = calibration.signal, calibration.processing.channels_in_use(calibration.signal)
    place = np.arange(signal.around)
    ring = _cubic(
        (place - shift - place[:, None] + signal.around / 2) % signal.around - signal.around / 2
    )
    ring /= ring.sum(axis=0)
    blocks = np.zeros((len(signal.channels),) * 2)
    for start in range(0, len(signal.channels), signal.around):
        known = [column for column in place if start + column in used]
        if known:
            fill = [
                np.interp(place, known, unit, period=signal.around) for unit in np.eye(len(known))
            ]
            blocks[start + np.array(known), start : start + signal.around] = fill @ ring
    return blocks[np.ix_(used, used)]


def _cubic(distance: Array) -> Array:
    """The Catmull-Rom kernel. A straight line between neighbours would blur a sharp pattern."""
    x = np.abs(distance)
    near, far = 1.5 * x**3 - 2.5 * x**2 + 1, -0.5 * x**3 + 2.5 * x**2 - 4 * x + 2
    return np.where(x < 1, near, np.where(x < 2, far, 0))


def best_match(calibration: Calibration, old: Array, new: Array) -> Match:
    """Old and new are patterns x channels in use, of log RMS."""
    around = calibration.signal.around
    steps = np.arange(-around * _STEPS_PER_ELECTRODE // 2, around * _STEPS_PER_ELECTRODE // 2) + 1
    shifts = np.array(sorted(steps / _STEPS_PER_ELECTRODE, key=abs)) if around > 2 else np.zeros(1)
    wanted = _shapes(new)
    likeness = [
        np.sum(_shapes(old @ turning(calibration, shift)) * wanted) / len(new) for shift in shifts
    ]
    best = int(np.argmax(likeness))
    return Match(float(shifts[best]), float(likeness[best]), float(likeness[0]))


def _shapes(patterns: Array) -> Array:
    roots = np.exp(0.5 * (patterns - patterns.max(axis=1, keepdims=True)))
    centred = roots - roots.mean(axis=1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=1, keepdims=True) + _TINY)


def as_logs(calibration: Calibration) -> Array:
    """Windows x channels x values: RMS and then the features, with sizes as log amplitudes."""
    windows, names = calibration.windows, calibration.processing.features
    values = np.dstack([windows.rms**2, to_power(windows.features, names)])
    sizes = np.r_[True, measures_size(names)]
    floor = 1e-6 * np.mean(values[:, :, sizes], axis=(0, 1)) + _TINY
    values[:, :, sizes] = 0.5 * np.log(values[:, :, sizes] + floor)
    return values


def with_logs(calibration: Calibration, logs: Array) -> Calibration:
    names = calibration.processing.features
    values, sizes = logs.copy(), np.r_[True, measures_size(names)]
    values[:, :, sizes] = np.exp(2 * values[:, :, sizes])
    rms, features = np.sqrt(values[:, :, 0]), from_power(values[:, :, 1:], names)
    return replace(calibration, windows=replace(calibration.windows, rms=rms, features=features))
