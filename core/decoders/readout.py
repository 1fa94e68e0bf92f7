"""From what an estimator puts out to the decoder's outputs."""

import numpy as np

from core.arrays import Array
from core.control.tuning import Tuning
from core.decoders.estimator import Estimator
from core.decoders.examples import thinned
from core.decoders.learned import Learned
from core.decoders.training import TrainingSet
from core.movements import REST

_CROSS_TALK_POWER = 0.7


class ReferenceReadout(Learned):
    """Where rest was labelled, the references stand still at rest."""

    def fit(self, training: TrainingSet, estimator: Estimator) -> "ReferenceReadout":
        self.neutral_ = training.neutral
        self.gate_ = training.gate if REST in training.calibration.marks.labels else None
        return self

    def __call__(self, values: Array, rms: Array) -> Array:
        return self.neutral_ + (values * self.gate_.opening(rms)[:, None] if self.gate_ else values)


class MovementReadout(Learned):
    """Silent at rest, one movement of a DoF at a time, and 1 at the calibrated maximum."""

    def fit(self, training: TrainingSet, estimator: Estimator) -> "MovementReadout":
        count = len(training.movements)
        self.gate_ = training.gate
        self.spread_ = training.axes.T.copy() if estimator.regresses else np.eye(count)
        owner = np.array([at for at, dof in enumerate(training.dofs) for _ in dof.movements])
        self.rivals_ = (owner[:, None] == owner) - np.eye(count)
        self.gains_ = np.ones(count)
        self.softening_ = _CROSS_TALK_POWER * training.preset.aids * estimator.simultaneous
        if estimator.simultaneous:
            self._correct(training, estimator)
        return self

    def _correct(self, training: TrainingSet, estimator: Estimator) -> None:
        """Jiang's correction factors: undo the shrinking of each movement's strong contractions."""
        for column in range(len(self.gains_)):
            wanted = np.where(training.classes == column, training.levels[:, column], 0)
            if wanted.any():
                rows = thinned(np.flatnonzero(wanted >= np.median(wanted[wanted > 0])), 300)
                values = estimator.predict(training.windows[rows], Tuning()).values
                reached = self._levels(values)[:, column].mean() / wanted[rows].mean()
                self.gains_[column] = 1 / np.clip(reached, 0.4, 2.5)

    def _levels(self, values: Array) -> Array:
        levels = np.maximum(values @ self.spread_, 0)
        return np.maximum(levels - (levels[:, None, :] * self.rivals_).max(axis=2), 0)

    def __call__(self, values: Array, rms: Array) -> Array:
        levels = self._levels(values) * self.gains_
        if self.softening_:
            # Cross-talk is a small share of the strongest output. A power of that share fades it
            # without a dead zone, so every mix of two DoFs can still be held.
            levels *= (levels / (levels.max(axis=1, keepdims=True) + 1e-12)) ** self.softening_
        return levels * self.gate_.opening(rms)[:, None]
