"""The one gate between commands and a device that moves."""

from collections.abc import Sequence
from threading import RLock

from core.control.command import Command
from devices.outputs.output import Output, OutputError


class OutputSwitch:
    """Off until enabled. Any thread may use it, and a failure turns it off."""

    def __init__(self) -> None:
        self.title = ""
        self.problem = ""
        self._output: Output | None = None
        self._moving = False
        self._lock = RLock()

    @property
    def on(self) -> bool:
        return self._output is not None

    def enable(self, output: Output, title: str) -> None:
        """Take over an output that has been started."""
        with self._lock:
            self.disable()
            self._output, self.title, self.problem = output, title, ""

    def disable(self) -> None:
        with self._lock:
            output, self._output, self._moving = self._output, None, False
        if output:
            output.stop()

    def send(self, commands: Sequence[Command], step_s: float) -> None:
        with self._lock:
            if not self._output or not commands:
                return
            try:
                self._moving = True
                for command in commands:
                    self._output.send(command, step_s)
            except OutputError as error:
                self.problem = str(error)
                self.disable()

    def halt(self) -> None:
        with self._lock:
            if self._output and self._moving:
                self._moving = False
                self._output.halt()
