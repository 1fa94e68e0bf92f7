"""How much a file may hold. Parsers ask before they set memory aside."""

from pathlib import Path

from core.errors import MyoFitError

LOWEST_RATE_HZ = 10
HIGHEST_RATE_HZ = 50_000
MOST_CHANNELS = 1024
MOST_COLUMNS = 4096
MOST_HOURS = 24
MOST_VALUES = 500_000_000
MOST_BYTES = 4_000_000_000
MOST_TRIALS = 100_000


def check_bytes(path: Path, size: int) -> None:
    _check(path, size, MOST_BYTES, "bytes of data", "split it into shorter recordings")


def check_columns(path: Path, count: int) -> None:
    _check(path, count, MOST_COLUMNS, "columns", "save it with one row for each sample")


def check_channels(path: Path, count: int) -> None:
    _check(path, count, MOST_CHANNELS, "EMG channels", "leave some of them out")


def check_values(path: Path, samples: int, columns: int) -> None:
    _check(path, samples * columns, MOST_VALUES, "values", "split it into shorter recordings")


def check_duration(path: Path, duration_s: float) -> None:
    _check(path, duration_s / 3600, MOST_HOURS, "hours of signal", "check the rate, or split it")


def check_trials(path: Path, count: int) -> None:
    _check(path, count, MOST_TRIALS, "changes of label", "check which column holds the movements")


def is_usable_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ


def _check(path: Path, found: float, most: int, what: str, remedy: str) -> None:
    if found > most:
        raise MyoFitError(f"{path} holds more than MyoFit's limit of {most:,} {what}; {remedy}.")
