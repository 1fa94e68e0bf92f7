"""Causal filters that carry their state from chunk to chunk."""

import numpy as np
from scipy import signal

from core.arrays import Array

_HIGHEST_SHARE_OF_RATE = 0.45
_NOTCH_WIDTH_HZ = 2.5
_NOTCHED_HARMONICS = 5


def design(rate_hz: float, band_hz: tuple[float, float], mains_hz: float | None) -> Array:
    """Second-order sections of a Butterworth band-pass and mains notches that suit the rate."""
    highest_hz = _HIGHEST_SHARE_OF_RATE * rate_hz
    low_hz, high_hz = min(band_hz[0], rate_hz / 5), band_hz[1]
    sections = [signal.butter(4, low_hz, "highpass", fs=rate_hz, output="sos")]
    if high_hz < highest_hz:
        sections.append(signal.butter(4, high_hz, "lowpass", fs=rate_hz, output="sos"))
    if mains_hz:
        for tone_hz in mains_hz * np.arange(1, _NOTCHED_HARMONICS + 1):
            if tone_hz < min(high_hz, highest_hz):
                notch = signal.iirnotch(tone_hz, tone_hz / _NOTCH_WIDTH_HZ, fs=rate_hz)
                sections.append(np.concatenate(notch)[None])
    return np.concatenate(sections)


class Filter:
    """Filters channels x samples. It starts settled on the first sample, so an offset is silent."""

    def __init__(self, sections: Array) -> None:
        self._sections = sections
        self._state: Array | None = None

    def push(self, chunk: Array) -> Array:
        if self._state is None:
            self._state = signal.sosfilt_zi(self._sections)[:, None, :] * chunk[None, :, :1]
        filtered: Array
        filtered, self._state = signal.sosfilt(self._sections, chunk, zi=self._state)
        return filtered
