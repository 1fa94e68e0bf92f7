"""OT Bioelettronica's amplifiers on loopback. Each takes its format from the command it is sent."""

import numpy as np
from mock_amplifier import MockAmplifier
from mock_sockets import LOOPBACK, Wire, free_port

from devices.sources.otb_wireless import MUOVI, SESSANTAQUATTRO
from devices.sources.quattrocento import QUATTROCENTO


class _MockOtb(MockAmplifier):
    """`counts` maps a column of the stream to a constant that it carries."""

    def __init__(self, wire, feed, speed):
        super().__init__(feed, speed)
        self.counts = {}
        self._wire = wire
        self.values = {"address": LOOPBACK, "port": wire.port, "channels": "1-8"}

    def __exit__(self, *details):
        try:
            super().__exit__(*details)
        finally:
            self._wire.close()

    def _attend(self):
        self._wire.attend()
        while command := self._wire.take(self._command_bytes):
            self.commands.append(command)
            self._obey(command)

    def _send(self, samples, counters):
        frames = np.zeros((len(samples), self._width), np.int64)
        frames[:, : samples.shape[1]] = np.clip(np.round(samples / self._step), -32768, 32767)
        for column, count in self.counts.items():
            frames[:, column] = count
        frames[:, self._counter_column] = counters
        self._wire.send(frames.astype(self._dtype).tobytes(), hold_back=3)

    def _hang_up(self):
        self._wire.hang_up()


class MockQuattrocento(_MockOtb):
    """Like the real one, it goes on acquiring when the connection breaks."""

    kind = QUATTROCENTO
    _command_bytes, _dtype, _step, _counter_column = 40, "<i2", 0.508626, -8

    def __init__(self, feed=None, speed=1.0):
        super().__init__(Wire(), feed, speed)

    def _obey(self, command):
        remainder = 0
        for bit in np.unpackbits(np.frombuffer(command, np.uint8), bitorder="little").tolist():
            remainder = (remainder >> 1) ^ (0x8C * ((remainder ^ bit) & 1))
        assert remainder == 0, "wrong CRC"
        assert command[0] & 0x80
        if command[0] & 1:
            assert not self.streaming, "started twice without a stop"
            self._width = (120, 216, 312, 408)[command[0] >> 1 & 3]
            self._begin((512, 2048, 5120, 10240)[command[0] >> 3 & 3])
        else:
            self._wire.send(b"")
            self._end()


class _MockWireless(_MockOtb):
    _dtype, _step, _counter_column = ">i2", 0.2861, -1

    def __init__(self, feed, speed, plus):
        super().__init__(Wire(calls=free_port()), feed, speed)
        self._plus = plus
        self.values["plus"] = plus

    def _attend(self):
        if self._wire.attend():
            self._end()
        super()._attend()

    def _obey(self, command):
        if command[-1] & 1:
            self._go(int.from_bytes(command, "big"))
        else:
            self._end()
            self._hang_up()


class MockSessantaquattro(_MockWireless):
    kind = SESSANTAQUATTRO
    _command_bytes = 2

    def __init__(self, feed=None, speed=1.0, plus=True):
        super().__init__(feed, speed, plus)

    def _go(self, word):
        assert not word & 0x80BE, "only 16 bits at the default gain, started by GO, are mocked"
        emg = (8 << (word >> 11 & 3)) // (2 if word >> 8 & 7 == 1 else 1)
        self._width = emg + (8 if self._plus else 4)
        self._begin(500 << (word >> 13))


class MockMuovi(_MockWireless):
    kind = MUOVI
    _command_bytes = 1

    def __init__(self, feed=None, speed=1.0, plus=False):
        super().__init__(feed, speed, plus)

    def _go(self, word):
        assert word == 0x09
        self._width = 70 if self._plus else 38
        self._begin(2000)
