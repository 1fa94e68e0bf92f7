"""What the outputs share that publish a posture and hear nothing back."""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace

from core.control.command import Command
from devices.outputs.output import Output, OutputError
from devices.outputs.posture import Posture, is_usable


class Broadcast(Output):
    """The posture outlasts stop and start, because the receiver's does too."""

    def __init__(self) -> None:
        self._posture = Posture()
        self._last: Command | None = None
        self._started = False

    def start(self) -> None:
        self.stop()
        self._open()
        self._started = True

    def send(self, command: Command, step_s: float) -> None:
        if not self._started:
            raise OutputError("The output is off; enable it first.")
        if not is_usable(command, step_s):
            self.halt()
            return
        self._posture.follow(command, step_s)
        self._last = command
        self._publish(command, halted=False)

    def halt(self) -> None:
        self._posture.hold()
        if self._last is None:
            return
        # The levels that mean "stay": no speed, or the same position.
        staying = self._last
        if staying.velocity:
            staying = replace(staying, levels=dict.fromkeys(staying.levels, 0.0))
        with suppress(OutputError):
            self._publish(staying, halted=True)

    def stop(self) -> None:
        if self._started:
            self.halt()
            self._started, self._last = False, None
            self._close()

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _publish(self, command: Command, halted: bool) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...
