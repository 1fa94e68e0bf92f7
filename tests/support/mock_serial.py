"""A board that prints lines of numbers, on a pseudo-terminal."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from mock_amplifier import MockAmplifier

from devices.sources.serial_lines import SERIAL_LINES


class Terminal:
    """A pseudo-terminal that keeps its name when it is unplugged and plugged in again."""

    def __init__(self):
        self._tty = pytest.importorskip("tty", reason="needs pseudo-terminals")
        self._folder = tempfile.TemporaryDirectory()
        self._link = Path(self._folder.name, "port")
        self._ends = ()
        self.name = str(self._link)
        self.plug_in()

    def plug_in(self):
        if not self._ends:
            self._ends = device, port = os.openpty()
            self._tty.setraw(port)
            os.set_blocking(device, False)
            self._link.symlink_to(os.ttyname(port))

    def write(self, data):
        with suppress(BlockingIOError):
            return os.write(self._ends[0], data)
        return 0

    def read(self):
        with suppress(BlockingIOError):
            return os.read(self._ends[0], 4096)
        return b""

    def unplug(self):
        self._link.unlink(missing_ok=True)
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)

    def close(self):
        self.unplug()
        self._folder.cleanup()


def counted_line(counter, values):
    return ",".join(f"{value:g}" for value in (counter % 256, *values))


class MockSerialBoard(MockAmplifier):
    """`line(counter, values)` gives the text of one sample."""

    kind = SERIAL_LINES

    def __init__(self, feed=None, speed=1.0, line=counted_line):
        super().__init__(feed, speed)
        self.line = line
        self._terminal = Terminal()
        self._unsent = b"Board ready\r\n"
        self.values = {"port": self._terminal.name, "rate_hz": 500.0, "unit": "µV"}
        self._begin(500)

    def __exit__(self, *details):
        try:
            super().__exit__(*details)
        finally:
            self._terminal.close()

    def _attend(self):
        self._terminal.plug_in()

    def _send(self, samples, counters):
        for counter, values in zip(counters, samples, strict=True):
            self._unsent += self.line(counter, values).encode("latin-1") + b"\r\n"
        self._unsent = self._unsent[self._terminal.write(self._unsent[:-5]) :]

    def _hang_up(self):
        self._terminal.unplug()
