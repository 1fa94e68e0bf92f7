"""Where the electrodes go: a drawing of the arm, and the steps in words."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.patient_screen.canvas import Canvas, faded
from app.theme import colours
from app.widgets.layout import STRETCH, column, row, scrolled
from app.widgets.text import Text
from core.storage.documents import Side

_WIDTH, _HEIGHT = 200.0, 84.0
_ELBOW_X, _WRIST_X, _BAND_X = 26.0, 164.0, 72.0
_STEPS = (
    "Clean the skin and moisten it a little. Keep clear of scars and sore places.",
    "Space the electrodes evenly round the thickest part of the forearm, about a third of the way "
    "from the elbow to where the wrist is or would be. On a short limb or an upper arm, go where "
    "you feel muscle tighten.",
    "With the thumb side up, put number 1 on top and count on over the inner side. Mark the place, "
    "so that you find it at the next visit.",
)
_LAST_STEP = {
    "bipolar": "Lay each pair of contacts along the arm, firmly on the skin.",
    "monopolar": "Put the reference electrode on the bone of the elbow, and the ground further "
    "down the arm.",
    "envelope": "Lay each electrode along the arm, and set its gain so that a firm contraction "
    "stays below the top of its range.",
}


class PlacementGuide(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.drawing, self._last = ArmDrawing(), Text()
        steps = column()
        steps.setSpacing(4)
        for number, step in enumerate((*map(Text, _STEPS), self._last), 1):
            label = Text(f"{number}.", "muted", wrap=False)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            steps.addLayout(row(label, (step, 1)))
        self.setLayout(column(scrolled((self.drawing, 10), steps, STRETCH)))

    def show_for(self, side: Side, electrodes: str, rows: int) -> None:
        self.drawing.side, self.drawing.rows = side, rows
        self.drawing.monopolar = electrodes == "monopolar"
        self.drawing.update()
        self._last.setText(_LAST_STEP[electrodes])


class ArmDrawing(QWidget):
    """The inner side of the arm, thumb up, as the clinician sees it from beside the patient."""

    def __init__(self) -> None:
        super().__init__()
        self.side: Side = "right"
        self.rows, self.monopolar = 1, False
        self.setMinimumHeight(170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Drawing of the forearm with its electrodes")

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = min(self.width() / _WIDTH, self.height() / _HEIGHT)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            canvas = Canvas(painter, colours(), self.side, scale)
            painter.translate(QRectF(self.rect()).center())
            # The inner side of a right arm is seen with the hand to the left.
            painter.scale(-canvas.mirror * scale, scale)
            painter.translate(-_WIDTH / 2, -_HEIGHT / 2)
            _paint_arm(painter)
            first = self._paint_electrodes(painter)
            self._paint_labels(canvas, first)

    def _paint_electrodes(self, painter: QPainter) -> QPointF:
        theme, rows = colours(), min(self.rows, 4)
        half = 4.0 + 3.0 * rows
        painter.setPen(QPen(QColor(theme.accent), 0.5))
        painter.setBrush(QColor(theme.accent_soft))
        painter.drawRoundedRect(QRectF(_BAND_X - half, 24.5, 2 * half, 38), 2.5, 2.5)
        painter.setBrush(QColor(theme.accent))
        places = [_BAND_X + 6 * (ring - (rows - 1) / 2) for ring in range(rows)]
        around = 5 if rows == 1 else 7
        for x in places:
            for turn in (math.pi * index / (around - 1) for index in range(around)):
                y, height = 43.5 - 19 * math.cos(turn), 1 + 1.1 * math.sin(turn)
                for offset in (0,) if self.monopolar or rows > 1 else (-2.8, 2.8):
                    painter.drawEllipse(QPointF(x + offset, y), 2.0, height)
        if self.monopolar:
            painter.setBrush(QColor(theme.target))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.drawRect(QRectF(_ELBOW_X + 1, 50, 5, 5))
        return QPointF(places[0], 23)

    def _paint_labels(self, canvas: Canvas, first: QPointF) -> None:
        painter, theme = canvas.painter, canvas.colours
        painter.setPen(QPen(QColor(theme.muted), 0.4))
        painter.drawLine(QPointF(_ELBOW_X, 70), QPointF(_WRIST_X, 70))
        for x in (_ELBOW_X, _BAND_X, 2 * _BAND_X - _ELBOW_X, _WRIST_X):
            painter.drawLine(QPointF(x, 68), QPointF(x, 72))
        painter.drawLine(first, QPointF(first.x() + 8, 14))
        labels = [
            (_ELBOW_X, 77, "Elbow"),
            (_BAND_X, 77, "One third"),
            (_WRIST_X, 77, "Wrist"),
            (first.x() + 20, 10, "Number 1 on top"),
            (160, 10, f"{self.side.capitalize()} arm, inner side"),
        ]
        if self.monopolar:
            labels.append((_ELBOW_X - 11, 63, "Reference"))
        to_screen = painter.transform()
        painter.resetTransform()
        for x, y, text in labels:
            box = QRectF(0, 0, 64 * canvas.unit, 8 * canvas.unit)
            box.moveCenter(to_screen.map(QPointF(x, y)))
            canvas.text(box, text, 4.2)


def _paint_arm(painter: QPainter) -> None:
    theme = colours()
    missing = QPainterPath(QPointF(118, 30))
    for curve in (
        (135, 33, 150, 36, 163, 36),
        (168, 35, 172, 27, 180, 24),
        (185, 23, 184, 28, 179, 34),
        (188, 35, 198, 34, 198, 41),
        (198, 50, 192, 54, 178, 54),
        (172, 54, 168, 52, 163, 51.5),
        (150, 52, 135, 55, 118, 57),
    ):
        missing.cubicTo(*curve)
    painter.setPen(QPen(faded(theme.muted, 0.8), 0.5, Qt.PenStyle.DashLine))
    painter.drawPath(missing)
    limb = QPainterPath(QPointF(16, 2))
    for curve in (
        (17, 20, 19, 36, 22, 50),
        (24, 60, 32, 61, 44, 61),
        (70, 63, 95, 61, 118, 57),
        (138, 54, 138, 33, 118, 30),
        (95, 26, 72, 23, 54, 27),
        (52, 20, 53, 10, 51, 2),
    ):
        limb.cubicTo(*curve)
    painter.setPen(QPen(QColor(theme.muted), 0.7))
    painter.setBrush(QColor(theme.window))
    painter.drawPath(limb)
