"""A patient's two lines in the list."""

import unicodedata

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from app.theme import colours
from core.storage.documents import Patient

_MARGIN = 5


class Entry:
    def __init__(self, patient: Patient) -> None:
        self.patient = patient
        self.searched = plain(f"{patient.name} {patient.record_number}")
        details = (
            "SIMULATED" if patient.simulated else "",
            "ARCHIVED" if patient.archived else "",
            f"{patient.side.capitalize()} arm",
            patient.record_number,
        )
        self.label = f"{patient.name}\n{' · '.join(filter(None, details))}"


def plain(text: str) -> str:
    """Without case or accents, which whoever searches may not type."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class EntryPainter(QStyledItemDelegate):
    """Qt's own would drop the second line under a name in a tall script."""

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return QSize(0, 2 * (option.fontMetrics.height() + _MARGIN))

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        theme, metrics = colours(), option.fontMetrics
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(theme.accent_soft))
        box = option.rect.adjusted(2 * _MARGIN, _MARGIN, -_MARGIN, 0)
        lines = index.data().rsplit("\n", 1)
        for number, (line, colour) in enumerate(zip(lines, (theme.text, theme.muted), strict=True)):
            painter.setPen(QColor(colour))
            shown = metrics.elidedText(line, Qt.TextElideMode.ElideRight, box.width())
            baseline = box.top() + number * metrics.height() + metrics.ascent()
            painter.drawText(box.left(), baseline, shown)
