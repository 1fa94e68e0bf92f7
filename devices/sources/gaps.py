"""Lost samples, from a counter of unknown width that may itself arrive damaged."""

import numpy as np

from core.arrays import Array

_WRAPS = (1 << 8, 1 << 16, 1 << 32)
_LONGEST_GAP_AT_WRAP = 128


class GapCounter:
    """A jump is believed once the counter runs on from it, so one bad value is no gap."""

    def __init__(self) -> None:
        self._previous: int | None = None
        self._trusted: int | None = None
        self._since_trusted = 0

    def lost(self, counts: Array) -> int:
        lost = 0
        for count in map(int, np.nan_to_num(counts, posinf=0, neginf=0).tolist()):
            self._since_trusted += 1
            if self._previous is not None and count == self._previous + 1:
                lost += self._gap_before(count)
                self._trusted, self._since_trusted = count, 0
            self._previous = count
        return lost

    def _gap_before(self, count: int) -> int:
        if self._trusted is None:
            return 0
        gap = count - self._trusted - self._since_trusted
        if count > self._trusted:
            return max(0, gap)
        gap += next((wrap for wrap in _WRAPS if wrap > self._trusted), 0)
        # Any other step back is a board that started counting afresh.
        return gap if 0 < gap < _LONGEST_GAP_AT_WRAP else 0
