"""The time of each target of an arrow test."""

import numpy as np
from PySide6.QtWidgets import QSizePolicy

from app.theme import SERIES
from app.widgets.plot import Plot, series_pen
from core.assessments.arrow_geometry import GROUPS
from core.assessments.comparison import paired_tries
from core.assessments.results import Attempt

_MISSED = "Missed"


def times_plot(done: list[Attempt], compared: bool) -> Plot:
    """With one control, time against difficulty; with two, B's time against A's."""
    longest_s = max(attempt.time_s for attempt in done)
    if compared:
        plot = Plot("Time with A (s)", "Time with B (s)")
        points = [(_series(a, b), a.time_s, b.time_s) for a, b in paired_tries(done)]
        plot.legend.setColumnCount(5)
        plot.curve(7, "Equally fast", pen=series_pen(7, 1)).setData([0, longest_s], [0, longest_s])
    else:
        plot = Plot("Difficulty (bit)", "Time (s)")
        points = [(_series(each), each.values["difficulty_bits"], each.time_s) for each in done]
    for name, symbol, colour in zip((*GROUPS, _MISSED), "ostx", SERIES, strict=False):
        if shown := np.array([point for series, *point in points if series == name]).T.tolist():
            curve = plot.curve(0, name, pen=None, symbol=symbol, symbolBrush=colour, symbolPen=None)
            curve.setData(*shown)
    plot.item.setYRange(0, longest_s, padding=0.08)
    plot.setMinimumHeight(180)
    plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return plot


def _series(*tries: Attempt) -> str:
    return tries[0].group if all(each.outcome == "completed" for each in tries) else _MISSED
