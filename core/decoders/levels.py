"""How strongly each movement is made in each window, and how fast each reference moves."""

import numpy as np

from core.arrays import Array
from core.decoders.activity import RestGate
from core.decoders.calibration import Calibration
from core.decoders.linear import complete
from core.movements import REST, parts

FEWEST_WINDOWS = 5
_HELD_SHARE_OF_PEAK = 0.5
_UNPROMPTED_PERCENTILE = 75
_TYPICAL_SHARE, _ODDEST = 0.8, 2.5
_KINEMATIC_HZ = 1.5


def held_rows(calibration: Calibration, gate: RestGate) -> Array:
    """The labelled windows in which a contraction is well under way."""
    marks, amplitude = calibration.marks, gate.above_rest(calibration.windows.rms)
    held = (gate.opening(calibration.windows.rms) > 0) & (marks.labels != "")
    for trial in np.unique(marks.trials[held]):
        rows = (marks.trials == trial) & (marks.labels != "")
        held[rows] &= amplitude[rows] > _HELD_SHARE_OF_PEAK * np.percentile(amplitude[rows], 80)
    return held


def levels_and_classes(calibration: Calibration, gate: RestGate) -> tuple[Array, Array]:
    """A prompt is not the activity: the level follows the amplitude, and prompts set its scale."""
    marks, movements = calibration.marks, calibration.movements
    amplitude = gate.above_rest(calibration.windows.rms)
    levels = np.full((len(amplitude), len(movements)), np.nan)
    levels[marks.labels == REST] = 0
    held = held_rows(calibration, gate)
    classes = np.full(len(amplitude), -1)
    for label in set(marks.labels[held]) - {REST}:
        rows = marks.labels == label
        columns = [movements.index(part) for part in parts(label) if part in movements]
        asked = np.where(marks.effort > 0, marks.effort, marks.positions[:, columns].sum(axis=1))
        prompted, strongest = rows & held & (asked > 0), rows & held & marks.maximum
        if prompted.sum() >= FEWEST_WINDOWS:
            full = amplitude[prompted].sum() / asked[prompted].sum()
        elif strongest.any():
            full = np.median(amplitude[strongest])
        else:
            full = np.percentile(amplitude[rows & held], _UNPROMPTED_PERCENTILE)
        levels[rows] = np.outer(amplitude[rows] / full, np.isin(range(len(movements)), columns))
        if label in movements:
            classes[rows & held] = columns[0]
    return levels, classes


def typical_rows(calibration: Calibration, gate: RestGate, classes: Array) -> Array:
    """The held windows that show a movement best: strong for their trial, and of its usual pattern.

    The others are mostly the start of a contraction, the way back, or a trial that went wrong.
    """
    rms, trials = calibration.windows.rms, calibration.marks.trials
    amplitude, typical = rms @ gate.weights_, np.zeros(len(rms), bool)
    for movement in np.unique(classes[classes >= 0]):
        own = classes == movement
        for trial in np.unique(trials[own]):
            rows = own & (trials == trial)
            own[rows] = amplitude[rows] >= np.quantile(amplitude[rows], 1 - _TYPICAL_SHARE)
        shapes = np.sqrt(rms[own] * gate.weights_ / amplitude[own, None])
        oddness = np.linalg.norm(shapes - np.median(shapes, axis=0), axis=1)
        usual, most = np.quantile(oddness, [0.5, _TYPICAL_SHARE])
        typical[own] = oddness <= min(most, _ODDEST * usual)
    return typical


def velocities(calibration: Calibration) -> Array:
    """Each reference's change per second, after a zero-phase low-pass."""
    from scipy import signal

    low_pass = signal.butter(4, _KINEMATIC_HZ, fs=1 / calibration.step_s, output="sos")
    positions = calibration.marks.references
    velocity = np.full_like(positions, np.nan)
    for stretch in calibration.stretches():
        known = complete(positions[stretch])
        if known.sum() > 15:
            place = np.arange(len(known))
            whole = [np.interp(place, place[known], each[known]) for each in positions[stretch].T]
            slope = np.gradient(signal.sosfiltfilt(low_pass, whole), calibration.step_s, axis=1)
            velocity[stretch] = np.where(known, slope, np.nan).T
    return velocity
