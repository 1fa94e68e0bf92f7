"""Both control signals of one try, and its path against the optimal one."""

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QWidget

from app.theme import SERIES
from app.widgets.layout import column
from app.widgets.plot import Plot, series_pen
from core.assessments.arrow import ArrowView
from core.assessments.arrow_geometry import optimal_end
from core.movements import Dof
from core.storage.documents import Side

_SHORTEST_S = 3.0


class ArrowPlots(QWidget):
    """Between two targets the last try stays in sight."""

    def __init__(self, across: bool = False) -> None:
        super().__init__()
        self.signals = Plot("Time (s)", "Control (% of range)")
        self.path = Plot("", "")
        layout = column(self.signals, self.path)
        if across:
            layout.setDirection(QBoxLayout.Direction.LeftToRight)
        self.setLayout(layout)
        self.signals.item.setYRange(-100, 100)
        self.path.item.setRange(xRange=(-100, 100), yRange=(-100, 100))
        self._dofs: tuple[Dof, ...] = ()
        self._drawn: object = None

    def reset(self, side: Side) -> None:
        """The path runs left and right as the arrow does."""
        self.path.item.invertX(side == "right")
        self._dofs, self._drawn = (), None

    def show_view(self, view: ArrowView) -> None:
        if view.dofs != self._dofs:
            self._name(view.dofs)
        if not view.signals or not view.target or view.signals[-1] is self._drawn:
            return
        self._drawn = view.signals[-1]
        signals, start = np.array(view.signals), view.signals[0][1:]
        times, poses = signals[:, 0], 100 * signals[:, 1:]
        best = 100 * np.array([start, optimal_end(start, view.target)])
        span_s = _SHORTEST_S * (1 + times[-1] // _SHORTEST_S)
        self.signals.item.setXRange(0, span_s, padding=0.02)
        for index, (curve, level) in enumerate(zip(self.curves, self._levels, strict=True)):
            curve.setData(times, poses[:, index])
            level.setData([0, span_s], [best[1, index]] * 2)
        self.taken.setData(*poses.T)
        self.optimal.setData(*best.T)
        self._goal.setData(*best[1:].T)

    def _name(self, dofs: tuple[Dof, Dof]) -> None:
        self._dofs = dofs
        self.signals.empty()
        self.path.empty()
        self.signals.item.setXRange(0, _SHORTEST_S, padding=0.02)
        self.curves = [self.signals.curve(index, dof.name) for index, dof in enumerate(dofs)]
        self._levels = [self.signals.curve(index, pen=series_pen(index, 1)) for index in (0, 1)]
        self.path.name_axes(*(f"{dof.name} (%)" for dof in dofs))
        self.taken, self.optimal = self.path.curve(0, "Path"), self.path.curve(1, "Optimal")
        self._goal = self.path.curve(1, pen=None, symbol="o", symbolBrush=SERIES[1], symbolPen=None)
