from collections.abc import Mapping, Sequence

from app.theme import SERIES
from app.widgets.plot import Plot

_SYMBOLS = ("o", "t")
_LEAST_SPAN, _LOWEST = 0.2, -0.5


class ScorePlot(Plot):
    """Held-out r² at a few points. The scale is never so fine that noise looks like a trend."""

    def __init__(self, bottom: str) -> None:
        super().__init__(bottom, "Held-out r² (1 is perfect)")
        self.item.showGrid(y=True, alpha=0.3)

    def show_curves(self, curves: Mapping[str, Sequence[tuple[float, float]]]) -> None:
        self.empty()
        for index, (name, points) in enumerate(curves.items()):
            if points:
                marks = {"symbol": _SYMBOLS[index], "symbolBrush": SERIES[index], "symbolPen": None}
                self.curve(index, name, **marks).setData(*zip(*points, strict=True))
        scores = [r2 for points in curves.values() for _, r2 in points]
        lowest = max(min([*scores, 1 - _LEAST_SPAN]), min(_LOWEST, max(scores, default=0) - 0.5))
        self.item.setYRange(lowest, 1, padding=0.06)
