"""Says of each window of one recording what the person was doing."""

import numpy as np

from core.arrays import Array
from core.decoders.calibration import Marks
from core.movements import REST, STANDARD_DOFS, Dof, degrees_of_freedom, parts
from core.recording import Recording
from core.signal.front_end import Processing, Windows

_REACTION_S = 0.3
_LONGEST_DELAY_S = 1.2


def dof_named(name: str, custom: tuple[Dof, ...] = ()) -> Dof | None:
    """The DoF of a column that is named after a movement, with one movement on each side."""
    for dof in (*STANDARD_DOFS, *custom):
        if name in dof.movements:
            opposite = dof.negative if name in dof.positive else dof.positive
            return degrees_of_freedom((name, *opposite[:1]), custom)[0]
    return None


def mark(
    recording: Recording,
    windows: Windows,
    processing: Processing,
    movements: tuple[str, ...],
    references: tuple[str, ...],
) -> Marks:
    """The windows carry all of the recording's auxiliary channels."""
    info, count = recording.info, len(windows)
    window, step = processing.lengths(info.rate_hz)
    labels = np.full(count, "", object)
    runs, trials = np.ones(count, int), np.zeros(count, int)
    usable, maximum = np.full(count, not recording.trials), np.zeros(count, bool)
    ordered = sorted(recording.trials, key=lambda trial: trial.start)
    for number, trial in enumerate(ordered):
        edges = trial.start, trial.start + window + _REACTION_S * info.rate_hz, trial.stop
        start, settled, stop = np.searchsorted(windows.ends, edges, "right")
        runs[start if number else 0 :], trials[start:] = trial.run, number
        wanted = not movements or set(parts(trial.movement)) <= {"", REST, *movements}
        if wanted and not trial.dropped:
            usable[start:stop], maximum[start:stop] = True, trial.kind == "maximum"
            labels[settled:stop] = trial.movement
    usable &= windows.valid
    labels[~usable] = ""

    def columns(role: str) -> dict[str, Array]:
        return {
            channel.name: np.where(np.isfinite(values), values, np.nan).astype(float)
            for channel, values in zip(info.auxiliary, windows.auxiliary.T, strict=True)
            if channel.role == role
        }

    prompts, measured = columns("prompt"), columns("reference")
    effort = next(iter(columns("effort").values()), np.full(count, np.nan))
    asked = np.nan_to_num([effort, *prompts.values()])
    longest = round(_LONGEST_DELAY_S * info.rate_hz / step)
    source = np.arange(count)
    for run in np.unique(runs):
        rows = np.flatnonzero(runs == run)
        delay = reaction_delay(
            np.linalg.norm(asked[:, rows], axis=0),
            windows.rms[rows].mean(axis=1),
            np.where(usable[rows], trials[rows], -1),
            longest,
        )
        source[rows] = np.maximum(rows - delay, 0)
    signed = {name: values[source] for name, values in prompts.items()}
    for name, values in measured.items():
        signed[name] = _as_position(values, usable, labels == REST, runs)
    positions = _positions(signed, movements, recording.custom_dofs, labels)
    values = np.array([measured.get(name, np.full(count, np.nan)) for name in references])
    return Marks(labels.astype(str), runs, trials, usable, maximum, effort[source], positions,
                 values.reshape(len(references), count).T)  # fmt: skip


def reaction_delay(prompt: Array, amplitude: Array, trials: Array, longest: int) -> int:
    """The lag, in windows, at which the prompt best explains the amplitude within each trial."""
    rows = np.flatnonzero(trials >= 0)
    group = np.unique(trials[rows], return_inverse=True)[1]
    sizes = np.bincount(group)

    def centred(values: Array) -> Array:
        return values - (np.bincount(group, values) / sizes)[group]

    if not len(rows) or np.abs(centred(prompt[rows])).max() < 1e-6:
        return 0
    activity = centred(amplitude[rows])
    fits = []
    for lag in range(longest + 1):
        asked = centred(prompt[np.maximum(rows - lag, 0)])
        agreement = np.maximum(np.bincount(group, asked * activity), 0)
        fits.append(np.sum(agreement**2 / (np.bincount(group, asked**2) + 1e-9)))
    return int(np.argmax(fits))


def _as_position(values: Array, usable: Array, resting: Array, runs: Array) -> Array:
    """A measured reference on the scale of a prompt. Each run sets its own scale."""
    position = np.full(len(values), np.nan)
    for run in np.unique(runs):
        rows = usable & np.isfinite(values) & (runs == run)
        if rows.any():
            moved = values[rows] - np.median(
                values[rows & resting if any(rows & resting) else rows]
            )
            low, high = np.percentile(moved, [1, 99])
            reach = np.maximum(np.where(moved > 0, high, -low), 0.3 * max(high, -low, 1e-12))
            position[rows] = moved / reach
    return position


def _positions(
    signed: dict[str, Array], movements: tuple[str, ...], custom: tuple[Dof, ...], labels: Array
) -> Array:
    positions = np.zeros((len(labels), len(movements)))
    covered = set()
    for name, values in signed.items():
        dof = dof_named(name, custom)
        for movement in set(dof.movements if dof else (name,)) & set(movements):
            covered.add(movement)
            side = values if movement == name else -values
            positions[:, movements.index(movement)] = np.maximum(side, 0)
    for label in set(labels):
        if not covered or not set(parts(label)) <= {"", REST, *covered}:
            positions[labels == label] = np.nan
    return positions
