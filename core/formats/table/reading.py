"""Reads a text table with one row for each sample."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.arrays import Array
from core.errors import MyoFitError
from core.formats import facts
from core.formats.alignment import mark_lost
from core.formats.contents import Column, Contents, signal_places
from core.formats.options import ReadOptions
from core.formats.table.delsys import read_delsys
from core.formats.table.headings import Headings, read_headings
from core.formats.table.layout import find_layout
from core.formats.table.rows import RowReader, Rows
from core.formats.table.timing import Timing, measure
from core.formats.table.trials import Labels, effort_as_share

_MYO_CHANNELS, _MYO_RATE_HZ, _MYO_FULL_SCALE = 8, 200, 127
_RATE_AGREEMENT = 0.05


def read_table(path: Path, options: ReadOptions) -> Contents:
    notes: list[str] = []
    layout = find_layout(path, notes)
    if not layout.header:
        notes.append(f"There is no header above the samples on line {layout.first_line}.")
    headings = read_headings(path, layout, options, notes)
    columns = headings.columns
    times = [place for place, column in enumerate(columns) if column.role == "time"]
    texts = {key: place for place, column in enumerate(columns) if (key := _text_key(column))}
    labels = [column.label for column in columns]
    signals = signal_places(columns)
    rows = RowReader(path, layout, labels, signals, times, list(texts.values()), notes).read()
    if headings.format == "Delsys":
        contents = read_delsys(path, headings, rows, notes)
        mark_lost(contents.values[:], notes)
        return contents
    contents = Contents(headings.format, columns, rows.signals, None, notes=notes)
    facts.describe(path, contents, headings.facts)
    problem = _settle_rate(path, contents, headings, rows, options)
    try:
        _label(path, contents, rows, Labels(path, rows, list(texts)), options)
    except MyoFitError as error:
        problem = str(error)
    contents.problem = rows.problem or problem
    mark_lost(rows.signals, notes, rows.lines)
    _name_channels(contents, headings)
    return contents


def _text_key(column: Column) -> str:
    if column.role in ("movement", "run"):
        return column.role
    if column.role == "ignore" and column.label.casefold() == "trial":
        return "trial"
    return column.label if set(facts.parse([column.label])) & set(facts.TRIAL_KEYS) else ""


def _settle_rate(
    path: Path, contents: Contents, headings: Headings, rows: Rows, options: ReadOptions
) -> str:
    """Even times decide, then a rate in the title lines, then uneven times. Returns any problem."""
    clock = next((column for column in contents.columns if column.role == "time"), None)
    timing = measure(rows.times[:, 0], clock, rows.lines) if clock else Timing()
    stated, measured = headings.rate_hz, timing.rate_hz
    contents.notes += timing.notes
    contents.rate_hz = measured if timing.even or not stated else stated
    if timing.fault:
        if not stated and options.rate_hz is None:
            return (
                f"{path} {timing.fault}; correct the times, or give the sampling rate (--rate) to "
                "take the rows as evenly spaced."
            )
        contents.notes.append(f"The file {timing.fault}; its rows are taken as evenly spaced.")
    elif stated and measured and abs(measured - stated) > _RATE_AGREEMENT * stated:
        contents.rate_notes.append(
            f"The title says {stated:g} Hz and the times show {measured:g} Hz; "
            f"{contents.rate_hz:g} Hz is used."
        )
    elif measured and not stated and not timing.even:
        source = "from uneven or rounded times"
        if _is_myo(contents.columns, rows.signals, measured):
            contents.format, source = "Myo", "since this looks like a Myo armband"
            contents.rate_hz, contents.full_scale = _MYO_RATE_HZ, _MYO_FULL_SCALE
        contents.rate_notes.append(f"The rate is taken as {contents.rate_hz:g} Hz, {source}.")
    return ""


def _is_myo(columns: list[Column], signals: Array, rate_hz: float) -> bool:
    emg = [column.role == "emg" for column in columns if column.is_signal]
    if sum(emg) != _MYO_CHANNELS or abs(rate_hz / _MYO_RATE_HZ - 1) > _RATE_AGREEMENT:
        return False
    return np.array_equal(signals[:, emg], signals[:, emg].astype(np.int8))


def _label(
    path: Path, contents: Contents, rows: Rows, labels: Labels, options: ReadOptions
) -> None:
    signals = [column for column in contents.columns if column.is_signal]
    efforts = (rows.signals[:, at] for at, column in enumerate(signals) if column.role == "effort")
    effort = next(efforts, None)
    if effort is not None:
        effort[np.isnan(effort) & ~labels.moving()] = 0
        effort_as_share(path, effort, rows.lines, contents.notes)
    empty = np.isnan(rows.signals)
    if empty.any():
        row, at = np.unravel_index(np.argmax(empty), empty.shape)
        remedy = "fill it in, write NaN for a lost sample, or leave the column out (--role)"
        where = f"under {signals[at].label} on line {rows.lines[row]}"
        raise MyoFitError(f"{path} has an empty cell {where}; {remedy}.")
    contents.trials = labels.trials(
        effort, options.rate_hz or contents.rate_hz or 1, contents.notes
    )


def _name_channels(contents: Contents, headings: Headings) -> None:
    """Channels without a name are numbered, and emg1 to emgN are put in the order of the ring."""
    columns = contents.columns
    places = [place for place, column in enumerate(columns) if column.role == "emg"]
    if headings.numbered:
        for number, place in enumerate(places, 1):
            columns[place] = replace(columns[place], name=f"emg{number}")
    elif all(re.fullmatch(r"emg\d{1,4}", columns[place].label) for place in places):
        ordered = sorted(places, key=lambda place: int(columns[place].label[3:]))
        if ordered != places:
            source = dict(zip(places, ordered, strict=True))
            signals = signal_places(columns)
            contents.values = contents.values[:].take(
                [signals.index(source.get(p, p)) for p in signals], 1
            )
            contents.columns = [columns[source.get(p, p)] for p in range(len(columns))]
