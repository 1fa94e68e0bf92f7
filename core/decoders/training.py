"""What an estimator learns from. All of it comes from the calibration that it is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array
from core.decoders.activity import RestGate, resting_rows
from core.decoders.calibration import Calibration
from core.decoders.levels import FEWEST_WINDOWS, levels_and_classes, typical_rows, velocities
from core.decoders.linear import complete
from core.decoders.settings import PRESETS, FitSettings, Preset
from core.errors import MyoFitError
from core.movements import Dof, degrees_of_freedom, parts
from core.signal.front_end import Windows

FOLDS = 3


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Each array has one row for each window of the calibration.

    levels: windows x movements, 0 at rest and 1 at the maximum; NaN where they are not known.
    classes: the movement that is clearly held alone, by its place in movements; otherwise -1.
    references: windows x references, where they are what is fitted.
    """

    calibration: Calibration
    settings: FitSettings
    gate: RestGate
    dofs: tuple[Dof, ...]
    levels: Array
    classes: Array
    references: Array | None

    @property
    def windows(self) -> Windows:
        return self.calibration.windows

    @property
    def features(self) -> tuple[str, ...]:
        return self.calibration.processing.features

    @property
    def movements(self) -> tuple[str, ...]:
        return tuple(movement for dof in self.dofs for movement in dof.movements)

    @property
    def preset(self) -> Preset:
        return PRESETS[self.settings.preset]

    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.settings.seed)

    @cached_property
    def resting(self) -> Array:
        return resting_rows(self.calibration)

    @cached_property
    def typical(self) -> Array:
        """The classes, with -1 also for the windows that show their movement poorly."""
        return np.where(typical_rows(self.calibration, self.gate, self.classes), self.classes, -1)

    @cached_property
    def axes(self) -> Array:
        """Movements x axes. Opposite movements share a signed axis; a further grip has its own."""
        unit = dict(zip(self.movements, np.eye(len(self.movements)), strict=True))
        axes = []
        for dof in self.dofs:
            paired = (dof.positive[0], dof.negative[0]) if dof.two_sided else ()
            axes += [unit[paired[0]] - unit[paired[1]]] if paired else []
            axes += [unit[movement] for movement in dof.movements if movement not in paired]
        return np.column_stack(axes)

    @cached_property
    def neutral(self) -> Array:
        """Each reference's value at rest."""
        assert self.references is not None
        known = self.calibration.marks.usable & complete(self.references)
        if wants_velocity(self.settings):
            return np.zeros(self.references.shape[1])
        rows = known & self.resting
        return np.median(self.references[rows if rows.any() else known], axis=0)

    @cached_property
    def targets(self) -> Array:
        """What a regressor fits: axes, or references less their neutral. NaN where not known."""
        targets = (
            self.levels @ self.axes if self.references is None else self.references - self.neutral
        )
        known = self.calibration.marks.usable & complete(targets)
        return np.where(known[:, None], targets, np.nan)

    @cached_property
    def folds(self) -> Array:
        """Whole runs, for tuning. A label that only one fold would hold is cut up in time."""
        marks = self.calibration.marks
        folds = np.searchsorted(self.calibration.runs, marks.runs) % FOLDS
        for label in np.unique(marks.labels[marks.usable]):
            rows = np.flatnonzero(marks.usable & (marks.labels == label))
            if np.ptp(folds[rows]) == 0:
                held = rows[self.classes[rows] >= 0]
                order = held if len(held) else rows
                edges = order[np.arange(1, FOLDS) * len(order) // FOLDS]
                folds[rows] = np.searchsorted(edges, rows, "right")
        return folds


def wants_velocity(settings: FitSettings) -> bool:
    return (settings.target or PRESETS[settings.preset].target) == "velocity"


def prepare(calibration: Calibration, settings: FitSettings, regresses: bool) -> TrainingSet:
    marks = calibration.marks
    if marks.usable.sum() < FEWEST_WINDOWS or not calibration.windows.rms[marks.usable].any():
        raise MyoFitError(
            f"{calibration.name} has too little signal to fit; check the electrodes and record "
            "at least a second of each movement."
        )
    gate = RestGate().fit(calibration)
    levels, classes = levels_and_classes(calibration, gate)
    if regresses and calibration.references:
        references = velocities(calibration) if wants_velocity(settings) else marks.references
        if (marks.usable & complete(references)).sum() < 4 * FEWEST_WINDOWS:
            raise MyoFitError(
                f"{calibration.name} has too few values of its references to fit; check the "
                "sensor and record for longer."
            )
        return TrainingSet(
            calibration, settings, gate, calibration.dofs, levels, classes, references
        )
    if regresses:
        levels = np.where(complete(marks.positions)[:, None], marks.positions, levels)
        levels[~marks.usable] = np.nan
    kept = []
    for column, movement in enumerate(calibration.movements):
        shown = np.sum(classes == column) + regresses * np.sum(marks.positions[:, column] > 0.2)
        combined = any(movement in parts(label) for label in set(marks.labels) - {movement})
        if shown >= FEWEST_WINDOWS or (regresses and combined):
            kept.append(column)
        elif movement in marks.labels or not (combined or np.isfinite(marks.positions).any()):
            raise _no_contraction(calibration, movement)
    if not kept:
        raise _no_contraction(calibration, "a single movement")
    dofs = degrees_of_freedom([calibration.movements[column] for column in kept], calibration.dofs)
    classes = np.where(np.isin(classes, kept), np.searchsorted(kept, classes), -1)
    return TrainingSet(calibration, settings, gate, dofs, levels[:, kept], classes, None)


def _no_contraction(calibration: Calibration, movement: str) -> MyoFitError:
    return MyoFitError(
        f"{calibration.name} shows no lasting contraction above rest for {movement}; record it "
        "again or leave it out."
    )
