"""Opens the window."""

import signal
import sys
from importlib.resources import files

from app.home import records_home
from app.qt_check import require_qt


def launch() -> None:
    require_qt(window=True)
    from PySide6.QtCore import QTimer
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from app.crashes import CrashGuard
    from app.preferences import Preferences
    from app.theme import apply_theme
    from app.window import Window

    home = records_home()
    app = QApplication(sys.argv[:1])
    app.setApplicationName("MyoFit")
    app.setWindowIcon(QIcon(str(files("resources").joinpath("icons", "myofit.svg"))))
    apply_theme(app, Preferences(home).get("appearance", str, "system"))
    window = Window(home)
    CrashGuard(window.visit).install()
    window.showMaximized()
    for request in (signal.SIGINT, signal.SIGTERM):
        signal.signal(request, lambda *_: QTimer.singleShot(0, window.close))
    try:
        app.exec()
    finally:
        window.visit.live.outputs.release()
