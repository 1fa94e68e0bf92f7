"""Choosing a source and connecting to it."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from app.visit import Visit
from app.widgets.button import Button
from app.widgets.device_picker import DevicePicker
from app.widgets.layout import Card, Folded, column, panel
from app.widgets.text import Text
from core.errors import MyoFitError
from core.recording import Electrodes
from devices.acquisition import State
from devices.settings import DeviceKind
from devices.sources.combined import Combined
from devices.sources.registry import SIMULATOR, SOURCES
from devices.sources.source import Source

_CHOOSE = "Choose a source first."


def _no_source() -> Source:
    raise MyoFitError(_CHOOSE)


_NONE = DeviceKind("none", "Choose a source…", "The amplifier or armband that the electrodes are "
                   "plugged into.", (), _no_source, untried=False)  # fmt: skip
_NO_SENSORS = replace(_NONE, summary="Its channels are recorded beside the EMG, aligned in time.")


class SourceCard(Card):
    """The owner places the buttons, so that they stay in sight when a long form scrolls."""

    def __init__(self, visit: Visit, last_source: str) -> None:
        self._visit, self._live = visit, visit.live
        self.picker = DevicePicker((_NONE, *SOURCES.values()), visit.preferences, "source")
        sensors = (kind for kind in SOURCES.values() if kind is not SIMULATOR)
        self.second = DevicePicker((_NO_SENSORS, *sensors), visit.preferences, "second source")
        self.use_second = QCheckBox("Add angle or force sensors")
        self.advanced = Folded(self.use_second, self.second, title="Advanced: second source")
        self._choosing = panel(column(self.picker, self.advanced))
        self._facts, self._simulated = Text(), Text(role="badge")
        super().__init__("Source", self._simulated, self._choosing, self._facts)
        self.connect_button = Button("Connect", self._connect, "primary")
        self.disconnect_button = Button("Disconnect", self._live.disconnect_source)
        self._preselect(last_source)
        for picker in (self.picker, self.second):
            picker.choice.currentIndexChanged.connect(self.refresh)
        self.use_second.toggled.connect(self.refresh)

    @property
    def planned(self) -> tuple[Electrodes, int]:
        """The type and the rows, as far as the chosen source's form tells them."""
        values = self.picker.form.values()
        usual = "monopolar" if values.get("detection") == "monopolar" else "bipolar"
        return values.get("electrodes", usual), values.get("rows", 1)

    def connect_simulator(self) -> None:
        self._start(SIMULATOR.create({}), SIMULATOR.title)

    def refresh(self) -> None:
        live = self._live
        idle = live.state is State.STOPPED
        self._choosing.setVisible(idle)
        self.second.setVisible(self.use_second.isChecked())
        self.connect_button.setVisible(idle)
        no_second = self.use_second.isChecked() and self.second.kind is _NO_SENSORS
        reason = "Choose the second source first." if no_second else ""
        self.connect_button.block(
            (_CHOOSE if self.picker.kind is _NONE else reason) if idle else ""
        )
        self.disconnect_button.setVisible(not idle)
        self.disconnect_button.relabel("Cancel" if live.state is State.CONNECTING else "Disconnect")
        simulated = live.info.simulated if live.info else self.picker.kind is SIMULATOR
        misleading = simulated and not self._visit.patient.simulated
        self._simulated.say("Simulated: this is not the patient's signal." if misleading else "")
        self.show_facts()

    def show_facts(self) -> None:
        live, info = self._live, self._live.info
        if info and live.acquisition:
            lines = [
                live.source_title,
                f"{len(info.channels)} channels at {info.rate_hz:.6g} Hz",
                f"Unit: {info.unit or 'not stated'}",
                f"Lost samples: {live.acquisition.lost_samples}",
            ]
            self._facts.say("\n".join(lines), "")
        elif live.state is State.CONNECTING:
            self._facts.say(f"Connecting to {live.source_title}…", "muted")
        else:
            self._facts.say(
                "Not connected: see the message above." if live.problem else "", "error"
            )

    def _preselect(self, last_source: str) -> None:
        """A real patient gets the simulator only by choosing it."""
        choice = self.picker.choice
        if self._visit.patient.simulated:
            choice.choose(SIMULATOR.key)
            return
        for kind in SOURCES.values():
            if kind.title == last_source and kind is not SIMULATOR:
                choice.choose(kind.key)
        if self.picker.kind is SIMULATOR:
            choice.choose(_NONE.key)

    def _connect(self) -> None:
        source = self.picker.create_device()
        if self.use_second.isChecked():
            source = Combined(source, self.second.create_device())
        self._start(source, self.picker.kind.title)

    def _start(self, source: Source, title: str) -> None:
        self._visit.update_setup(replace(self._visit.setup, source=title))
        self._live.connect_source(source, title)
