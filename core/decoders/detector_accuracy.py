"""How well each novelty detector tells single movements from combined ones (Amsuess et al.)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.control.controller import decode_calibration
from core.decoders.activity import RestGate
from core.decoders.fitting import fit_calibration, measure
from core.decoders.levels import held_rows
from core.decoders.novelty import DETECTORS
from core.decoders.settings import FitSettings
from core.errors import MyoFitError
from core.job import UNWATCHED, Job
from core.movements import REST
from core.recording import Recording


@dataclass(frozen=True)
class Accuracy:
    """The shares of single and of combined windows that were recognised as such."""

    single: float
    combined: float


def detector_accuracies(
    recordings: Sequence[Recording], settings: FitSettings, job: Job = UNWATCHED
) -> dict[str, Accuracy]:
    """Each run is scored by a CDE that was fitted on the single movements of the others."""
    settings = replace(settings, decoder="cde")
    calibration = measure(recordings, settings, job.part(0, 0.1))
    labels, runs = calibration.marks.labels, calibration.marks.runs
    combined = np.char.find(labels, "+") >= 0
    if not combined.any() or len(calibration.runs) < 2:
        raise MyoFitError(
            f"{calibration.name} cannot score the detectors; record two or more runs, with "
            "combined movements as well as single ones."
        )
    held = held_rows(calibration, RestGate().fit(calibration)) & (labels != REST)
    accuracies, job = {}, job.part(0.1, 1)
    for done, name in enumerate(DETECTORS):
        novel, share = np.zeros(len(labels), bool), done / len(DETECTORS)
        for run in calibration.runs:
            others = calibration.rows((runs != run) & ~combined)
            decoder = fit_calibration(
                others, replace(settings, novelty=name), job.part(share, share)
            )
            commands = decode_calibration(decoder, calibration.of_runs([run]))
            novel[runs == run] = [command.mode == "simultaneous" for command in commands]
        accuracies[name] = Accuracy(
            float(np.mean(~novel[held & ~combined])), float(np.mean(novel[held & combined]))
        )
    return accuracies
