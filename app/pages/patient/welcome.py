"""What stands where a patient will be, until one is open."""

from PySide6.QtWidgets import QGridLayout

from app.widgets.layout import STRETCH, Card, Item, column, panel, row
from app.widgets.text import Text

_OUTLINE = (
    ("Electrodes", "Check that each one picks up muscle."),
    ("Calibrate and fit", "The patient follows prompts, and MyoFit learns their movements."),
    ("Practise and assess", "Tune the control, then measure it."),
    ("Report", "Print the result for the patient's file."),
)


class Welcome(Card):
    def __init__(self, title: str, lead: str, *actions: Item) -> None:
        outline = QGridLayout()
        outline.setHorizontalSpacing(18)
        outline.setVerticalSpacing(10)
        outline.setColumnStretch(1, 1)
        for line, (step, purpose) in enumerate(_OUTLINE):
            outline.addWidget(Text(step, "heading", wrap=False), line, 0)
            outline.addWidget(Text(purpose, "muted"), line, 1)
        middle = panel(
            column(STRETCH, Text(title, "figure"), Text(lead), outline, *actions, STRETCH)
        )
        middle.setMaximumWidth(660)
        if layout := middle.layout():
            layout.setSpacing(22)
        super().__init__("", (row(STRETCH, (middle, 100), STRETCH), 1))
