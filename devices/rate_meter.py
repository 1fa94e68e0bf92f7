"""Compares the rate at which samples arrive with the rate that the source states."""

_JUDGE_AFTER_S = 10.0
_TOLERANCE = 0.03


class RateMeter:
    def __init__(self, stated_hz: float) -> None:
        self._stated_hz = stated_hz
        self.restart()

    def restart(self) -> None:
        self._first_s: float | None = None
        self._elapsed_s = 0.0
        self._count = 0

    def add(self, count: int, now_s: float) -> None:
        # The first chunk may hold a backlog of any age, so it only starts the clock.
        if self._first_s is None:
            self._first_s = now_s
        else:
            self._count += count
            self._elapsed_s = now_s - self._first_s

    @property
    def warning(self) -> str:
        if self._elapsed_s < _JUDGE_AFTER_S:
            return ""
        true_hz = self._count / self._elapsed_s
        if abs(true_hz / self._stated_hz - 1) <= _TOLERANCE:
            return ""
        return (
            f"The source states {self._stated_hz:g} Hz but delivers about {true_hz:.0f} Hz, so "
            "times and filters will be off; correct its rate setting and connect again."
        )
