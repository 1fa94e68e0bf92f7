"""How well a pattern matches each movement alone, and each pair of movements."""

import numpy as np

from core.arrays import Array
from core.decoders.examples import synthesise
from core.decoders.gaussians import Gaussians
from core.decoders.learned import Learned
from core.decoders.training import TrainingSet
from core.job import Job

_EXAMPLES, _MOST_VALUES = 400, 400_000
_DIMENSIONS = 16
_SINGLE_SPREAD, _PAIR_SPREAD, _WEAKER_PART = 0.13, 0.22, 0.6
_LEAST_WEIGHT, _STEEPNESS = 0.25, 5
_LIFT = 0.75


class Evidence(Learned):
    """Groups are single movements or pairs, by their places among the movements."""

    def fit(self, training: TrainingSet, groups: list[tuple[int, ...]], job: Job) -> "Evidence":
        random, channels = training.random(), training.windows.rms.shape[1]
        count = int(np.clip(_MOST_VALUES // (channels * len(groups)), 100, _EXAMPLES))
        self.floor_ = 0.1 * training.gate.rest_
        logs = []
        for done, group in enumerate(groups):
            job.report(done / len(groups), "Learning what combinations look like")
            spread = _PAIR_SPREAD if len(group) > 1 else _SINGLE_SPREAD
            made = synthesise(training, group, count, random, spread, _WEAKER_PART)
            logs.append(np.log(made.windows.rms + self.floor_))
        covariance = np.atleast_2d(np.cov(np.concatenate(logs).T))
        self.projection_ = np.linalg.eigh(covariance)[1][:, -_DIMENSIONS:].copy()
        self.classes_ = Gaussians().fit([each @ self.projection_ for each in logs])
        places = range(len(training.movements))
        self.members_ = np.array([[place in group for group in groups] for place in places])
        return self

    def distances(self, rms: Array) -> Array:
        return self.classes_.distances(np.log(rms + self.floor_) @ self.projection_) + 1e-9

    def weights(self, rms: Array) -> Array:
        """Windows x movements: 1 where the best match includes the movement, and less elsewhere.

        A weight never reaches 0, so the patient can steer into any mix of two DoFs.
        """
        distances = self.distances(rms)
        including = np.where(self.members_, distances[:, None], np.inf).min(axis=2)
        return np.maximum((distances.min(axis=1)[:, None] / including) ** _STEEPNESS, _LEAST_WEIGHT)


def lifted(levels: Array) -> Array:
    """Raise the weaker movements of each window, which a fit on single movements understates."""
    return levels**_LIFT * levels.max(axis=1, keepdims=True) ** (1 - _LIFT)
