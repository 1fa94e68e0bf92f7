"""The context-dependent estimator: sequential or simultaneous by novelty (Amsuess et al. 2016)."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Array
from core.control.tuning import Tuning
from core.decoders.csp import CommonSpatialPatterns
from core.decoders.estimator import Estimates, Estimator
from core.decoders.examples import regression_examples
from core.decoders.inputs import Inputs, Patterns
from core.decoders.linear import LinearMap
from core.decoders.novelty import DETECTORS, Detector
from core.decoders.sequential import held_examples
from core.decoders.settings import FitSettings
from core.decoders.training import TrainingSet
from core.job import Job
from core.movements import Dof
from core.signal.front_end import Windows

_SINGLES_KEPT = 90
_MODES = ("rest", "sequential", "simultaneous")


class ContextDependent(Estimator):
    """simultaneous_dofs_ names the two DoFs that the regression drives."""

    name = "cde"
    title = "Context-dependent control (CDE)"
    summary = "One movement at a time for precision, and two joints at once when they are combined."
    features = ("logvar", "rms")
    has_modes = True

    @classmethod
    def objection(cls, dofs: Sequence[Dof], channels: Sequence[str], settings: FitSettings) -> str:
        if len(dofs) < 2:
            return "it needs movements of two DoFs; record another DoF or choose csp"
        if len(_chosen(dofs, settings)) != 2 or len(settings.simultaneous) > 2:
            names = ", ".join(dof.movements[0] for dof in dofs)
            return f"it moves two of the fitted DoFs at once; choose two of {names}"
        return ""

    def fit(self, training: TrainingSet, job: Job) -> None:
        self.gate_ = training.gate
        self.sequential_ = CommonSpatialPatterns()
        self.sequential_.fit(training, job.part(0, 0.3))
        self._fit_regression(training, job.part(0.3, 0.5))
        self._fit_detector(training, job.part(0.5, 1))

    def _fit_regression(self, training: TrainingSet, job: Job) -> None:
        dofs = _chosen(training.dofs, training.settings)
        self.simultaneous_dofs_ = [dof.name for dof in dofs]
        among = np.array([training.movements.index(name) for dof in dofs for name in dof.movements])
        examples = regression_examples(training, among)
        self.inputs_ = Inputs().fit(examples.windows)
        levels = examples.targets @ training.axes.T
        self.regression_ = LinearMap().fit(
            self.inputs_(examples.windows), levels, examples.folds, job
        )

    def _fit_detector(self, training: TrainingSet, job: Job) -> None:
        """The threshold passes most single movements of runs that the detector has not seen."""
        examples, recorded = held_examples(training, _WIDE), held_examples(training, widened=False)
        self.patterns_ = Patterns(training.features).fit(examples.windows)
        inputs, classes = self.patterns_(examples.windows), examples.targets.argmax(axis=1)

        def fitted(rows: Array) -> Detector:
            detector = DETECTORS[training.settings.novelty]()
            numbered = np.unique(classes[rows], return_inverse=True)[1]
            detector.fit(inputs[rows], examples.windows.rms[rows], numbered)
            return detector

        self.detector_ = fitted(np.ones(len(classes), bool))
        scores = []
        folds = np.unique(recorded.folds)
        for done, fold in enumerate(folds):
            job.report(done / len(folds), "Setting the threshold")
            rows = examples.folds != fold
            detector = fitted(rows) if set(classes[rows]) == set(classes) else self.detector_
            unseen = recorded.windows[recorded.folds == fold]
            scores.append(detector.score(self.patterns_(unseen), unseen.rms))
        self.threshold_ = float(np.percentile(np.concatenate(scores), _SINGLES_KEPT)) or 1.0

    def novelty(self, windows: Windows) -> Array:
        """Each window's novelty, as a multiple of the fitted threshold."""
        return self.detector_.score(self.patterns_(windows), windows.rms) / self.threshold_

    def predict(self, windows: Windows, tuning: Tuning) -> Estimates:
        novel = self.novelty(windows) > tuning.novelty
        values = np.where(
            novel[:, None],
            self.regression_(self.inputs_(windows)),
            self.sequential_.predict(windows, tuning).values,
        )
        modes = (self.gate_.opening(windows.rms) > 0) * (1 + novel)
        return Estimates(values, [_MODES[mode] for mode in modes.tolist()])


_WIDE = True


def _chosen(dofs: Sequence[Dof], settings: FitSettings) -> list[Dof]:
    if not settings.simultaneous:
        return sorted(dofs, key=lambda dof: not dof.two_sided)[:2]
    named = {name.casefold() for name in settings.simultaneous}
    return [dof for dof in dofs if named & {dof.name.casefold(), *dof.movements}]
