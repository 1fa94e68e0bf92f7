"""Sources whose pace MyoFit sets itself."""

import time
from abc import abstractmethod

import numpy as np

from core.arrays import Array
from devices.sources.source import READ_TIMEOUT_S, Chunk, Source

BLOCK_S = 0.04
_SLICE_S = 0.01
_MOST_BEHIND_S = 0.5


class PacedSource(Source):
    """Makes the same blocks at any speed, and slices them at low speeds so that traces flow."""

    paced_by_device = False

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._block_s = BLOCK_S
        self._due = 0.0
        self._slices: list[Array] = []
        self._slice_s = BLOCK_S

    @abstractmethod
    def next_block(self) -> Array:
        """The next _block_s of samples."""

    def read(self) -> Chunk:
        if not self._slices:
            count = max(1, round(self._block_s / _SLICE_S / self.speed))
            self._slices = np.array_split(self.next_block(), count)
            self._slice_s = self._block_s / count
        now = time.monotonic()
        self._due = max(self._due, now - _MOST_BEHIND_S) + self._slice_s / self.speed
        # Even when behind, sleep for no time: that lets the other threads run.
        time.sleep(min(max(self._due - now, 0.0), READ_TIMEOUT_S))
        return Chunk(np.ascontiguousarray(self._slices.pop(0), np.float32))

    def restart_clock(self) -> None:
        self._due, self._slices = time.monotonic(), []

    def stop(self) -> None:
        """There is nothing to release."""
