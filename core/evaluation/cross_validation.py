"""Fits on some runs and scores on the others. A fit tunes itself within its training runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from core.decoders.calibration import Calibration
from core.decoders.decoder import Decoder
from core.decoders.fitting import fit_calibration
from core.decoders.linear import complete
from core.decoders.registry import method_named
from core.decoders.settings import FitSettings
from core.errors import MyoFitError
from core.evaluation.folds import Folds, folds_of
from core.evaluation.metrics import r_squared
from core.evaluation.mixtures import Mixtures, mixtures_of
from core.evaluation.scoring import Outputs, Scored, Scores, score, switches_modes
from core.evaluation.truth import Truth, signed_axes, truth_of
from core.job import UNWATCHED, Job

# Given a fold's training windows and its number, the part of them to fit on.
Narrowing: TypeAlias = Callable[[Calibration, int], Calibration]


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """All decoders meet the same folds and the same truth."""

    calibration: Calibration

    @cached_property
    def folds(self) -> Folds:
        if not self.calibration.marks.usable.any():
            raise MyoFitError(
                f"{self.calibration.name} has too little signal to score; check the electrodes and "
                "record at least a second of each movement."
            )
        return folds_of(self.calibration)

    @cached_property
    def truth(self) -> Truth:
        return truth_of(self.calibration)

    @cached_property
    def mixtures(self) -> Mixtures | None:
        return mixtures_of(self.calibration, self.truth, self.folds)

    def training(self, fold: int) -> Calibration:
        return self.calibration.rows(self.folds.numbers != fold)

    def _decode(
        self, settings: FitSettings, job: Job, narrow: Narrowing | None
    ) -> tuple[dict[int, Decoder], Outputs]:
        """Each fold's decoder, and what they put out for the windows that they never saw."""
        folds, decoders, outputs = self.folds.each, {}, Outputs.blank(self.calibration)
        for done, fold in enumerate(folds):
            training = narrow(self.training(fold), fold) if narrow else self.training(fold)
            part = job.part(done / len(folds), (done + 1) / len(folds))
            decoders[fold] = fit_calibration(training, settings, part)
            outputs.fill(decoders[fold], self.calibration, self.folds.numbers == fold)
        return decoders, outputs

    def narrowed(self, settings: FitSettings, job: Job, narrow: Narrowing) -> Scores:
        """There are no scores where the narrowed windows cannot be fitted."""
        try:
            return self.run(settings, job, narrow).scores
        except MyoFitError:
            return Scores()

    def run(
        self, settings: FitSettings, job: Job = UNWATCHED, narrow: Narrowing | None = None
    ) -> Scored:
        decoders, outputs = self._decode(settings, job, narrow)
        scored = score(next(iter(decoders.values())), self.calibration, self.truth, outputs)
        scored = replace(scored, optimistic=self.folds.optimistic)
        if scored.scores.r2 is None or not self.mixtures:
            return scored
        mixed = self._r2_with(self.mixtures, decoders, scored)
        return replace(scored, scores=replace(scored.scores, r2_with_mixtures=mixed))

    def _r2_with(
        self, mixtures: Mixtures, decoders: dict[int, Decoder], scored: Scored
    ) -> float | None:
        outputs = Outputs.blank(mixtures.calibration)
        for fold, decoder in decoders.items():
            outputs.fill(decoder, mixtures.calibration, mixtures.folds == fold)
        known = complete(mixtures.levels) & complete(outputs.levels)
        if not known.any():
            return None
        axes = np.column_stack(list(signed_axes(self.calibration.dofs).values()))
        weight = scored.reference.any(axis=1).sum() / known.sum()
        return r_squared(
            np.concatenate([scored.reference, mixtures.levels[known] @ axes]),
            np.concatenate([scored.estimate, outputs.levels[known] @ axes]),
            np.r_[np.ones(len(scored.reference)), np.full(known.sum(), weight)],
        )


def titled(job: Job, done: int, total: int, text: str) -> Job:
    """One of several equal steps of a job, under one caption."""
    part = job.part(done / total, (done + 1) / total)
    return Job(lambda fraction, _: part.progress(fraction, text), job.cancelled)


def require_r2(settings: FitSettings) -> None:
    method = method_named(settings.decoder)
    if switches_modes(method):
        raise MyoFitError(f"{method.title} has no r² to plot; choose another decoder.")
