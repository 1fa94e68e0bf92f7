"""Sets what live control would have put out against what was asked for."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.control.controller import decode_calibration
from core.decoders.calibration import Calibration
from core.decoders.decoder import Decoder
from core.decoders.estimator import Estimator
from core.decoders.levels import velocities
from core.decoders.linear import complete
from core.decoders.training import wants_velocity
from core.evaluation import metrics
from core.evaluation.truth import Truth, signed_axes, truth_of
from core.movements import REST


@dataclass(frozen=True)
class Scores:
    """A score is None where the recording or the decoder gives it no meaning.

    r2_with_mixtures: r² when made-up combinations count as much as the recorded movements.
    """

    r2: float | None = None
    cc: float | None = None
    nrmse: float | None = None
    right_movement: float | None = None
    wrong_movement: float | None = None
    activity_at_rest: float | None = None
    r2_with_mixtures: float | None = None

    def without_tracking(self) -> "Scores":
        return replace(self, r2=None, cc=None, nrmse=None, r2_with_mixtures=None)


@dataclass(frozen=True, eq=False)
class Outputs:
    """A row a window, NaN where it was not decoded. The columns are those of the calibration."""

    levels: Array
    references: Array
    modes: Array

    @staticmethod
    def blank(calibration: Calibration) -> "Outputs":
        marks = calibration.marks
        levels, references = np.full_like(marks.positions, np.nan), marks.references * np.nan
        return Outputs(levels, references, np.full(len(levels), "", object))

    def fill(self, decoder: Decoder, calibration: Calibration, rows: Array) -> None:
        """Decode the whole runs that hold these windows, and keep the windows' own commands."""
        around = np.isin(calibration.marks.runs, calibration.marks.runs[rows])
        commands = decode_calibration(decoder, calibration.rows(around))
        names = [channel.name for channel in calibration.references]
        for row, command in zip(np.flatnonzero(around).tolist(), commands, strict=True):
            if rows[row]:
                self.levels[row] = [command.levels.get(name, 0.0) for name in calibration.movements]
                self.references[row] = [command.references.get(name, np.nan) for name in names]
                self.modes[row] = command.mode


@dataclass(frozen=True, eq=False)
class Scored:
    """reference, estimate: the scored windows x traces; each trace has a name and a unit.
    confusion: counts of asked x put out, in the order of the labels.
    optimistic: the windows were parts of trials, not whole runs.
    """

    scores: Scores
    names: tuple[str, ...]
    units: tuple[str, ...]
    reference: Array
    estimate: Array
    step_s: float
    labels: tuple[str, ...]
    confusion: Array
    optimistic: bool = False


def switches_modes(method: Estimator | type[Estimator]) -> bool:
    return method.velocity and method.has_modes


def score(decoder: Decoder, calibration: Calibration, truth: Truth, outputs: Outputs) -> Scored:
    """A decoder that switches modes is judged only on the two contractions that drive it."""
    levels = outputs.levels
    if switches_modes(decoder.estimator):
        truth, levels = _as_two_sites(decoder, calibration, truth, levels)
    names, units, reference, estimate = _traces(decoder, calibration, truth, outputs, levels)
    known = calibration.marks.usable & complete(reference) & complete(estimate)
    reference, estimate = reference[known], estimate[known]
    decoded = complete(levels) & bool(decoder.dofs)
    held, resting, single = decoded & truth.held, decoded & truth.resting, decoded & truth.single
    asked = truth.asked
    scores = Scores(
        metrics.r_squared(reference, estimate),
        metrics.correlation(reference, estimate),
        metrics.normalised_rmse(reference, estimate),
        metrics.right_movement_rate(asked[held], levels[held]),
        metrics.wrong_movement_rate(asked[held], levels[held]),
        metrics.activity_at_rest(levels[resting]),
    )
    if switches_modes(decoder.estimator):
        scores = scores.without_tracking()
    classes = np.column_stack([asked, np.ones(len(asked), bool)]).argmax(axis=1)
    classes[resting] = asked.shape[1]
    counts = metrics.confusion(classes[single | resting], levels[single | resting])
    labels = (*calibration.movements, REST)
    return Scored(scores, names, units, reference, estimate, calibration.step_s, labels, counts)


def score_decoder(decoder: Decoder, calibration: Calibration) -> Scored:
    outputs = Outputs.blank(calibration)
    outputs.fill(decoder, calibration, calibration.marks.usable)
    return score(decoder, calibration, truth_of(calibration), outputs)


def _traces(
    decoder: Decoder, calibration: Calibration, truth: Truth, outputs: Outputs, levels: Array
) -> tuple[tuple[str, ...], tuple[str, ...], Array, Array]:
    if decoder.spans and complete(calibration.marks.references).any():
        speeds = wants_velocity(decoder.settings)
        measured = velocities(calibration) if speeds else calibration.marks.references
        return decoder.outputs, tuple(s.unit for s in decoder.spans), measured, outputs.references
    axes = signed_axes(calibration.dofs)
    matrix = np.reshape(list(axes.values()), (len(axes), len(calibration.movements))).T
    return tuple(axes), ("share of maximum",) * len(axes), truth.levels @ matrix, levels @ matrix


def _as_two_sites(
    decoder: Decoder, calibration: Calibration, truth: Truth, levels: Array
) -> tuple[Truth, Array]:
    """Whichever DoF is in control, its outputs count for the pair that the sites were set on."""
    pair = next(dof for dof in decoder.dofs if dof.two_sided)
    sites = [calibration.movements.index(side[0]) for side in (pair.positive, pair.negative)]
    positive = np.isin(calibration.movements, [m for dof in decoder.dofs for m in dof.positive])
    folded = levels * 0
    folded[:, sites] = np.column_stack([levels[:, side].sum(1) for side in (positive, ~positive)])
    own = np.delete(truth.asked, sites, axis=1).sum(axis=1) == 0
    kept = np.where(own[:, None], truth.levels, np.nan)
    return replace(truth, levels=kept, held=truth.held & own), folded
