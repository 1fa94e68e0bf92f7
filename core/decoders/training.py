"""Labelled windows from calibration recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.errors import MyoFitError
from core.job import Job
from core.movements import REST, Dof, degrees_of_freedom
from core.recording import Recording
from core.signal.front_end import FrontEnd, Processing, Windows

_REACTION_S = 0.5


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """One row a window: its label, its run, and a target for each output."""

    windows: Windows
    labels: Array
    runs: Array
    targets: Array
    outputs: tuple[str, ...]
    dofs: tuple[Dof, ...]


def collect(
    recordings: Sequence[Recording], processing: Processing, movements: Sequence[str], job: Job
) -> TrainingSet:
    pieces, labels, runs = [], [], []
    for index, recording in enumerate(recordings):
        job.report(index / len(recordings), "Measuring the signal")
        front_end = FrontEnd(recording.info, processing)
        windows = front_end.push_all(recording.blocks())
        settled = front_end.window + _REACTION_S * recording.info.rate_hz
        for trial in recording.kept_trials:
            if trial.movement in (REST, *movements):
                inside = (windows.ends >= trial.start + settled) & (windows.ends <= trial.stop)
                pieces.append(windows[inside & windows.valid])
                labels += [trial.movement] * len(pieces[-1])
                runs += [trial.run] * len(pieces[-1])
    if not set(movements) & set(labels):
        raise MyoFitError(f"{recordings[0].name} has no labelled movements to fit.")
    windows, label = Windows.join(pieces), np.array(labels)
    dofs = degrees_of_freedom(movements, recordings[0].custom_dofs)
    outputs = tuple(movement for dof in dofs for movement in dof.movements)
    amplitude = windows.rms.mean(axis=1)
    above_rest = np.maximum(amplitude - np.percentile(amplitude, 5), 0)
    targets = np.column_stack(
        [
            (label == movement) * above_rest / np.percentile(above_rest[label == movement], 95)
            for movement in outputs
        ]
    )
    return TrainingSet(windows, label, np.array(runs), targets, outputs, dofs)
