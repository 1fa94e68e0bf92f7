"""Two ways to choose a few channels: by what they tell, and by Hahne's regular spacing."""

from itertools import combinations
from math import comb

import numpy as np

from core.arrays import Array, thinned
from core.decoders.calibration import Calibration
from core.decoders.examples import regression_examples
from core.decoders.settings import FitSettings
from core.decoders.training import prepare

_MOST_WINDOWS = 4000
_PENALTY = 0.01
_MOST_SUBSETS, _MOST_SWAPPED = 2000, 16


class Selector:
    """Finds the channels from whose RMS and log RMS a linear model best explains the movements.

    It sees only the calibration that it is given, with the synthetic combinations that a decoder
    learns from. The model stands in for the decoder, since thousands of subsets must be tried.
    """

    def __init__(self, calibration: Calibration) -> None:
        calibration = calibration.of_channels(calibration.live_channels())
        training = prepare(calibration, FitSettings("ridge"), regresses=True)
        examples = regression_examples(training)
        rows = thinned(np.arange(len(examples.targets)), _MOST_WINDOWS)
        rms = examples.windows.rms[rows]
        inputs = np.dstack([rms, np.log(rms + 1e-3 * rms.mean())]).reshape(len(rows), -1)
        inputs = (inputs - inputs.mean(axis=0)) / (inputs.std(axis=0) + 1e-30)
        self._names = calibration.channels
        self._gram = inputs.T @ inputs / len(rows) + _PENALTY * np.eye(inputs.shape[1])
        self._cross = inputs.T @ examples.targets[rows] / len(rows)

    def best(self, count: int) -> tuple[str, ...]:
        total = len(self._names)
        count = min(count, total)
        if comb(total, count) <= _MOST_SUBSETS and count <= _MOST_SWAPPED:
            chosen = max(map(list, combinations(range(total), count)), key=self._explained)
        else:
            chosen = []
            while len(chosen) < count:
                chosen.append(self._best_addition(chosen))
            # An early choice may have been made needless by later ones.
            for _ in range(2 * count if count <= _MOST_SWAPPED else 0):
                chosen = [*chosen[1:], self._best_addition(chosen[1:])]
        return tuple(self._names[index] for index in sorted(chosen))

    def _explained(self, channels: list[int]) -> float:
        own = _columns(channels)
        weights = np.linalg.solve(self._gram[np.ix_(own, own)], self._cross[own])
        return float(np.sum(weights * self._cross[own]))

    def _best_addition(self, chosen: list[int]) -> int:
        """Take out of every channel what the chosen ones already say, and weigh what is left."""
        own, total = _columns(chosen), len(self._names)
        through = np.linalg.solve(self._gram[np.ix_(own, own)], self._gram[own])
        cross = (self._cross - through.T @ self._cross[own]).reshape(total, 2, -1)
        left = (self._gram - self._gram[own].T @ through).reshape(total, 2, total, 2)
        others = np.setdiff1d(range(total), chosen)
        weights = np.linalg.solve(left[others, :, others], cross[others])
        return int(others[np.sum(weights * cross[others], axis=(1, 2)).argmax()])


def _columns(channels: list[int]) -> Array:
    return (2 * np.array(channels, int)[:, None] + [0, 1]).ravel()


def regularly_spaced(calibration: Calibration, count: int, start: float = 0.0) -> tuple[str, ...]:
    """Evenly around the arm and, on a grid, along it. An excluded place yields to its neighbour.

    start: where the first lies around the arm, from 0 to 1 of the gap between two of them.
    """
    signal = calibration.signal
    free = calibration.processing.channels_in_use(signal)
    count = min(count, len(free))
    square = round(np.sqrt(count * signal.rows / signal.around))
    rings = int(np.clip(square, -(-count // signal.around), signal.rows))
    chosen = []
    for ring, own in enumerate(np.array_split(range(count), rings)):
        row = int((ring + 0.5) * signal.rows / rings)
        for place in (np.arange(len(own)) + start + ring % 2 / 2) * signal.around / len(own):
            rows, places = np.divmod(free, signal.around)
            apart = np.abs(places - np.floor(place + 1e-9) % signal.around)
            distances = np.hypot(rows - row, np.minimum(apart, signal.around - apart))
            chosen.append(free.pop(int(distances.argmin())))
    return tuple(signal.channels[index] for index in sorted(chosen))
