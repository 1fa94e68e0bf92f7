"""Plays a recording as if it were live, round and round."""

from collections.abc import Callable
from pathlib import Path
from threading import Event

import numpy as np

from core.arrays import Array
from core.errors import MyoFitError
from core.recording import Recording, SignalInfo
from devices.sources.paced import BLOCK_S, PacedSource
from devices.sources.source import SourceError

_READ_AHEAD = 100


class Replay(PacedSource):
    """The notes say what had to be assumed about the file."""

    recording: Recording

    def __init__(self, file: str | Recording, speed: float = 1.0) -> None:
        super().__init__(speed)
        self._file = file
        self.notes: list[str] = []
        self.rewind()

    def start(self, cancel: Event) -> SignalInfo:
        if not isinstance(self._file, Recording):
            self._file = _open(self._file, self.notes.append)
        self.recording = self._file
        self._block = max(1, round(BLOCK_S * self.recording.info.rate_hz))
        self._block_s = self._block / self.recording.info.rate_hz
        self.restart_clock()
        return self.recording.info

    def rewind(self) -> None:
        self.restart_clock()
        self._position = 0
        self._ahead = np.empty((0, 0), np.float32)

    def next_block(self) -> Array:
        if not len(self._ahead):
            start = self._position % len(self.recording.samples)
            self._ahead = self.recording.samples[start : start + _READ_AHEAD * self._block]
            self._position = start + len(self._ahead)
        block, self._ahead = self._ahead[: self._block], self._ahead[self._block :]
        return block


def _open(file: str, note: Callable[[str], None]) -> Recording:
    from core.formats.reader import read_recording

    if not file:
        raise SourceError("No recording is chosen; choose a file to replay.")
    try:
        return read_recording(Path(file), note=note)
    except MyoFitError as error:
        raise SourceError(str(error)) from error
