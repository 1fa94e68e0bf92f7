"""The options of every command that reads a recording."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from app.commands._lists import word

if TYPE_CHECKING:
    from core.formats.options import ReadOptions
    from core.recording import Recording

# Spelled out, since importing the reader's own list would slow down help.
_ROLES = "emg, reference, prompt, effort, accelerometer, other, time, movement, run, ignore"


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where a file is silent or wrong")
    group.add_argument("--rate", type=_rate, metavar="HZ", help="the sampling rate")
    group.add_argument(
        "--unit", type=word, help="what the EMG values are in, such as mV; scales nothing"
    )
    group.add_argument("--electrode-type", choices=("bipolar", "monopolar", "envelope"))
    group.add_argument("--grid-rows", type=int, metavar="N", help="rings of electrodes on the arm")
    group.add_argument(
        "--role",
        type=_role,
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help=f"one of {_ROLES}; * in COLUMN matches anything; may be repeated",
    )
    group.add_argument(
        "--rename",
        type=_pair,
        action="append",
        default=[],
        metavar="OLD=NEW",
        help="rename a movement; an empty NEW takes the label away; may be repeated",
    )


def read(path: Path, options: argparse.Namespace, everything: bool = False) -> "Recording":
    """Whatever the reader had to assume is added to options.notes."""
    from core.formats.reader import read_recording

    return read_recording(path, _corrections(options, everything), _noter(path, options))


def read_calibrations(options: argparse.Namespace) -> list["Recording"]:
    """All of the files. A session's calibrations stay apart, since each has columns of its own."""
    from core.formats.reader import read_each

    recordings = []
    for place, path in enumerate(options.files):
        note = _noter(path, options)
        # A second copy would be scored against the first.
        if path.exists() and any(_same(path, other) for other in options.files[:place]):
            note("It is named more than once, and is used once.")
        else:
            recordings += read_each(path, _corrections(options), note)
    return recordings


def _same(path: Path, other: Path) -> bool:
    return other.exists() and path.samefile(other)


def _corrections(options: argparse.Namespace, everything: bool = False) -> "ReadOptions":
    from core.formats.options import ReadOptions

    return ReadOptions(
        options.rate,
        options.unit,
        options.electrode_type,
        options.grid_rows,
        dict(options.role),
        dict(options.rename),
        everything,
    )


def _noter(path: Path, options: argparse.Namespace) -> Callable[[str], None]:
    return lambda sentence: options.notes.append(f"note on {path}: {sentence}")


def _rate(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a rate in Hz, such as 1000")


def _pair(text: str) -> tuple[str, str]:
    name, _, value = word(text).rpartition("=")
    if not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs a name and an equals sign")
    return name.strip(), value.strip()


def _role(text: str) -> tuple[str, str]:
    column, role = _pair(text)
    if role.lower() not in _ROLES.split(", "):
        raise argparse.ArgumentTypeError(f"{role!r} is not one of {_ROLES}")
    return column, role.lower()
