"""Opens any file that holds a recording."""

from dataclasses import dataclass
from pathlib import Path

from core.errors import MyoFitError
from core.formats.table import read_table
from core.recording import Recording


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file, where the file is silent or wrong."""

    rate_hz: float | None = None


def read_recording(path: Path, options: ReadOptions | None = None) -> Recording:
    if not path.is_file():
        raise MyoFitError(f"{path} does not exist; check the name and the folder.")
    return read_table(path)
