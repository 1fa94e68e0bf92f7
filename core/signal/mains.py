"""Finds the mains frequency in a signal."""

import numpy as np

from core.arrays import Array

_CANDIDATES_HZ = (50.0, 60.0)
_CLEAR_PEAK = 4.0


def detect_mains(emg: Array, rate_hz: float) -> float | None:
    """50 or 60 where that line stands clear of its neighbours in samples x channels, else None."""
    if len(emg) < 2 * rate_hz or rate_hz < 2 * _CANDIDATES_HZ[0] or not emg.size:
        return None
    length = round(rate_hz)
    frequencies, power = np.fft.rfftfreq(length, 1 / rate_hz), np.zeros((length // 2 + 1, 1))
    for start in range(0, len(emg) - length + 1, max(1, length // 2)):
        second = np.nan_to_num(emg[start : start + length].astype(float), posinf=0, neginf=0)
        tapered = (second - second.mean(axis=0)) * np.hanning(length)[:, None]
        power = power + np.abs(np.fft.rfft(tapered, axis=0)) ** 2
    peaks = {}
    for mains_hz in _CANDIDATES_HZ:
        if mains_hz + 6 < rate_hz / 2:
            distance = np.abs(frequencies - mains_hz)
            beside = np.median(power[(distance > 2) & (distance < 8)], axis=0)
            on = power[distance < 1].max(axis=0)
            peaks[mains_hz] = np.max(on / np.maximum(beside, np.finfo(np.float32).tiny))
    best = max(peaks, key=peaks.__getitem__, default=None)
    return best if best and peaks[best] > _CLEAR_PEAK else None
