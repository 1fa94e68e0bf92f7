"""Does an earlier decoder still fit, and what did recalibrating it gain?"""

from dataclasses import replace

import numpy as np

from core.decoders.decoder import Decoder
from core.decoders.measuring import measure_one
from core.decoders.recalibration import recalibrate
from core.errors import MyoFitError
from core.evaluation.cross_validation import CrossValidation, titled
from core.evaluation.scoring import Scored, Scores, score_decoder
from core.evaluation.standing import Standing
from core.evaluation.wording import percent
from core.job import UNWATCHED, Job
from core.movements import title
from core.recording import Recording

# MyoFit's own rule of thumb, and no clinical norm.
_ALLOWED_LOSS, _ALLOWED_R2_LOSS, _LEAST_RIGHT = 0.1, 0.25, 0.5
_COMPARED_SAMPLES = 200


def check_decoder(
    name: str, decoder: Decoder, key: str, recording: Recording, job: Job = UNWATCHED
) -> Standing:
    today = score_recording(decoder, recording, job.part(0, 0.2))
    if today.scores.right_movement is None:
        raise MyoFitError(
            "The check shows no contraction above rest; look at the electrodes, then check again."
        )
    validation = CrossValidation(decoder.calibration)
    try:
        part = titled(job.part(0.2, 1), 0, 1, "Scoring its own calibration")
        then = validation.run(decoder.settings, part)
    except MyoFitError:
        then = None
    losses = _losses(then.scores if then else Scores(), _recognised(then) if then else {}, today)
    verdict = (
        f"The decoder no longer fits: {losses[0]}. Recalibrate it."
        if losses
        else f"The decoder still fits: it gave the right movement "
        f"{percent(today.scores.right_movement)} of the time."
    )
    within, optimistic = then.scores if then else Scores(), validation.folds.optimistic
    return Standing(
        name, key, within, optimistic, today.scores, not losses, verdict, recording.info.simulated
    )


def recalibrate_and_score(
    standing: Standing,
    decoder: Decoder,
    recording: Recording,
    check: Recording,
    job: Job = UNWATCHED,
) -> tuple[Decoder, Standing]:
    """The new decoder learns from the recording alone, and is scored on the check."""
    new, outcome = recalibrate(decoder, recording, job.part(0, 0.8))
    scored = score_recording(new, check, job.part(0.8, 1))
    mended = standing.fits if outcome.left_alone else not _losses(standing.within, {}, scored)
    # A file that is replayed twice gives the same signal twice.
    first, second = (
        each.samples[:_COMPARED_SAMPLES][:, : len(each.info.channels)]
        for each in (recording, check)
    )
    seen = np.array_equal(first, second, equal_nan=True) and not outcome.left_alone
    return new, replace(
        standing, recalibrated=scored.scores, seen=seen, outcome=outcome, mended=mended, kept=""
    )


def score_recording(decoder: Decoder, recording: Recording, job: Job = UNWATCHED) -> Scored:
    """With the tuning as fitted, so that it compares with the score within the session."""
    old, info = decoder.calibration, decoder.adopt(recording.info, recording.name)
    references = tuple(channel.name for channel in old.references)
    alike = replace(recording, info=info, custom_dofs=old.dofs)
    measured = measure_one(
        alike, old.processing, old.movements, references, old.accelerometers, job
    )
    if not measured[1].usable.any():
        raise MyoFitError("The check holds no usable signal; look at the cables, then check again.")
    # A swap undoes a fit's mistake about direction, so it belongs to the decoder.
    tuning = replace(decoder.fitted_tuning, swapped=decoder.tuning.swapped)
    new = replace(old, windows=measured[0], marks=measured[1])
    scored = score_decoder(replace(decoder, tuning=tuning), new)
    if decoder.spans and scored.names != decoder.outputs:
        # Without today's references there is no r² that compares with the old one.
        return replace(scored, scores=scored.scores.without_tracking())
    return scored


def _losses(before: Scores, earlier: dict[str, float], today: Scored) -> list[str]:
    """Earlier is how often each movement was recognised, where that is known."""
    now, said = today.scores, []
    right = now.right_movement or 0.0
    if right < max((before.right_movement or 0.0) - _ALLOWED_LOSS, _LEAST_RIGHT):
        said.append(f"it gave the right movement only {percent(right)} of the time")
    for movement, share in _recognised(today).items():
        if share < min(_LEAST_RIGHT, earlier.get(movement, 1.0) - _ALLOWED_LOSS):
            said.append(f"{title(movement).lower()} was recognised {percent(share)} of the time")
    if (now.activity_at_rest or 0.0) > (before.activity_at_rest or 0.0) + _ALLOWED_LOSS:
        said.append(f"it moved {percent(now.activity_at_rest)} of the time at rest")
    if before.r2 and now.r2 is not None and now.r2 < before.r2 - _ALLOWED_R2_LOSS:
        said.append(f"its r² fell from {before.r2:.2f} to {now.r2:.2f}")
    return said


def _recognised(scored: Scored) -> dict[str, float]:
    totals, counts = scored.confusion.sum(axis=1), scored.confusion.diagonal()
    return {
        name: counts[at] / totals[at] for at, name in enumerate(scored.labels[:-1]) if totals[at]
    }
