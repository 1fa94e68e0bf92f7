from collections.abc import Callable, Mapping
from typing import Any

from app.pages.fit.analysis import Analysis
from app.pages.fit.bench import Bench
from app.widgets.table import Table
from core.decoders.detector_accuracy import Accuracy, detector_accuracies
from core.decoders.settings import FitSettings
from core.errors import MyoFitError
from core.evaluation.detectors import HEADINGS, detector_rows, detector_sentence, has_combinations
from core.job import Job


class DetectorView(Analysis):
    promise = (
        "Context-dependent control (CDE) must tell a combined movement from a single one. This "
        "scores the eight novelty detectors that it can use."
    )
    verb = "Compare the detectors"

    def __init__(self, bench: Bench) -> None:
        self.table = Table(*HEADINGS)
        super().__init__(bench, (self.table, 1))

    def plan(self) -> tuple[object, Callable[[Job], Any]]:
        if not has_combinations(self.bench.recordings):
            raise MyoFitError(
                "It needs recorded combinations beside single movements, as a radial protocol "
                "with 8 or 16 directions has."
            )
        decoder = self.visit.decoder
        own = decoder.settings if decoder and decoder.settings.decoder == "cde" else None
        return self.on_recordings(detector_accuracies, own or FitSettings("cde"))

    def show_result(self, result: Mapping[str, Accuracy]) -> str:
        self.table.fill(detector_rows(result))
        return f"{detector_sentence(result)} Choose one under Advanced when you fit CDE yourself."
