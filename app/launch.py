"""Opens the window."""

import os
import signal
import sys
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from app.home import records_home
from app.qt_check import require_qt

if TYPE_CHECKING:
    from app.window import Window

# Python's 5 ms would let a busy fit hold up the acquisition thread many times in each update.
_SWITCH_INTERVAL_S = 0.0001


def launch() -> None:
    require_qt(window=True)
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from app.crashes import CrashGuard

    window = start(records_home())
    CrashGuard(window.visit).install()
    window.showMaximized()
    for request in (signal.SIGINT, signal.SIGTERM):
        signal.signal(request, lambda *_: QTimer.singleShot(0, window.close))
    try:
        QApplication.exec()
    finally:
        window.visit.live.outputs.release()


def start(home: Path) -> "Window":
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication
    from threadpoolctl import threadpool_limits

    from app.preferences import Preferences
    from app.theme import apply_theme
    from app.window import Window

    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # A fit on every core would leave none for the live signal.
    threadpool_limits(max(1, (os.cpu_count() or 1) - 2))
    app = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(app, QApplication)
    app.setApplicationName("MyoFit")
    app.setWindowIcon(QIcon(str(files("resources").joinpath("icons", "myofit.svg"))))
    apply_theme(app, Preferences(home).get("appearance", str, "system"))
    window = Window(home)
    window.show()
    return window
