"""What a column holds, judged by its label and unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.formats.contents import Column, listed
from core.formats.options import ColumnRole, ReadOptions
from core.movements import STANDARD_MOVEMENTS, normalise
from core.recording import Auxiliary, Role

VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_SPELLINGS = {
    "V": "v volt volts",
    "mV": "mv millivolt millivolts",
    "uV": "uv μv microvolt microvolts",
    "s": "s sec secs second seconds",
    "ms": "ms msec millis milliseconds",
    "us": "us μs usec micros microseconds",
    "ns": "ns nanoseconds",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_MECHANICAL = ("g", "m/s2", "m/s^2", "m/s²", "deg", "°", "degrees", "rad", "deg/s", "°/s", "rad/s",
               "n", "nm", "kg", "mm", "ut", "μt")  # fmt: skip
_PLAIN_UNITS = ("%", "counts", "a.u.", "adc")
_LONGEST_HEADING = 200
_FACT = re.compile(r"[a-zA-Z_]{3,12}=")
_BRACKETED = re.compile(r"(.*)[(\[]([^()\[\]]{1,14})[)\]]")
_SUFFIXED = re.compile(r"(.+)[_/ ]([^_/ ]{1,14})")

_PREFIXES: dict[Role, str] = {
    "reference": "ref_",
    "prompt": "prompt_",
    "accelerometer": "acc_",
    "other": "aux_",
}
_WHOLE_LABELS: dict[ColumnRole, str] = {
    "time": "t x seconds sec ms millis micros zeit temps tiempo",
    "movement": "movement movements label labels class gesture stimulus motion",
    "effort": "effort",
    "run": "run repetition rep",
    "ignore": "n i id no nr row frame trial subject patient session sample samples seq",
}
_WORDS: dict[ColumnRole, str] = {
    "time": "time times timestamp timestamps stamp datetime clock",
    "accelerometer": "acc accel accx accy accz accelerometer acceleration ax ay az",
    "ignore": "index idx counter count sequence packet package ramp buffer battery status trigger "
    "trig marker markers event sync digital unused used other date unnamed imu gyro gyr gyrox "
    "gyroy gyroz gyroscope gx gy gz mag magx magy magz magnetometer quat quaternion quaternions "
    "orientation roll pitch yaw temperature impedance",
    "emg": "emg semg exg",
    "other": "force torque angle angles glove goniometer load position aux ecg ekg eog",
}


def standard_unit(text: str) -> str:
    return _UNITS.get(text.strip().casefold(), text.strip())


def split_unit(heading: str) -> tuple[str, str]:
    """Part 'emg1 (mV)', 'X[s]' or 'time_ms' into a label and a unit."""
    if _FACT.match(heading):
        return heading, ""
    heading = " ".join(unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]).split())
    if (found := _BRACKETED.fullmatch(heading)) and is_unit(found[2]):
        return found[1].strip(), standard_unit(found[2])
    found = _SUFFIXED.fullmatch(heading)
    if found and found[2].casefold() in _UNITS:
        unit = standard_unit(found[2])
        if recognise(found[1])[0] == ("emg" if unit in VOLTS else "time"):
            return found[1], unit
    return heading, ""


def is_unit(text: str) -> bool:
    return text.strip().casefold() in (*_UNITS, *_MECHANICAL, *_PLAIN_UNITS)


def label_of(channel: Auxiliary) -> str:
    """The heading of an auxiliary channel in the table format."""
    return "effort" if channel.role == "effort" else _PREFIXES[channel.role] + channel.name


def recognise(label: str, unit: str = "") -> tuple[ColumnRole | None, str]:
    """The role that a label states, if it states one, and the channel's name."""
    if _FACT.match(label):
        return "ignore", label
    for own, prefix in _PREFIXES.items():
        if found := re.fullmatch(f"(?i){prefix[:-1]}[_ -]+(.+)", label):
            name = found[1]
            if label.startswith(prefix) and normalise(name) not in STANDARD_MOVEMENTS:
                return own, name
            return own, normalise(name) if own in ("reference", "prompt") else label
    for role, labels in _WHOLE_LABELS.items():
        if label.casefold() in labels.split():
            return role, label.casefold()
    # Delsys puts the sensor's name, which people choose, before a colon.
    for part in (label.rpartition(":")[2], label):
        words = set(re.findall(r"[a-z]+", re.sub(r"([a-z]{2})([A-Z])", r"\1 \2", part).casefold()))
        for role, known in _WORDS.items():
            if words.intersection(known.split()):
                return role, label
    if unit.casefold() in _MECHANICAL:
        return "accelerometer" if unit.casefold() == "g" else "other", label
    return "time" if unit in SECONDS else None, label


def guess_columns(
    labels: Sequence[str],
    units: Sequence[str],
    options: ReadOptions,
    notes: list[str],
    hints: Sequence[ColumnRole | None] = (),
) -> list[Column]:
    """Columns that nothing explains are EMG, unless others are labelled as EMG.

    A hint is the role that the rest of the file suggests, and counts where the label says nothing.
    """
    stated = [recognise(label, unit) for label, unit in zip(labels, units, strict=True)]
    roles = [
        role or hint for (role, _), hint in zip(stated, hints or [None] * len(stated), strict=True)
    ]
    fallback: ColumnRole = "ignore" if "emg" in roles else "emg"
    columns = [
        Column(label, name, role or fallback, standard_unit(unit))
        for label, (_, name), role, unit in zip(unique(labels), stated, roles, units, strict=True)
    ]
    guessed = [
        column.label
        for column, role in zip(columns, roles, strict=True)
        if not role and not options.role_of(column.label, column.name)
    ]
    if guessed:
        verdict = "Taken as EMG" if fallback == "emg" else "Left out"
        notes.append(f"{verdict}, since the file does not say what they hold: {listed(guessed)}.")
    return corrected(columns, options)


def corrected(columns: Iterable[Column], options: ReadOptions) -> list[Column]:
    return [replace(c, role=options.role_of(c.label, c.name) or c.role) for c in columns]


def unique(names: Iterable[str]) -> list[str]:
    """Number the names that come again."""
    counts: Counter[str] = Counter()
    taken: dict[str, None] = {}
    for name in names:
        candidate = name
        while candidate in taken:
            counts[name] += 1
            candidate = f"{name} #{counts[name] + 1}"
        taken[candidate] = None
    return list(taken)
