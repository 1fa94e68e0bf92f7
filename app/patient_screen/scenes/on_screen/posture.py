"""Target Achievement Control: the hand over the posture that it has to match."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from app.patient_screen.canvas import Canvas, paint_scene
from app.patient_screen.hand import paint_hand
from app.patient_screen.scenes.on_screen.gauges import GAUGE_HEIGHT, paint_clock, paint_gauge
from core.assessments.on_screen.views import PostureView


@paint_scene.register
def _paint(view: PostureView, canvas: Canvas, rect: QRectF) -> None:
    painter, theme, unit = canvas.painter, canvas.colours, canvas.unit
    picture = QRectF(0, 0, 72 * unit, rect.height() - 3 * unit)
    picture.moveCenter(rect.center() + QPointF(canvas.mirror * 30, -1.5) * unit)
    if view.target:
        colour = QColor(theme.good if all(gauge.met for gauge in view.gauges) else theme.target)
        paint_hand(painter, picture, view.target, canvas.side, dark=theme.dark, ghost=colour)
    paint_hand(painter, picture, view.pose, canvas.side, dark=theme.dark)
    pitch = (GAUGE_HEIGHT + 2.4) * unit
    row = QRectF(0, 0, 54 * unit, GAUGE_HEIGHT * unit)
    row.moveCenter(rect.center() - QPointF(canvas.mirror * 36 * unit, len(view.gauges) * pitch / 2))
    row.translate(0, 5.5 * unit)
    for gauge in view.gauges:
        paint_gauge(canvas, row, gauge.joint, gauge)
        row.translate(0, pitch)
    if view.gauges:
        label = QRectF(row.left(), row.top(), 13 * unit, 4 * unit)
        canvas.text(label, "Hold", 3.8, theme.muted, align=Qt.AlignmentFlag.AlignLeft)
        canvas.bar(
            QRectF(label.topRight(), QPointF(row.right(), label.bottom())), view.held, theme.good
        )
    paint_clock(canvas, rect, view)
