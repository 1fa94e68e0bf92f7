"""Every try of a result, the chosen one played back beside them."""

from PySide6.QtWidgets import QWidget

from app.pages.assess.playback import Playback
from app.visit import Visit
from app.widgets.layout import column, row
from app.widgets.table import Table
from app.widgets.text import Text
from core.assessments.arrow import ARROW, LETTERS
from core.assessments.results import Attempt, Result, scored
from core.assessments.wording import OUTCOMES, label_of, text_of, time_text


class Tries(QWidget):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._tries: list[Attempt] = []
        self.table, self.playback = Table("Try", "Outcome", "Time"), Playback(visit)
        self._values = Text(role="muted")
        self.setLayout(row((column((self.table, 1), self._values), 2), (self.playback, 3)))
        self.table.itemSelectionChanged.connect(self._show_chosen)

    def show_result(self, result: Result, tries: list[Attempt]) -> None:
        self._result, self._tries = result, tries
        counted = {id(attempt) for attempt in scored(tries)}
        self.table.fill(
            [
                (_name(result, each), _outcome(each, id(each) in counted), time_text(each))
                for each in tries
            ]
        )
        self.table.selectRow(0)
        self._show_chosen()

    def _show_chosen(self) -> None:
        chosen = self.table.selected
        attempt = None if chosen is None else self._tries[chosen]
        self.playback.show_try(self._result, attempt)
        values = attempt.values if attempt else {}
        self._values.say(
            "  ·  ".join(
                f"{label_of(key)}: {text_of(key, value)}"
                for key, value in values.items()
                if not key.startswith("target_")
            )
        )


def _name(result: Result, attempt: Attempt) -> str:
    letter = f"{LETTERS[attempt.decoder]}: " if len(result.decoders) > 1 else ""
    return letter + attempt.label + (f", {attempt.group.lower()}" if result.test == ARROW else "")


def _outcome(attempt: Attempt, counted: bool) -> str:
    replaced = not counted and attempt.outcome != "signal lost"
    return "Replaced" if replaced else OUTCOMES[attempt.outcome]
