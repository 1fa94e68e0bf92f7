"""Long work off the GUI thread."""

from collections.abc import Callable
from functools import partial
from threading import Event, Thread
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from core.errors import Cancelled, MyoFitError
from core.job import Job


class Worker(QObject):
    """Runs one job at a time. Its signals and callbacks all arrive on the GUI thread."""

    progressed = Signal(float, str)
    failed = Signal(str)
    changed = Signal()
    _ended = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: Thread | None = None
        self._cancel = Event()
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def run(self, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
        """Starting a job cancels the one before. A cancelled job's result is thrown away."""
        self.cancel()
        cancel = self._cancel = Event()

        def report(fraction: float, text: str) -> None:
            self.progressed.emit(fraction, text)

        def run() -> None:
            try:
                outcome = partial(then, work(Job(report, cancel.is_set)))
            except Cancelled:
                return
            except Exception as error:
                outcome = partial(_raise, error)
            if not cancel.is_set():
                self._ended.emit(cancel, outcome)

        self._thread = Thread(target=run, name="myofit-worker", daemon=True)
        self._thread.start()
        self.changed.emit()

    def cancel(self) -> None:
        if self._thread:
            self._cancel.set()
            self._thread = None
            self.changed.emit()

    def _finish(self, cancel: Event, outcome: Callable[[], None]) -> None:
        if cancel.is_set():
            return
        self._thread = None
        try:
            outcome()
        except MyoFitError as error:
            self.failed.emit(str(error))
        finally:
            self.changed.emit()


def _raise(error: Exception) -> None:
    raise error
