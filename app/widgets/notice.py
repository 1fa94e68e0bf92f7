from PySide6.QtWidgets import QFrame

from app.widgets.button import Button
from app.widgets.layout import row
from app.widgets.text import Text, set_role

_SIGNS = {"info": "ℹ", "warning": "⚠", "error": "✖"}


class Notice(QFrame):
    """A sentence on a coloured strip, with a sign for its level. Hidden while there is none."""

    def __init__(self, closable: bool = True) -> None:
        super().__init__()
        self.setObjectName("notice")
        self._sign, self._text = Text(role="heading", wrap=False), Text()
        self.body = row(self._sign, (self._text, 1))
        self.body.setContentsMargins(12, 6, 12, 6)
        if closable:
            self.body.addWidget(Button("Dismiss", lambda: self.say(""), "quiet"))
        self.setLayout(self.body)
        self.hide()

    @property
    def text(self) -> str:
        return self._text.text()

    def say(self, text: str, level: str = "info") -> None:
        self._sign.setText(_SIGNS[level])
        self._text.setText(text)
        set_role(self, level)
        self.setVisible(bool(text))
