from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox

from app.widgets.text import without_mnemonics

_SCROLL_BAR_PX = 20


class Choice(QComboBox):
    """A drop-down list of Python values, each with its label."""

    def __init__(self, choices: Iterable[tuple[Any, str]] = ()) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(10)
        self.setMaxVisibleItems(16)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._values: list[Any] = []
        self.offer(choices)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def offer(self, choices: Iterable[tuple[Any, str]]) -> None:
        """Replace the choices without a signal. The chosen value stays, if it is still there."""
        chosen, listed = self.value, list(choices)
        with QSignalBlocker(self):
            self._values = [value for value, _ in listed]
            self.clear()
            self.addItems([label for _, label in listed])
            self.choose(chosen)

    def choose(self, value: Any) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + _SCROLL_BAR_PX)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a page must not change a setting that passes under the pointer.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def tick_box(text: str, ticked: bool) -> QCheckBox:
    box = QCheckBox(without_mnemonics(text))
    box.setChecked(ticked)
    return box
