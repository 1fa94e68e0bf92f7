"""Opens any file that holds a recording."""

from dataclasses import dataclass
from pathlib import Path

from core.errors import MyoFitError
from core.formats.ninapro import read_ninapro
from core.formats.table import read_table
from core.recording import Auxiliary, Recording, SignalInfo


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file, where the file is silent or wrong."""

    rate_hz: float | None = None


def read_recording(path: Path, options: ReadOptions | None = None) -> Recording:
    if not path.is_file():
        raise MyoFitError(f"{path} does not exist; check the name and the folder.")
    if path.suffix.lower() == ".mat":
        from scipy.io import loadmat

        found = read_ninapro(path, loadmat(path))
        kept = [c for c in found.columns if c.role != "ignore"]
        channels = tuple(c.name for c in kept if c.role == "emg")
        extra = tuple(Auxiliary(c.name, c.role) for c in kept if c.role != "emg")  # type: ignore[arg-type]
        info = SignalInfo(found.rate_hz or 0, channels, "", found.electrodes or "bipolar", 1, extra)
        return Recording(str(path), info, found.values[:][:, : len(kept)], found.trials)
    return read_table(path)
