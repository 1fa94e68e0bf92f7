"""What happens on an exception that nobody expected."""

import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from app.visit import Visit
from core.errors import MyoFitError
from core.storage.atomic import make_private_folder
from core.version import VERSION

_LARGEST_LOG = 1_000_000


class CrashGuard(QObject):
    """Stops the outputs at once, on whichever thread failed, and then tells the clinician."""

    _caught = Signal(str)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._visit = visit
        self.log = visit.records.home / "errors.log"
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._on_exception
        threading.excepthook = lambda failure: self.handle(failure.exc_value or Exception())

    def handle(self, error: BaseException) -> None:
        if isinstance(error, MyoFitError):
            self._caught.emit(str(error))
            return
        self._visit.live.outputs.stop()
        self._visit.live.pause()
        with suppress(OSError, MyoFitError):
            write_log(self.log, error)
        self._caught.emit(
            "Something went wrong inside MyoFit. Any output has been stopped, and all that was "
            f"recorded is kept. If it happens again, restart MyoFit and report it with {self.log}, "
            "which holds no patient details."
        )

    def _on_exception(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        self.handle(error)

    def _tell(self, message: str) -> None:
        self._visit.notified.emit(message, "error")


def write_log(path: Path, error: BaseException) -> None:
    """Types and places in the code only: a message or a full path could name a patient."""
    lines = [
        f"{datetime.now():%F %T} MyoFit {VERSION}, Python {platform.python_version()}",
        sys.platform,
    ]
    chain: list[BaseException] = []
    cause: BaseException | None = error
    while cause and cause not in chain:
        chain.append(cause)
        lines.append(type(cause).__qualname__)
        lines += [
            f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(cause.__traceback__)
        ]
        cause = cause.__cause__ or cause.__context__
    make_private_folder(path.parent)
    path.touch(mode=0o600)
    with path.open("w" if path.stat().st_size > _LARGEST_LOG else "a", encoding="utf-8") as log:
        log.write("\n".join(lines) + "\n\n")
