import numpy as np

from core.arrays import Array


class Ring:
    """The latest samples of some channels, as channels x samples."""

    def __init__(self, channels: int, capacity: int) -> None:
        self._values = np.zeros((channels, capacity), np.float32)
        self._written = 0

    def push(self, chunk: Array) -> None:
        capacity = self._values.shape[1]
        kept = chunk[:, -capacity:]
        start = (self._written + chunk.shape[1] - kept.shape[1]) % capacity
        before_wrap = min(kept.shape[1], capacity - start)
        self._values[:, start : start + before_wrap] = kept[:, :before_wrap]
        self._values[:, : kept.shape[1] - before_wrap] = kept[:, before_wrap:]
        self._written += chunk.shape[1]

    def latest(self, count: int, channels: slice = slice(None)) -> Array:
        """A copy of at most this many samples, oldest first."""
        capacity = self._values.shape[1]
        count, end = min(count, self._written, capacity), self._written % capacity
        wrapped = self._values[channels, capacity - max(count - end, 0) :]
        return np.concatenate([wrapped, self._values[channels, max(end - count, 0) : end]], axis=1)
