"""An earlier decoder's scores side by side: in its own session, today, and recalibrated."""

from PySide6.QtWidgets import QHeaderView, QWidget

from app.widgets.layout import STRETCH, column
from app.widgets.notice import Notice
from app.widgets.table import Table
from app.widgets.text import Text
from core.evaluation.standing import Standing

_EMPTY = "After a check, its scores from then and from today will stand side by side here."
_ROW_PX = 26


class StandingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notice, self.table, self._note = Notice(closable=False), Table(), Text(role="muted")
        self.table.setSelectionMode(Table.SelectionMode.NoSelection)
        self.table.verticalHeader().setDefaultSectionSize(_ROW_PX)
        self.table.setMaximumHeight(8 * _ROW_PX + 8)
        self.setMaximumHeight(14 * _ROW_PX)
        self.setLayout(column(self.notice, (self.table, 1000), self._note, STRETCH))

    def show_standing(self, standing: Standing | None) -> None:
        self.table.setVisible(bool(standing))
        if not standing:
            self.notice.say("")
            self._note.say(_EMPTY)
            return
        headings, rows = standing.table()
        self.table.name_columns([heading.replace(" (", "\n(") for heading in headings])
        if rows != self.table.rows():
            self.table.fill(rows)
            self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.notice.say(standing.sentence, "info" if standing.is_well else "warning")
        self._note.say(standing.footnote)
