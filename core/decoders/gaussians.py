"""Distances to classes that are each described by a mean and a covariance."""

import numpy as np

from core.arrays import Array
from core.decoders.learned import Learned
from core.decoders.linear import shrunk

_POOLING = 0.1
_LEAST_SHRINKAGE = 0.01


class Gaussians(Learned):
    def fit(self, groups: list[Array]) -> "Gaussians":
        """The fewer examples a class has for its dimensions, the rounder it is taken to be."""
        spreads = np.array([np.atleast_2d(np.cov(group.T, bias=True)) for group in groups])
        spreads += _POOLING * (spreads.mean(axis=0) - spreads)
        whiten, centres = [], []
        for group, spread in zip(groups, spreads, strict=True):
            share = max(_LEAST_SHRINKAGE, 0.3 * len(spread) / (len(spread) + len(group)))
            whiten.append(np.linalg.inv(np.linalg.cholesky(shrunk(spread, share))).T)
            centres.append(group.mean(axis=0) @ whiten[-1])
        self.whitening_, self.whitened_means_ = np.hstack(whiten), np.array(centres)
        return self

    def widths(self) -> Array:
        """Each class's standard deviation, as a geometric mean over its axes."""
        count, dimensions = self.whitened_means_.shape
        return np.exp(-np.linalg.slogdet(np.hsplit(self.whitening_, count))[1] / dimensions)

    def distances(self, inputs: Array) -> Array:
        """Windows x classes: the Mahalanobis distance, not squared."""
        white = (inputs @ self.whitening_).reshape(
            len(inputs), *self.whitened_means_.shape
        ) - self.whitened_means_
        return np.sqrt(np.einsum("icj,icj->ic", white, white))
