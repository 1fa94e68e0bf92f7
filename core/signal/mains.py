"""Finds the mains frequency in a signal."""

import numpy as np

from core.arrays import Array
from core.signal.density import power_density

_CANDIDATES_HZ = (50.0, 60.0)
_CLEAR_PEAK = 4.0


def detect_mains(emg: Array, rate_hz: float) -> float | None:
    """50 or 60 where that line stands clear of its neighbours in samples x channels, else None."""
    if len(emg) < 2 * rate_hz or rate_hz < 2 * _CANDIDATES_HZ[0] or not emg.size:
        return None
    frequencies, power = power_density(emg.T, rate_hz, round(rate_hz))
    peaks = {}
    for mains_hz in _CANDIDATES_HZ:
        if mains_hz + 6 < rate_hz / 2:
            distance = np.abs(frequencies - mains_hz)
            beside = np.median(power[:, (distance > 2) & (distance < 8)], axis=1)
            on = power[:, distance < 1].max(axis=1)
            peaks[mains_hz] = np.max(on / np.maximum(beside, np.finfo(np.float32).tiny))
    best = max(peaks, key=peaks.__getitem__, default=None)
    return best if best and peaks[best] > _CLEAR_PEAK else None
