"""From the picture's centimetres to a painter's pixels."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF, QTransform
from shiboken6 import VoidPtr

MARGIN_CM = 0.7


def bounds(points: np.ndarray) -> QRectF:
    low, high = points.min(axis=0) - MARGIN_CM, points.max(axis=0) + MARGIN_CM
    return QRectF(QPointF(*low), QPointF(*high))


@contextmanager
def fitted(painter: QPainter, rect: QRectF, picture: QRectF, side: str) -> Iterator[QTransform]:
    """Centre the picture of a right arm in rect, mirrored for the left."""
    scale = min(rect.width() / picture.width(), rect.height() / picture.height())
    transform = QTransform.fromTranslate(rect.center().x(), rect.center().y())
    transform.scale(-scale if side == "left" else scale, -scale)
    transform.translate(-picture.center().x(), -picture.center().y())
    painter.save()
    try:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(transform, combine=True)
        painter.setPen(Qt.PenStyle.NoPen)
        yield transform
    finally:
        painter.restore()


def polygon(points: np.ndarray) -> QPolygonF:
    """Filled through its buffer: a QPointF for each corner would take longer than the painting."""
    shape = QPolygonF()
    shape.resize(len(points))
    memory: Any = VoidPtr(shape.data(), 16 * len(points), True)  # type: ignore[call-arg, arg-type]
    memoryview(memory)[:] = points.astype(np.float64, copy=False).tobytes()
    return shape


def curves(controls: ArrayLike, count: int) -> np.ndarray:
    """Points along quadratic Bézier curves, each given by three control points."""
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ np.asarray(controls)


def fill(painter: QPainter, brush: QBrush, corners: np.ndarray) -> None:
    painter.setBrush(brush)
    painter.drawPolygon(polygon(corners))


def faded(colour: QColor, opacity: float) -> QBrush:
    paler = QColor(colour)
    paler.setAlphaF(colour.alphaF() * opacity)
    return QBrush(paler)


def round_pen(colour: QColor, width: float) -> QPen:
    return QPen(
        colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
    )
