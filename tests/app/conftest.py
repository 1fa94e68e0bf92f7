import pytest
from driver import Driver

from app.theme import apply_theme
from app.window import Window


@pytest.fixture
def open_window(qapp, qtbot, tmp_path):
    """Opens a window on the test's records folder; call it again to restart the app."""
    apply_theme(qapp, "light")
    windows = []

    def open_one():
        window = Window(tmp_path / "home")
        windows.append(window)
        window.show()
        qtbot.waitExposed(window)
        window.activateWindow()
        return Driver(window, qtbot)

    yield open_one
    for window in windows:
        window.close()
        window.visit.shut_down()
        window.deleteLater()
    qtbot.wait(1)


@pytest.fixture
def app(open_window):
    return open_window()
