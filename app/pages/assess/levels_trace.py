"""What the decoder put out during one stored try with the physical kit."""

import numpy as np

from app.widgets.plot import Plot
from core.assessments.results import Attempt


class LevelsTrace(Plot):
    def __init__(self) -> None:
        super().__init__("Time (s)", "Output (%)")

    def show_try(self, attempt: Attempt) -> None:
        self.empty()
        self._times = np.array(attempt.trace["time_s"])
        names = [name for name in attempt.trace if name != "time_s"]
        self._curves = [
            (self.curve(index, name), 100 * np.array(attempt.trace[name]))
            for index, name in enumerate(names)
        ]
        self.item.setRange(xRange=(0, self._times[-1]), yRange=(-100, 100))

    def draw_to(self, index: int) -> None:
        for curve, levels in self._curves:
            curve.setData(self._times[: index + 1], levels[: index + 1])
