"""The options of every command that reads a recording."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.recording import Recording


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rate", type=float, metavar="HZ", help="the file's sampling rate")


def read(path: Path, options: argparse.Namespace) -> "Recording":
    from core.formats.reader import ReadOptions, read_recording

    return read_recording(path, ReadOptions(rate_hz=options.rate))
