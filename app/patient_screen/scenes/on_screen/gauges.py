"""Bars that show each joint against the stretch it has to be in, and the clock."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from app.patient_screen.canvas import Canvas, faded
from core.assessments.on_screen.views import Gauge, HandTestView

GAUGE_HEIGHT = 12.0
# The words at the negative and the positive end, and the way that positive runs for a right arm.
_ENDS = {
    "rotation": ("Palm down", "Palm up", 1),
    "flexion": ("Bend back", "Bend in", -1),
    "deviation": ("Little finger", "Thumb", -1),
    "closure": ("Open", "Firm grip", 1),
}
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight


def paint_gauge(canvas: Canvas, rect: QRectF, joint: str, gauge: Gauge | None) -> None:
    """With no gauge, nothing is asked of the joint now."""
    painter, theme, unit = canvas.painter, canvas.colours, canvas.unit
    *ends, way = _ENDS[joint]
    way *= 1 if joint == "closure" else canvas.mirror
    track = QRectF(rect.left(), rect.top() + 2.2 * unit, rect.width(), 2.4 * unit)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(theme.window, 1.0 if gauge else 0.4))
    painter.drawRoundedRect(rect.adjusted(-2 * unit, -1.2 * unit, 2 * unit, 0), unit, unit)
    painter.setBrush(faded(theme.line, 1.0 if gauge else 0.4))
    painter.drawRoundedRect(track, 1.2 * unit, 1.2 * unit)
    words = QRectF(rect.left(), rect.top() + 7 * unit, rect.width() * 0.48, 5 * unit)
    left, right = ends[::way]
    colour = theme.muted if gauge else theme.line
    canvas.text(words, left, 3.8, colour, align=_LEFT)
    canvas.text(words.translated(rect.width() * 0.52, 0), right, 3.8, colour, align=_RIGHT)
    if gauge is None:
        return

    def across(position: float) -> float:
        return track.center().x() + way * max(-1, min(1, position)) * (track.width() / 2 - unit)

    low, high = sorted((across(gauge.low), across(gauge.high)))
    zone = theme.good if gauge.met else theme.target
    painter.setPen(canvas.pen(zone, 0.5))
    painter.setBrush(faded(zone, 0.3))
    painter.drawRoundedRect(QRectF(low, rect.top(), high - low, 6.8 * unit), unit, unit)
    dot = QPointF(across(gauge.goal.position), track.center().y())
    canvas.disc(dot, 2.7 * unit, theme.accent, canvas.pen(theme.card, 0.4))
    if gauge.met:
        painter.setPen(canvas.pen(QColor(theme.on_accent), 0.6))
        tick = ((-1.2, 0.1), (-0.3, 1.0), (1.3, -0.9))
        painter.drawPolyline([dot + QPointF(*corner) * unit for corner in tick])


def paint_clock(canvas: Canvas, rect: QRectF, view: HandTestView) -> None:
    """The time and the count stand away from the arm; the time left runs along the bottom."""
    unit = canvas.unit
    line = QRectF(rect.left(), rect.top(), 26 * unit, 7 * unit)
    if canvas.mirror < 0:
        line.moveRight(rect.right())
    align = _LEFT if canvas.mirror > 0 else _RIGHT
    for words in (f"{int(view.time_s)} s", view.count):
        canvas.text(line, words, 6, bold=True, align=align)
        line.translate(0, line.height())
    bar = QRectF(rect.left(), rect.bottom() - unit, rect.width(), unit)
    canvas.bar(bar, view.time_left, canvas.colours.muted)
