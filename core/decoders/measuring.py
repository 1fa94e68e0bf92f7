"""Recordings in, calibration out. This is the one pass over the samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.decoders.calibration import Calibration, Marks
from core.decoders.decoder import MICROVOLTS
from core.decoders.labelling import mark
from core.decoders.options import check_settings, features_of
from core.decoders.settings import PRESETS, FitSettings
from core.decoders.survey import survey
from core.job import UNWATCHED, Job
from core.movements import REST
from core.recording import Recording
from core.signal.features import THRESHOLDED
from core.signal.front_end import FrontEnd, Processing, Windows
from core.signal.mains import detect_mains

_OPENING_S = 20.0
_NOISE_MULTIPLE = 2.0


def measure(
    recordings: Sequence[Recording],
    settings: FitSettings,
    job: Job = UNWATCHED,
    also_for: Sequence[str] = (),
) -> Calibration:
    """The calibration also holds the features of the decoders named in also_for."""
    check_settings(settings)
    found = survey(recordings, settings)
    job.report(0, "Measuring the signal")
    first, preset = recordings[0], PRESETS[settings.preset]
    channels = len(first.info.channels)
    features = [
        feature
        for name in (settings.decoder, *also_for)
        for feature in features_of(
            replace(settings, decoder=name), bool(found.references), channels
        )
    ]
    processing = replace(
        preset.processing, features=tuple(dict.fromkeys(features)), excluded=found.excluded
    )
    processing = replace(processing, mains_hz=_mains(first, processing, settings.mains))
    if set(features) & set(THRESHOLDED):
        microvolts = MICROVOLTS.get(first.info.unit.lower())
        if preset.threshold_uv and microvolts:
            levels = [preset.threshold_uv / microvolts] * len(
                processing.channels_in_use(first.info)
            )
        else:
            levels = _noise(first, processing).tolist()
            processing = replace(processing, slope_factor=1.0)
        processing = replace(processing, thresholds=tuple(levels))
    movements = tuple(movement for dof in found.dofs for movement in dof.movements)
    references = tuple(channel.name for channel in found.references)
    total, done, pieces = sum(len(recording.samples) for recording in recordings), 0, []
    for recording in recordings:
        part = job.part(done / total, (done + len(recording.samples)) / total)
        done += len(recording.samples)
        pieces.append(
            measure_one(recording, processing, movements, references, found.accelerometers, part)
        )
    windows, marks = zip(*pieces, strict=True)
    return Calibration(found.name, first.info, processing, found.dofs, found.references,
                       found.accelerometers, Windows.join(windows), Marks.join(marks))  # fmt: skip


def measure_one(
    recording: Recording,
    processing: Processing,
    movements: tuple[str, ...],
    references: tuple[str, ...],
    accelerometers: tuple[str, ...],
    job: Job,
) -> tuple[Windows, Marks]:
    windows = FrontEnd(recording.info, processing).push_all(
        recording.blocks(job, "Measuring the signal")
    )
    names = [channel.name for channel in recording.info.auxiliary]
    inputs = windows.with_auxiliary([names.index(name) for name in accelerometers])
    return inputs, mark(recording, replace(windows, valid=inputs.valid), processing, movements,
                        references)  # fmt: skip


def _opening(recording: Recording) -> Array:
    """The first rest of two seconds or more, or else the start of the recording."""
    rate_hz = recording.info.rate_hz
    rests = (
        (trial.start, trial.stop)
        for trial in recording.kept_trials
        if trial.movement == REST and trial.stop - trial.start >= 2 * rate_hz
    )
    start, stop = next(rests, (0, len(recording.samples)))
    return recording.samples[start : min(stop, start + round(_OPENING_S * rate_hz))]


def _mains(recording: Recording, processing: Processing, choice: str) -> float | None:
    info = recording.info
    if choice == "off" or info.electrodes == "envelope":
        return None
    if choice != "auto":
        return float(choice)
    used = processing.channels_in_use(info)
    opening = recording.samples[: round(_OPENING_S * info.rate_hz)]
    return detect_mains(opening[:, used], info.rate_hz)


def _noise(recording: Recording, processing: Processing) -> Array:
    windows = FrontEnd(recording.info, replace(processing, features=())).push(_opening(recording))
    if not windows.valid.any():
        return np.zeros(windows.rms.shape[1])
    return _NOISE_MULTIPLE * np.percentile(windows.rms[windows.valid], 10, axis=0)
