"""Opens the window."""

import sys
from importlib.resources import files

from app.home import records_home


def launch() -> None:
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from app.preferences import Preferences
    from app.theme import apply_theme
    from app.window import Window

    home = records_home()
    app = QApplication(sys.argv[:1])
    app.setApplicationName("MyoFit")
    app.setWindowIcon(QIcon(str(files("resources").joinpath("icons", "myofit.svg"))))
    apply_theme(app, Preferences(home).get("appearance", str, "system"))
    window = Window(home)
    window.showMaximized()
    app.exec()
