import argparse
from pathlib import Path

from app.commands._output import print_json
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
        "electrodes": info.electrodes,
        "grid_rows": info.rows,
        "runs": len({trial.run for trial in recording.kept_trials}),
        "simulated": info.simulated,
    }
    if options.json:
        print_json(facts)
        return
    for name, value in facts.items():
        print(f"{name}: {_in_words(value)}")


def _in_words(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.8g}" if isinstance(value, float) else str(value) or "not stated"
