"""Stored keys and values as people read them."""

import math
import re
from typing import Any

from core.assessments.results import Attempt, Result
from core.movements import title

_UNITS = {"s": "s", "ms": "ms", "deg": "°", "bits": "bit", "cm": "cm", "mm": "mm", "share": "%"}
_SHARES = ("efficiency", "rate", "tolerance", "distance")
OUTCOMES = {"completed": "✓ Completed", "failed": "✗ Not completed", "signal lost": "⚠ Signal lost"}


def placed_title(result: Result) -> str:
    """The title, always with where the test was done."""
    if result.title.startswith("On-screen"):
        return result.title
    return f"{result.title}, {'with the physical kit' if result.physical else 'on screen'}"


def label_of(key: str) -> str:
    """The words of a snake_case key, without the unit that it may end in."""
    stem, _, suffix = key.rpartition("_")
    return (stem if stem and suffix in _UNITS else key).replace("_", " ").capitalize()


def text_of(key: str, value: Any, unit: str = "") -> str:
    """A value with the unit given, or else the one that its key ends in."""
    if isinstance(value, bool) or key == "typed_in":
        return "Yes" if value else "No"
    if isinstance(value, list | tuple):
        return ", ".join(text_of(key, each, unit) for each in value)
    if key == "movements":
        return title(value)
    if not isinstance(value, int | float):
        return str(value)[:1].upper() + str(value)[1:]
    suffix = key.rpartition("_")[2]
    unit = unit or ("%" if suffix in _SHARES else _UNITS.get(suffix, ""))
    number = round(100 * value, 1) if unit == "%" else round(value, 2)
    return f"{number:g}{'' if unit in ('', '°') else ' '}{unit}"


def time_text(attempt: Attempt) -> str:
    return f"{attempt.time_s:.2f} s" if attempt.time_s else "–"


def score_text(attempt: Attempt) -> str:
    """What came of a try with the physical kit."""
    if attempt.outcome != "completed":
        return OUTCOMES[attempt.outcome]
    if "blocks" in attempt.values:
        return f"{attempt.values['blocks']:g} block{'s' * (attempt.values['blocks'] != 1)}"
    return time_text(attempt) + (" (typed)" if attempt.values.get("typed_in") else "")


def read_number(text: str) -> float:
    """A number with a decimal point or comma, perhaps followed by s; NaN for anything else."""
    found = re.fullmatch(r"(\d+[.,]?\d*|[.,]\d+)\s*s?", text.strip())
    return float(found[1].replace(",", ".")) if found else math.nan
