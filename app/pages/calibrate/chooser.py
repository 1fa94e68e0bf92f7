"""Chooses and edits the protocol, and says how long it will take."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from app.pages.calibrate.protocol_form import ProtocolForm
from app.visit import Visit
from app.widgets.button import Button
from app.widgets.choice import Choice
from app.widgets.dialog import Dialog
from app.widgets.layout import STRETCH, clear, column, form, row, scrolled
from app.widgets.text import Text
from core.errors import MyoFitError
from core.movements import Dof
from core.protocols import replayed
from core.protocols.protocol import Protocol, presets
from core.recording import Recording
from devices.sources.replay import Replay

_OWN_PRESETS = "presets"


class ProtocolChooser(QWidget):
    """While a labelled recording is replayed, its own prompts are the first choice."""

    changed = Signal()

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit = visit
        self.choice = Choice()
        self.form: ProtocolForm | None = None
        self._summary, self._slot = Text(role="muted"), column()
        self.save = Button("Save as a preset…", self._ask_for_a_name, "quiet")
        self.forget = Button("Delete this preset", self._forget, "quiet")
        presets_row = row(self.save, self.forget, STRETCH)
        self.setLayout(
            column(self.choice, scrolled(self._summary, self._slot, presets_row, STRETCH))
        )
        self._context: tuple[tuple[Dof, ...], list[str], Recording | None] = ((), [], None)
        self.choice.currentIndexChanged.connect(self._show_form)

    @property
    def replayed(self) -> Recording | None:
        """The recording whose prompts are chosen, where they are."""
        return self._context[2] if self.choice.value is None else None

    def refresh(self) -> None:
        live = self._visit.live
        recording = live.source.recording if isinstance(live.source, Replay) else None
        labelled = recording and recording.is_labelled
        sensors = [channel.name for channel in live.info.auxiliary] if live.info else []
        context = (self._visit.patient.dofs, sensors, recording if labelled else None)
        if context != self._context:
            self._context = context
            self._offer(None)

    def _own(self) -> tuple[Protocol, ...]:
        return self._visit.preferences.get(_OWN_PRESETS, tuple[Protocol, ...], ())

    def _offer(self, chosen: Protocol | None) -> None:
        from_file = [(None, replayed.TITLE)] if self._context[2] else []
        self.choice.offer([*from_file, *((each, each.name) for each in (*presets(), *self._own()))])
        self.choice.choose(chosen)
        self._show_form()

    def _show_form(self) -> None:
        protocol = self.choice.value
        clear(self._slot)
        self.form = protocol and ProtocolForm(protocol, *self._context[:2])
        if self.form:
            self._slot.addWidget(self.form)
            self.form.changed.connect(self.changed)
        from_file = "Plays the recording from its start, and takes its labels as the prompts."
        self._summary.setText(protocol.summary if protocol else from_file)
        self.save.setVisible(protocol is not None)
        self.forget.setVisible(protocol in self._own())
        self.changed.emit()

    def _ask_for_a_name(self) -> None:
        if not self.form:
            return
        protocol, name = self.form.protocol(), QLineEdit(maxLength=60)

        def save() -> None:
            wanted = name.text().strip()
            if not wanted or wanted in (preset.name for preset in presets()):
                raise MyoFitError("Type a name that no built-in preset has.")
            own = replace(protocol, name=wanted, summary="One of this clinic's own presets.")
            others = [preset for preset in self._own() if preset.name != wanted]
            self._visit.preferences.set(_OWN_PRESETS, [*others, own])
            self._offer(own)

        Dialog(self, "Save as a preset", form(("Name", name)), verb="Save", action=save).open()

    def _forget(self) -> None:
        kept = [preset for preset in self._own() if preset != self.choice.value]
        self._visit.preferences.set(_OWN_PRESETS, kept)
        self._offer(presets()[0])
