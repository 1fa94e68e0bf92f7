"""Recordings in, decoder out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.control.tuning import Tuning
from core.decoders.calibration import Calibration
from core.decoders.decoder import Decoder, Span
from core.decoders.labelling import dof_named
from core.decoders.measuring import measure
from core.decoders.options import features_of
from core.decoders.readout import MovementReadout, ReferenceReadout
from core.decoders.registry import method_named
from core.decoders.settings import FitSettings
from core.decoders.training import TrainingSet, prepare, wants_velocity
from core.errors import MyoFitError
from core.job import UNWATCHED, Job
from core.movements import Dof, degrees_of_freedom
from core.recording import Recording

__all__ = ["FitSettings", "fit_calibration", "fit_decoder", "measure"]

_LEAST_SHARE_OF_RANGE = 0.15


def fit_decoder(
    recordings: Sequence[Recording], settings: FitSettings, job: Job = UNWATCHED
) -> Decoder:
    calibration = measure(recordings, settings, job.part(0, 0.3))
    return fit_calibration(calibration, settings, job.part(0.3, 1))


def fit_calibration(
    calibration: Calibration, settings: FitSettings, job: Job = UNWATCHED
) -> Decoder:
    """Fit on these windows alone. They may be some runs or channels of what was measured."""
    job.report(0, "Fitting")
    estimator = method_named(settings.decoder)()
    features = features_of(settings, bool(calibration.references), len(calibration.signal.channels))
    calibration = calibration.of_features(features).of_channels(calibration.live_channels())
    if not estimator.regresses:
        windows = calibration.windows.with_auxiliary([])
        calibration = replace(calibration, windows=windows, accelerometers=())
    training = prepare(calibration, settings, estimator.regresses)
    if problem := estimator.objection(training.dofs, calibration.channels, settings):
        raise MyoFitError(f"{calibration.name} does not suit {estimator.name}: {problem}.")
    estimator.fit(training, job.part(0.05, 0.9))
    readout: MovementReadout | ReferenceReadout
    if training.references is None:
        readout, outputs, dofs, spans = MovementReadout(), training.movements, training.dofs, []
    else:
        readout, spans = ReferenceReadout(), _spans(training)
        outputs = tuple(channel.name for channel in calibration.references)
        dofs = _driven_dofs(outputs, spans, calibration.dofs)
    readout.fit(training, estimator, job.part(0.9, 1))
    preset = training.preset
    tuning = Tuning(
        smoothing_s=preset.smoothing_s, velocity=estimator.velocity or wants_velocity(settings)
    )
    averaged = max(1, round(preset.average_s / calibration.step_s))
    job.report(1, "Fitted")
    return Decoder(
        estimator,
        readout,
        calibration,
        settings,
        outputs,
        dofs,
        tuple(spans),
        averaged,
        tuning,
        tuning,
    )


def _spans(training: TrainingSet) -> list[Span]:
    lows, highs = np.nanpercentile(training.targets, [1, 99], axis=0) + training.neutral
    per_second = "/s" * wants_velocity(training.settings)
    spans = []
    for channel, low, rest, high in zip(
        training.calibration.references, lows, training.neutral, highs, strict=True
    ):
        # A direction that was never taken has only noise for its range, and drives nothing.
        least = _LEAST_SHARE_OF_RANGE * (high - low)
        low, high = (low if rest - low > least else rest), (high if high - rest > least else rest)
        spans.append(Span(float(low), float(rest), float(high), channel.unit + per_second))
    return spans


def _driven_dofs(
    names: tuple[str, ...], spans: list[Span], recorded: tuple[Dof, ...]
) -> tuple[Dof, ...]:
    """A reference named after a movement drives it and, below rest, its opposite."""
    movements: list[str] = []
    for name, span in zip(names, spans, strict=True):
        if dof := dof_named(name, recorded):
            movements += dof.movements if span.low < span.rest else (name,)
    return degrees_of_freedom(movements, recorded)
