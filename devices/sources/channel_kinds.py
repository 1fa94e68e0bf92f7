"""Tells the channels that ride along with a live signal from the signal itself."""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np

from core.arrays import Array
from core.recording import Auxiliary

Kind: TypeAlias = Literal["emg", "counter", "accelerometer", "accessory", "sensor", "unknown"]

_WORDS: dict[Kind, re.Pattern[str]] = {
    "counter": re.compile(r"counter|cnt|seq|sequence|packet|package|ramp|sample(index|number)?"),
    "accelerometer": re.compile(r"acc(el|eleration|elerometer)?[xyz]?"),
    "accessory": re.compile(
        r"time(stamps?)?|millis|micros|trig(ger)?|markers?|stim|events?|status|batt(ery)?|buffer"
        r"|imu|gyro?(scope)?[xyz]?|mag(netometer)?[xyz]?|quat(ernion)?[wxyz]?"
    ),
    "emg": re.compile(r"(s|hd|hds)?emg|exg"),
    "sensor": re.compile(r"aux|misc|ref|force|torque|angle|goniometer|position|glove"),
}


def kind_by_name(*names: str) -> Kind:
    words = re.findall(r"[a-z]+", " ".join(names).casefold())
    return next((kind for kind in _WORDS if any(map(_WORDS[kind].fullmatch, words))), "unknown")


def kind_by_values(values: Array) -> Kind:
    """A counter rises by one. A time stamp rises in a straight line, which no muscle does."""
    steps = np.diff(values)
    if np.mean(steps == 1) >= 0.75:
        return "counter"
    rise = values[-1] - values[0]
    bend = np.abs(values - np.linspace(values[0], values[-1], len(values))).max()
    return "accessory" if steps.min() >= 0 and bend < 0.15 * rise else "unknown"


def signal_columns(kinds: list[Kind]) -> list[int]:
    """The EMG, or in a stream without any, the angles or forces."""
    for wanted in (("emg", "unknown"), ("sensor",)):
        if columns := [column for column, kind in enumerate(kinds) if kind in wanted]:
            return columns
    return []


def auxiliary(name: str, kind: Kind, unit: str = "") -> Auxiliary:
    return Auxiliary(name, "accelerometer" if kind == "accelerometer" else "other", unit)


def distinct(names: Iterable[str]) -> list[str]:
    """A name that repeats gets its channel's number."""
    seen: list[str] = []
    for number, name in enumerate(names, 1):
        while name in seen:
            name = f"{name} ({number})"
        seen.append(name)
    return seen
