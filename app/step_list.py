from functools import partial

from PySide6.QtWidgets import QFrame

from app.steps import STEPS
from app.visit import Visit
from app.widgets.button import Button
from app.widgets.layout import STRETCH, column
from app.widgets.text import Text


class StepList(QFrame):
    """A tick marks each step that is done, and the first that is not is marked as next."""

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit = visit
        self.setProperty("role", "side")
        self.buttons = {
            step.title: Button("", partial(visit.navigated.emit, step.title), "step")
            for step in STEPS
        }
        status = Text("Research and fitting software, not a certified medical device.", "muted")
        status.setStyleSheet("font-size: 12px")
        layout = column(*self.buttons.values(), STRETCH, status)
        layout.setSpacing(2)
        layout.setContentsMargins(8, 12, 8, 12)
        self.setLayout(layout)
        self.setFixedWidth(196)
        for button in self.buttons.values():
            button.setCheckable(True)

    def refresh(self, current: str) -> None:
        done = [step.is_done(self._visit) for step in STEPS]
        # A returning patient may skip steps, so look beyond the last one that is done.
        upcoming = max((index + 1 for index, is_done in enumerate(done) if is_done), default=0)
        for index, (title, button) in enumerate(self.buttons.items()):
            hint = "  · next" if index == upcoming and title != current else ""
            button.relabel(f"{'✓' if done[index] else index + 1}\u2003{title}{hint}")
            button.setChecked(title == current)
