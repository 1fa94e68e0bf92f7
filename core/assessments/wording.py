"""Stored keys and values as people read them."""

from typing import Any

from core.assessments.results import Attempt, Result

_UNITS = {"s": "s", "ms": "ms", "deg": "°", "bits": "bit", "cm": "cm", "mm": "mm", "share": "%"}
_SHARES = ("efficiency", "rate")
OUTCOMES = {"completed": "✓ Completed", "failed": "✗ Not completed", "signal lost": "⚠ Signal lost"}


def place(result: Result) -> str:
    return "Physical kit" if result.physical else "On screen"


def label_of(key: str) -> str:
    """The words of a snake_case key, without the unit that it may end in."""
    stem, _, suffix = key.rpartition("_")
    return (stem if stem and suffix in _UNITS else key).replace("_", " ").capitalize()


def text_of(key: str, value: Any, unit: str = "") -> str:
    """A value with the unit given, or else the one that its key ends in."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list | tuple):
        return ", ".join(text_of(key, each, unit) for each in value)
    if not isinstance(value, int | float):
        return str(value)
    suffix = key.rpartition("_")[2]
    unit = unit or ("%" if suffix in _SHARES else _UNITS.get(suffix, ""))
    number = round(100 * value, 1) if unit == "%" else round(value, 2)
    return f"{number:g}{'' if unit in ('', '°') else ' '}{unit}"


def time_text(attempt: Attempt) -> str:
    return f"{attempt.time_s:.2f} s" if attempt.time_s else "–"
