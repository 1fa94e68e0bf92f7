from collections.abc import Callable
from typing import Any

from app.pages.fit.analysis import Analysis
from app.pages.fit.bench import Bench
from app.pages.fit.score_plot import ScorePlot
from core.evaluation.cross_validation import require_r2
from core.evaluation.learning import LearningCurve, learning_curve
from core.job import Job


class LearningView(Analysis):
    promise = (
        "The decoder in use is fitted on less and less of the calibration, to see whether its "
        "score is still growing."
    )
    verb = "Would another run help?"

    def __init__(self, bench: Bench) -> None:
        self.plot = ScorePlot("Calibration time that was fitted (s)")
        super().__init__(bench, (self.plot, 1))

    def plan(self) -> tuple[object, Callable[[Job], Any]]:
        require_r2(self.settings_in_use())
        return self.on_recordings(learning_curve, self.settings_in_use())

    def show_result(self, result: LearningCurve) -> str:
        self.plot.show_curves({"": [(point.time_s, point.r2) for point in result.points]})
        self.plot.setVisible(bool(result.points))
        return result.sentence
