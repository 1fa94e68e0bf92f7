import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from app.theme import colours
from app.widgets.electrode_map import ElectrodeMap
from core.recording import SignalInfo

LAYOUTS = [(1, 1), (1, 2), (1, 8), (1, 24), (2, 8), (8, 24)]


def shown(qtbot, rows, around, side="right", lit=0):
    widget = ElectrodeMap(selectable=True)
    qtbot.addWidget(widget)
    widget.resize(420, 300)
    info = SignalInfo(1000, tuple(f"emg{n + 1}" for n in range(rows * around)), rows=rows)
    widget.show_values(info, side, np.eye(rows * around)[lit])
    return widget


@pytest.mark.parametrize(("rows", "around"), LAYOUTS)
def test_the_left_side_mirrors_the_right_and_every_electrode_can_be_clicked(qtbot, rows, around):
    right, left = shown(qtbot, rows, around), shown(qtbot, rows, around, "left")
    for index, pair in enumerate(zip(right.places().centres, left.places().centres, strict=True)):
        assert (pair[0].x(), pair[0].y()) == pytest.approx((420 - pair[1].x(), pair[1].y()))
        assert left.rect().contains(pair[1].toPoint())
        qtbot.mouseClick(left, Qt.MouseButton.LeftButton, pos=pair[1].toPoint())
        assert left.current == index


@pytest.mark.parametrize("rows", [1, 4])
def test_only_the_active_electrode_is_lit(qtbot, rows):
    widget = shown(qtbot, rows, 8, lit=5)
    image, places = widget.grab().toImage(), widget.places()
    beside = QPointF(0.7 * places.radius, 0)
    fills = [image.pixelColor((centre + beside).toPoint()).name() for centre in places.centres]
    assert [index for index, fill in enumerate(fills) if fill == colours().accent] == [5]


def test_the_keyboard_moves_over_a_grid_and_activates_a_channel(qtbot):
    widget = shown(qtbot, 4, 8)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Down):
        qtbot.keyClick(widget, key)
    with qtbot.waitSignal(widget.activated) as activated:
        qtbot.keyClick(widget, Qt.Key.Key_Space)
    assert activated.args == [9]
