import argparse
import json
from pathlib import Path

from app.commands._reading import add_reading_arguments, read

HELP = "describe a recording"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> None:
    recording = read(options.file, options)
    info = recording.info
    facts = {
        "rate_hz": info.rate_hz,
        "channels": list(info.channels),
        "unit": info.unit,
        "duration_s": recording.duration_s,
        "movements": list(recording.labels),
        "references": list(info.columns("reference")),
        "simulated": info.simulated,
    }
    if options.json:
        print(json.dumps(facts))
        return
    for name, value in facts.items():
        print(f"{name}: {', '.join(value) if isinstance(value, list) else value}")
