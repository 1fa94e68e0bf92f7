"""A real LSL outlet in another process, fed through a pipe. For confined tests only."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from confinement import require_confinement
from mock_amplifier import MockAmplifier

from devices.sources.lsl import LSL

EIGHT_EMG = tuple((f"emg{number}", "EMG", "microvolts") for number in range(1, 9))


class MockLslOutlet(MockAmplifier):
    """`channels` has a label, a type and a unit for each column of the feed. With `counter`, one
    more channel counts the samples."""

    kind = LSL

    def __init__(
        self,
        feed=None,
        speed=1.0,
        *,
        name="Mock EMG",
        stream_type="EMG",
        rate_hz=1000,
        channels=EIGHT_EMG,
        channel_format="float32",
        counter=True,
    ):
        require_confinement()
        super().__init__(feed, speed)
        self.values = {"stream": name}
        self.rate_hz = rate_hz
        self._counted = counter
        channels = [*channels, *[("Counter", "Misc", "")] * counter]
        self._description = json.dumps([name, stream_type, rate_hz, channel_format, channels])
        self._process = None
        self._attend()

    def _attend(self):
        if self._process is None:
            script = Path(__file__).with_name("lsl_outlet_process.py")
            self._process = subprocess.Popen(
                [sys.executable, script, self._description],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
            assert self._process.stdout.readline() == b"ready\n"
            self._begin(self.rate_hz)

    def _send(self, samples, counters):
        rows = np.column_stack([samples, counters % 65536]) if self._counted else samples
        self._process.stdin.write(rows.astype(np.float64).tobytes())
        self._process.stdin.flush()

    def _hang_up(self):
        process, self._process = self._process, None
        if process:
            process.kill()
            process.communicate()
