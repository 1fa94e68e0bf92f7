"""The one gate between commands and a device that moves."""

from collections.abc import Sequence
from threading import RLock

from core.control.command import Command
from devices.outputs.output import Output, OutputError


class OutputSwitch:
    """Off until enabled. Any thread may use it, and a failure of the device turns it off.

    Stopping keeps the device connected, because a hand that is let go may open.
    """

    def __init__(self) -> None:
        self.title = ""
        self.problem = ""
        self.on = False
        self._output: Output | None = None
        self._moving = False
        self._lock = RLock()

    @property
    def holding(self) -> bool:
        return self._output is not None and not self.on

    def enable(self, output: Output, title: str) -> None:
        """Take over an output that has been started."""
        self.release()
        with self._lock:
            self._output, self.title, self.problem, self.on = output, title, "", True

    def stop(self) -> None:
        with self._lock:
            self.on = False
            self.halt()

    def go_on(self) -> None:
        with self._lock:
            self.on = self._output is not None

    def release(self) -> None:
        with self._lock:
            output, self._output = self._output, None
            self.on = self._moving = False
        if output:
            output.stop()

    def send(self, commands: Sequence[Command], step_s: float) -> None:
        with self._lock:
            if not self._output or not self.on or not commands:
                return
            try:
                for command in commands:
                    # In position mode, rest would open the hand.
                    if command.unreadable:
                        self.halt()
                    else:
                        self._moving = True
                        self._output.send(command, step_s)
            except OutputError as error:
                self.problem = str(error)
                self.release()

    def halt(self) -> None:
        """Stand still until the next command."""
        with self._lock:
            if self._output and self._moving:
                self._moving = False
                self._output.halt()
