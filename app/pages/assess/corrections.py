"""The raw times of a stored physical test, which can still be corrected."""

from PySide6.QtWidgets import QWidget

from app.pages.assess.shap_scores import LinearIndex, OfficialScores
from app.pages.assess.task_sheet import TaskSheet
from app.visit import Visit
from app.widgets.layout import STRETCH, column, row, scrolled
from app.widgets.text import Text
from core.assessments.physical.scoring import correct
from core.assessments.physical.tasks import SHAP
from core.assessments.results import Attempt, Result

_HINT = "To correct a task, choose it and type its result. The earlier one stays among the tries."


class Corrections(QWidget):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._key = visit, ""
        self.sheet = TaskSheet(self._correct, lambda: self._correct(None))
        self.official, self.index = OfficialScores(visit), LinearIndex(visit)
        sheet = column(Text(_HINT, "muted"), (self.sheet, 1))
        self._scores = scrolled(self.official, self.index, STRETCH)
        self.setLayout(row((sheet, 2), (self._scores, 3)))

    def show_result(self, key: str, result: Result, tries: list[Attempt]) -> None:
        chosen = self.sheet.table.selected if key == self._key else None
        self._key = key
        self.sheet.show_tasks(result, tries, chosen or 0)
        self._scores.setVisible(result.test == SHAP)
        for card in (self.official, self.index):
            card.show_result(key, result)

    def _correct(self, text: str | None) -> None:
        table, visit = self.sheet.table, self._visit
        task = table.selected or 0
        correct(visit.session, self._key, task, text)
        table.selectRow(min(task + 1, table.rowCount() - 1))
        visit.notified.emit("", "info")
        visit.changed.emit()
