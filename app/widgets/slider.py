from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from app.widgets.layout import row
from app.widgets.text import Text


class _Handle(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a page must not retune a moving hand.
        event.ignore()


class Slider(QWidget):
    """A number in even steps, shown beside the handle as the pattern formats it."""

    changed = Signal()

    def __init__(self, name: str, low: float, high: float, step: float, pattern: str) -> None:
        super().__init__()
        self._step, self._pattern = step, pattern
        self.handle = _Handle(Qt.Orientation.Horizontal)
        self.handle.setRange(round(low / step), round(high / step))
        self.handle.setPageStep(2)
        self.handle.setAccessibleName(name)
        self._number = Text(wrap=False)
        self._number.setFixedWidth(self.fontMetrics().horizontalAdvance(pattern.format(high)) + 10)
        layout = row((self.handle, 1), self._number)
        layout.setSpacing(5)
        self.setLayout(layout)
        self.handle.valueChanged.connect(self._moved)

    @property
    def value(self) -> float:
        return round(self.handle.value() * self._step, 9)

    def set_value(self, value: float) -> None:
        """Without a signal."""
        with QSignalBlocker(self.handle):
            self.handle.setValue(round(value / self._step))
        self._number.setText(self._pattern.format(self.value))

    def _moved(self) -> None:
        self._number.setText(self._pattern.format(self.value))
        self.changed.emit()
