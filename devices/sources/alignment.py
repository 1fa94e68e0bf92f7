"""Puts two streams with clocks of their own on one time line."""

import numpy as np

from core.arrays import Array

_DRIFT = 0.002
_KEPT_S = 3.0


class StreamClock:
    """When each sample was taken, judged from when chunks arrive.

    A chunk can only be late, so the earliest arrival so far tells the most. The estimate may creep
    later by a little each second, which follows a device whose clock runs slow.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._count = 0
        self._origin_s = np.inf

    def stamp(self, count: int, lost: int, arrival_s: float) -> Array:
        self._count += count + lost
        crept_s = self._origin_s + _DRIFT * (count + lost) / self._rate_hz
        self._origin_s = min(crept_s, arrival_s - self._count / self._rate_hz)
        return np.asarray(self._origin_s + (self._count - np.arange(count)[::-1]) / self._rate_hz)


class TimedSamples:
    """The last few seconds of a stream, to be read at any time."""

    def __init__(self, width: int) -> None:
        self._times, self._samples = np.empty(0), np.empty((0, width), np.float32)

    @property
    def latest_s(self) -> float:
        return float(self._times[-1]) if len(self._times) else -np.inf

    def add(self, times: Array, samples: Array) -> None:
        kept = (self._times < times[0]) & (self._times > times[-1] - _KEPT_S)
        self._times = np.concatenate([self._times[kept], times])
        self._samples = np.concatenate([self._samples[kept], samples])

    def at(self, times: Array) -> Array:
        """Interpolated; beyond the newest sample, that sample."""
        return np.column_stack([np.interp(times, self._times, row) for row in self._samples.T])
