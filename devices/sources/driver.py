"""What the hardware drivers share: tidy connecting, patient waiting and prompt cancelling."""

import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from threading import Event, Thread
from typing import TypeVar

from core.errors import Cancelled
from core.recording import SignalInfo
from devices.sources.source import READ_TIMEOUT_S, Chunk, Source, SourceError

FIRST_SAMPLES_S = 5.0

_Handle = TypeVar("_Handle")


class Driver(Source):
    """Start returns once samples flow, so that a slow beginning is never taken for a stall."""

    _cleanup: ExitStack | None = None

    def start(self, cancel: Event) -> SignalInfo:
        self.stop()
        if cancel.is_set():
            raise Cancelled
        self._cleanup = ExitStack()
        try:
            return self._connect(cancel, self._cleanup)
        except BaseException:
            self.stop()
            raise

    def read(self) -> Chunk:
        if self._cleanup is None:
            raise SourceError("The amplifier is not connected; connect it first.")
        return self._read()

    def stop(self) -> None:
        cleanup, self._cleanup = self._cleanup, None
        if cleanup is not None:
            # A device that has gone cannot be told to stop, but every step is still tried.
            with suppress(Exception):
                cleanup.close()

    @abstractmethod
    def _connect(self, cancel: Event, cleanup: ExitStack) -> SignalInfo:
        """Put whatever must be undone on the stack as soon as it is done."""

    @abstractmethod
    def _read(self) -> Chunk: ...


def attempts(cancel: Event, limit_s: float, failure: str) -> Iterator[None]:
    """Turns of a waiting loop, which ends in Cancelled or SourceError unless it is left."""
    deadline = time.monotonic() + limit_s
    while not cancel.is_set():
        if time.monotonic() > deadline:
            raise SourceError(failure)
        yield
    raise Cancelled


def open_cancellably(
    open_: Callable[[], _Handle], close: Callable[[_Handle], object], cancel: Event
) -> _Handle:
    """Wait for a call that cannot be interrupted. What it opens after a cancel is closed."""
    opened: Future[_Handle] = Future()

    def work() -> None:
        try:
            opened.set_result(open_())
        except Exception as error:
            opened.set_exception(error)

    def abandon(_: object) -> None:
        with suppress(Exception):
            close(opened.result())

    Thread(target=work, name="myofit-connect", daemon=True).start()
    while not wait([opened], READ_TIMEOUT_S).done:
        if cancel.is_set():
            opened.add_done_callback(abandon)
            raise Cancelled
    return opened.result()
