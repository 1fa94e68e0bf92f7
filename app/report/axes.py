"""The frame of a small chart, and the marks that go in it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from app.report import text
from app.report.pieces import Piece, place
from app.theme import LIGHT

Mark: TypeAlias = Literal["dot", "ring", "cross", "diamond"]

_LEFT, _TOP, _RIGHT, _BELOW = 120, 16, 14, 76
_TICK = text.Style(22, LIGHT.muted)


@dataclass(frozen=True)
class Axis:
    name: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]


def value_axis(name: str, low: float, high: float) -> Axis:
    """From a round number to a round number, in four steps at the most."""
    rough = (high - low or 1.0) / 4
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough * 0.999)
    first, last = math.floor(low / step), max(math.ceil(high / step - 1e-9), 1)
    ticks = [(count * step, f"{count * step:g}") for count in range(first, last + 1)]
    return Axis(name, first * step, last * step, ticks)


@dataclass(frozen=True)
class Frame:
    """Draws in the units of the axes."""

    painter: QPainter
    box: QRectF
    x: Axis
    y: Axis

    def at(self, x: float, y: float) -> QPointF:
        across = (x - self.x.low) / (self.x.high - self.x.low)
        up = (y - self.y.low) / (self.y.high - self.y.low)
        box = self.box
        return QPointF(box.left() + across * box.width(), box.bottom() - up * box.height())

    def line(
        self, points: Iterable[Sequence[float]], colour: str, width: float = 3, dashed: bool = False
    ) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.painter.setPen(QPen(QColor(colour), width, style))
        self.painter.drawPolyline(QPolygonF([self.at(*point) for point in points]))

    def bar(self, x: float, y: float, colour: str) -> None:
        self.painter.fillRect(QRectF(self.at(x - 0.35, y), self.at(x + 0.35, 0)), QColor(colour))

    def mark(self, x: float, y: float, mark: Mark, colour: str) -> None:
        painter, centre = self.painter, self.at(x, y)
        painter.setPen(QPen(QColor(colour), 3))
        painter.setBrush(QColor("white" if mark == "ring" else colour))
        if mark == "cross":
            for slant in (QPointF(8, 8), QPointF(8, -8)):
                painter.drawLine(QLineF(centre - slant, centre + slant))
        elif mark == "diamond":
            corners = ((0, -13), (11, 0), (0, 13), (-11, 0))
            painter.drawPolygon(QPolygonF([centre + QPointF(*corner) for corner in corners]))
        else:
            painter.drawEllipse(centre, 7, 7)


def chart(width: float, height: float, x: Axis, y: Axis, draw: Callable[[Frame], None]) -> Piece:
    box = QRectF(_LEFT, _TOP, width - _LEFT - _RIGHT, height - _TOP - _BELOW)

    def label(name: str, room: float, align: Qt.AlignmentFlag = text.CENTRE) -> Piece:
        return text.block(text.shortened(name, _TICK, room), _TICK, room, align)

    def paint(painter: QPainter) -> None:
        frame = Frame(painter, box, x, y)
        for value, name in y.ticks:
            frame.line([(x.low, value), (x.high, value)], LIGHT.line, 1)
            place(painter, label(name, 90, text.RIGHT), _LEFT - 100, frame.at(0, value).y() - 16)
        for value, name in x.ticks:
            foot = frame.at(value, y.low)
            painter.setPen(QPen(QColor(LIGHT.muted), 1.5))
            painter.drawLine(QLineF(foot, foot + QPointF(0, 7)))
            place(painter, label(name, 200), foot.x() - 100, foot.y() + 7)
        frame.line([(x.low, y.high), (x.low, y.low), (x.high, y.low)], LIGHT.muted, 1.5)
        place(painter, label(x.name, box.width()), _LEFT, box.bottom() + 38)
        draw(frame)
        painter.rotate(-90)
        room = height - 40
        upright = text.block(text.shortened(y.name, _TICK, 1.8 * room), _TICK, room, text.CENTRE)
        place(painter, upright, -room, 60 - upright.height)

    return Piece(height, paint)
