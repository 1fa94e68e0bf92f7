"""Recordings in, decoder out."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.decoders.decoder import Decoder
from core.decoders.registry import ESTIMATORS
from core.decoders.training import collect
from core.errors import MyoFitError
from core.job import UNWATCHED, Job
from core.movements import is_single
from core.recording import Recording
from core.signal.front_end import Processing
from core.signal.mains import detect_mains


@dataclass(frozen=True)
class FitSettings:
    """With no movements named, all are fitted. Excluded channels add to the recordings' own."""

    decoder: str
    movements: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    seed: int = 0


def fit_decoder(
    recordings: Sequence[Recording], settings: FitSettings, job: Job = UNWATCHED
) -> Decoder:
    if settings.decoder not in ESTIMATORS:
        raise MyoFitError(
            f"There is no decoder named {settings.decoder}; choose from {', '.join(ESTIMATORS)}."
        )
    estimator = ESTIMATORS[settings.decoder]()
    info = recordings[0].info
    opening = recordings[0].samples[: round(20 * info.rate_hz)][:, : len(info.channels)]
    processing = Processing(
        mains_hz=detect_mains(opening, info.rate_hz),
        features=estimator.features,
        excluded=tuple(dict.fromkeys(settings.excluded + recordings[0].excluded)),
    )
    recorded = [name for recording in recordings for name in recording.movements if is_single(name)]
    training = collect(recordings, processing, settings.movements or recorded, job.part(0, 0.3))
    estimator.fit(training, job.part(0.3, 1))
    return Decoder(estimator, info, processing, training.outputs, training.dofs)
