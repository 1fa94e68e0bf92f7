"""Welch's power density, in numpy because scipy.signal takes over a second to load."""

import numpy as np

from core.arrays import Array


def power_density(emg: Array, rate_hz: float, length: int) -> tuple[Array, Array]:
    """Frequencies, and channels x frequencies, from half-overlapping pieces of this length."""
    taper = np.hanning(length + 1)[:-1]
    starts = range(0, emg.shape[1] - length + 1, max(1, length // 2))
    power = np.zeros((len(emg), length // 2 + 1))
    for start in starts:
        piece = np.nan_to_num(emg[:, start : start + length].astype(float), posinf=0, neginf=0)
        power += np.abs(np.fft.rfft((piece - piece.mean(axis=1, keepdims=True)) * taper)) ** 2
    return np.fft.rfftfreq(length, 1 / rate_hz), 2 * power / (len(starts) * rate_hz * taper @ taper)
