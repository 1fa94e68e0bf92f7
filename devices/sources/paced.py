"""Sources whose pace MyoFit sets itself."""

import time
from abc import abstractmethod

import numpy as np

from core.arrays import Array
from devices.sources.source import READ_TIMEOUT_S, Chunk, Source

BLOCK_S = 0.02
_MOST_BEHIND_S = 0.5


class PacedSource(Source):
    """Makes one block a read, so that the result is the same at any speed."""

    paced_by_device = False

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._due = 0.0

    @abstractmethod
    def next_block(self) -> Array:
        """The next BLOCK_S of samples."""

    def read(self) -> Chunk:
        now = time.monotonic()
        self._due = max(self._due, now - _MOST_BEHIND_S) + BLOCK_S / self.speed
        # Even when behind, sleep for no time: that lets the other threads run.
        time.sleep(min(max(self._due - now, 0.0), READ_TIMEOUT_S))
        return Chunk(np.ascontiguousarray(self.next_block(), np.float32))

    def restart_clock(self) -> None:
        self._due = time.monotonic()

    def stop(self) -> None:
        """There is nothing to release."""
