"""Each movement's muscle pattern around the arm."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from app.theme import DASHES, SERIES, colours
from core.arrays import Array
from core.movements import title

_LINE_PX = 22


class Radar(QWidget):
    """Laid out like the electrode ring. Emphasised movements are drawn bold and filled."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(300, 260)
        self.show_patterns({}, (), 1)

    def show_patterns(
        self, patterns: Mapping[str, Array], emphasised: tuple[str, ...], mirror: int
    ) -> None:
        self.patterns, self._emphasised, self._mirror = patterns, emphasised, mirror
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.patterns:
            return
        legend_px = _LINE_PX * math.ceil(len(self.patterns) / 2)
        height = min(self.height() - legend_px, self.width())
        centre, radius = QPointF(self.width() / 2, height / 2), height / 2 - 26
        spokes = len(next(iter(self.patterns.values())))

        def place(spoke: int, share: float) -> QPointF:
            angle = 2 * math.pi * spoke / spokes
            return (
                centre + QPointF(self._mirror * math.sin(angle), -math.cos(angle)) * radius * share
            )

        theme = colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.line))
            for share in (0.5, 1.0):
                painter.drawEllipse(centre, radius * share, radius * share)
            for spoke in range(0, spokes, math.ceil(spokes / 24)):
                painter.setPen(QColor(theme.line))
                painter.drawLine(centre, place(spoke, 1))
                painter.setPen(QColor(theme.muted))
                label = QRectF(0, 0, 30, 20)
                label.moveCenter(place(spoke, 1 + 15 / radius))
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, str(spoke + 1))
            for index, (movement, pattern) in enumerate(self.patterns.items()):
                bold, colour = movement in self._emphasised, QColor(SERIES[index % len(SERIES)])
                painter.setPen(QPen(colour, 3.2 if bold else 1.8, DASHES[index % len(DASHES)]))
                colour.setAlphaF(0.16 if bold else 0.0)
                painter.setBrush(colour)
                painter.drawPolygon(QPolygonF([place(*point) for point in enumerate(pattern)]))
                key = QPointF(
                    index % 2 * self.width() / 2 + 8, height + _LINE_PX * (index // 2 + 0.5)
                )
                painter.drawLine(key, key + QPointF(30, 0))
                painter.setPen(QColor(theme.text))
                name = self.fontMetrics().elidedText(
                    title(movement), Qt.TextElideMode.ElideRight, self.width() // 2 - 50
                )
                painter.drawText(key + QPointF(38, 5), name)
