"""Turns on an output."""

from PySide6.QtWidgets import QWidget

from app.visit import Visit
from app.widgets.button import Button
from app.widgets.device_picker import DevicePicker
from app.widgets.dialog import Dialog
from app.widgets.text import Text
from app.worker import Worker
from core.job import Job
from devices.outputs.output import Output
from devices.outputs.registry import OUTPUTS


class OutputDialog(Dialog):
    def __init__(self, visit: Visit, parent: QWidget) -> None:
        self._visit = visit
        self.picker = DevicePicker(OUTPUTS, visit.preferences, "output")
        super().__init__(
            parent,
            "Drive a hand",
            Text(
                "The device moves only in Practise and Assess, while the decoder runs. The red "
                "Stop button and the Escape key stop it from any screen. Keep it clear of people "
                "until you have seen how it moves."
            ),
            self.picker,
            verb="Turn the output on",
            action=self._turn_on,
        )
        self._started: Output | None = None
        self._worker = Worker(self)
        self._worker.failed.connect(self.show_error)
        self._worker.changed.connect(lambda: self.confirm.block("Connecting…" * self._worker.busy))
        self.rejected.connect(self._give_up)

    def carry_out(self) -> None:
        self._turn_on()

    def _turn_on(self) -> None:
        output, title = self.picker.create_device(), self.picker.kind.title

        def start(job: Job) -> None:
            output.start()
            self._started = output
            if job.cancelled():
                output.stop()

        def enable(_: None) -> None:
            self._visit.live.outputs.enable(output, title)
            self.accept()

        self._worker.run(start, enable)

    def _give_up(self) -> None:
        self._worker.cancel()
        if self._started:
            self._started.stop()


class StoppedOutputDialog(Dialog):
    def __init__(self, visit: Visit, parent: QWidget) -> None:
        outputs = visit.live.outputs

        def let_go() -> None:
            outputs.release()
            self.accept()

        super().__init__(
            parent,
            "The output is stopped",
            Text(
                f"{outputs.title} stands still and keeps its grip. A hand may open once it is "
                "disconnected, so take away what it holds first."
            ),
            Button("Disconnect it", let_go),
            verb="Let it move again",
            action=outputs.go_on,
        )
