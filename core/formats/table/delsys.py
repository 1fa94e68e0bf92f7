"""Delsys exports, where each column has a rate of its own and slower ones end early."""

from pathlib import Path

import numpy as np

from core.formats.alignment import on_one_clock
from core.formats.contents import Contents, damaged, signal_places
from core.formats.table.headings import Headings
from core.formats.table.rows import Rows
from core.formats.table.timing import measure


def read_delsys(path: Path, headings: Headings, rows: Rows, notes: list[str]) -> Contents:
    columns = headings.columns
    clocks = [place for place, column in enumerate(columns) if column.role == "time"]
    signals, rates = [], []
    for values, place in zip(rows.signals.T, signal_places(columns), strict=True):
        length = int(np.sum(~np.isnan(values)))
        if np.isnan(values[:length]).any():
            line = rows.lines[np.argmax(np.isnan(values))]
            raise damaged(path, f"{columns[place].label} has an empty cell on line {line}")
        rate_hz = headings.rates.get(place)
        if not rate_hz and (own := [at for at, clock in enumerate(clocks) if clock < place]):
            times = rows.times[:length, own[-1]]
            rate_hz = measure(times, columns[clocks[own[-1]]], rows.lines).rate_hz
        if not rate_hz or not length:
            raise damaged(path, f"{columns[place].label} has no samples or no rate")
        signals.append(values[:length])
        rates.append(rate_hz)
    if headings.promised_rows > len(rows.lines) and not rows.problem:
        notes.append(
            f"The header promises {headings.promised_rows} samples and the file holds "
            f"{len(rows.lines)}; it may have been cut short."
        )
    samples, fastest = on_one_clock(path, columns, signals, rates, notes)
    return Contents("Delsys", columns, samples, fastest, notes=notes, problem=rows.problem)
