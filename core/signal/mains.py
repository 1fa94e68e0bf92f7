"""Finds the mains frequency in a signal."""

import numpy as np
from scipy import signal

from core.arrays import Array

_CANDIDATES_HZ = (50.0, 60.0)
_CLEAR_PEAK = 4.0


def detect_mains(emg: Array, rate_hz: float) -> float | None:
    """50 or 60 where that line stands clear of its neighbours in samples x channels, else None."""
    if len(emg) < 2 * rate_hz:
        return None
    frequencies, power = signal.welch(np.nan_to_num(emg, posinf=0, neginf=0), rate_hz,
                                      nperseg=round(rate_hz), axis=0)  # fmt: skip
    peaks = {}
    for mains_hz in _CANDIDATES_HZ:
        if mains_hz + 6 < rate_hz / 2:
            distance = np.abs(frequencies - mains_hz)
            beside = np.median(power[(distance > 2) & (distance < 8)], axis=0)
            on = power[distance < 1].max(axis=0)
            peaks[mains_hz] = np.max(on / np.maximum(beside, np.finfo(np.float32).tiny))
    best = max(peaks, key=peaks.__getitem__, default=None)
    return best if best and peaks[best] > _CLEAR_PEAK else None
