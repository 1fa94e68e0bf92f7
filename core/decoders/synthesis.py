"""Windows that were never recorded, made from those of single movements."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array, thinned
from core.decoders.training import TrainingSet
from core.signal.front_end import Windows

_WEAKEST = 0.3


@dataclass(frozen=True, eq=False)
class Examples:
    windows: Windows
    targets: Array
    folds: Array

    def __getitem__(self, rows: Array) -> "Examples":
        return Examples(self.windows[rows], self.targets[rows], self.folds[rows])

    @staticmethod
    def join(pieces: list["Examples"]) -> "Examples":
        return Examples(
            Windows.join(piece.windows for piece in pieces),
            np.concatenate([piece.targets for piece in pieces]),
            np.concatenate([piece.folds for piece in pieces]),
        )


def synthesise(
    training: TrainingSet,
    movements: tuple[int, ...],
    count: int,
    random: np.random.Generator,
    spread: float = 0.2,
    weaker_part: float = _WEAKEST,
    strongest: float = 2.0,
) -> Examples:
    """These movements at once, each at a random strength, with their levels as the targets.

    Movements of the forearm share muscles, and two drives to one muscle add in amplitude, not in
    power. Each channel's gain varies by the spread, as it does with posture.
    """
    windows, names = training.windows, training.features
    sizes = Windows.sizes_in_powers(names)
    resting = np.flatnonzero(training.resting)
    noise = np.median(windows[thinned(resting, 200)].powers(names), axis=0)
    first = random.choice(np.flatnonzero(training.typical == movements[0]), count)
    folds, levels = training.folds[first], np.zeros((count, len(training.movements)))
    shares = random.uniform(weaker_part, 1, (len(movements), count))
    strengths = shares / shares.max(axis=0) * random.uniform(_WEAKEST, strongest, count)
    amplitude, shape, weight = np.zeros((3, count, *noise.shape))
    for movement, strength in zip(movements, strengths, strict=True):
        rows = first if movement == movements[0] else _partners(training, movement, folds, random)
        part = windows[rows].powers(names)
        gains = strength[:, None] * random.lognormal(0, spread, part.shape[:2])
        scaled = gains[:, :, None] ** 2
        # Weakening a contraction must not weaken the noise under it.
        amplitude += np.sqrt(scaled * np.maximum(part - noise, 0))
        share = scaled * part[:, :, :1] + 1e-300
        shape, weight = shape + share * part, weight + share
        levels[:, movement] = strength * training.levels[rows, movement]
    floor = windows[random.choice(resting, count)].powers(names)
    mixed = np.where(sizes, amplitude**2 + np.minimum(floor, 2 * noise), shape / weight)
    return Examples(windows[first].with_powers(mixed, names), levels, folds)


def _partners(
    training: TrainingSet, movement: int, folds: Array, random: np.random.Generator
) -> Array:
    """For each of these folds a window of the movement, from that same fold where it has one."""
    rows, own = np.zeros(len(folds), int), training.typical == movement
    for fold in np.unique(folds):
        same = own & (training.folds == fold)
        choices = np.flatnonzero(same if same.any() else own)
        rows[folds == fold] = random.choice(choices, np.sum(folds == fold))
    return rows
