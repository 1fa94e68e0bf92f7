"""MyoFit's table format: one row a sample."""

import csv
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.errors import MyoFitError
from core.movements import normalise
from core.recording import Auxiliary, Recording, SignalInfo, Trial

_EFFORT_JUMP = 0.05


def read_table(path: Path) -> Recording:
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    channels = tuple(name for name in header if name.startswith("emg"))
    if "time" not in columns or not channels:
        raise MyoFitError(f"{path} needs a time column and emg1, emg2, ... columns.")
    extra = [name for name in header if name.startswith("ref_") or name == "effort"]
    auxiliary = tuple(
        Auxiliary(name.removeprefix("ref_"), "effort" if name == "effort" else "reference")
        for name in extra
    )
    samples = np.array([columns[name] for name in (*channels, *extra)], np.float32).T.copy()
    rate_hz = (len(rows) - 1) / (float(columns["time"][-1]) - float(columns["time"][0]))
    movement = np.array(columns.get("movement", [""] * len(rows)))
    run = np.array(columns.get("run", [1] * len(rows)), float).astype(int)
    effort = np.array(columns.get("effort", [0] * len(rows)), float)
    changes = (movement[1:] != movement[:-1]) | (np.diff(run) != 0)
    edges = [0, *np.flatnonzero(changes | (np.abs(np.diff(effort)) > _EFFORT_JUMP)) + 1, len(rows)]
    trials = tuple(
        Trial(int(start), int(stop), normalise(movement[start]), int(run[start]))
        for start, stop in pairwise(edges)
    )
    info = SignalInfo(round(rate_hz, 2), channels, auxiliary=auxiliary)
    return Recording(str(path), info, samples, trials)
