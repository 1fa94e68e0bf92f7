"""Training examples: recorded windows, and synthetic ones for what was never recorded."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from core.arrays import Array
from core.decoders.linear import complete
from core.decoders.training import TrainingSet
from core.signal.features import from_power, measures_size, to_power
from core.signal.front_end import Windows

_MOST_RECORDED = 3000
_MIXED, _RESCALED = 1500, 1000
_WEAKEST, _STRONGEST = 0.3, 2.0
_CHANNEL_SPREAD = 0.2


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


def regression_examples(training: TrainingSet) -> Examples:
    known = complete(training.targets)
    recorded = Examples(training.windows, training.targets, training.folds)
    if training.references is not None:
        return recorded[known]
    pieces = [recorded[thinned(np.flatnonzero(known), _MOST_RECORDED)]]
    if training.preset.aids:
        random = training.random()
        held = [place for place in range(len(training.movements)) if place in training.classes]
        pairs = [pair for pair in unrecorded_pairs(training) if set(pair) <= set(held)]
        groups = [((place,), _RESCALED // len(held)) for place in held]
        for group, count in [*groups, *((pair, _MIXED // len(pairs)) for pair in pairs)]:
            made = synthesise(training, group, count, random)
            pieces.append(Examples(made.windows, made.targets @ training.axes, made.folds))
    return Examples.join(pieces)


def thinned(rows: Array, most: int) -> Array:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def unrecorded_pairs(training: TrainingSet) -> list[tuple[int, ...]]:
    together = training.levels > 0.25
    places = [[training.movements.index(name) for name in dof.movements] for dof in training.dofs]
    return [
        (first, second)
        for one, other in combinations(places, 2)
        for first, second in product(one, other)
        if np.sum(together[:, first] & together[:, second]) < 25
    ]


def synthesise(
    training: TrainingSet,
    movements: tuple[int, ...],
    count: int,
    random: np.random.Generator,
    spread: float = _CHANNEL_SPREAD,
    weaker_part: float = _WEAKEST,
    strongest: float = _STRONGEST,
) -> Examples:
    """These movements at once, each at a random strength, with their levels as the targets.

    Independent muscles add in power. Each channel's gain varies by the spread, as it does with
    posture. The parts of an example come from one fold where they can.
    """
    windows, names = training.windows, training.features
    sizes = np.r_[True, measures_size(names)]

    def power(rows: Array) -> Array:
        return np.dstack([windows.rms[rows] ** 2, to_power(windows.features[rows], names)])

    noise = np.median(power(thinned(np.flatnonzero(training.resting), 200)), axis=0)
    first = random.choice(np.flatnonzero(training.classes == movements[0]), count)
    folds, levels = training.folds[first], np.zeros((count, len(training.movements)))
    shares = random.uniform(weaker_part, 1, (len(movements), count))
    strengths = shares / shares.max(axis=0) * random.uniform(_WEAKEST, strongest, count)
    total, shape, weight = np.zeros((3, count, *noise.shape))
    for movement, strength in zip(movements, strengths, strict=True):
        rows = first.copy()
        if movement != movements[0]:
            for fold in np.unique(folds):
                own = training.classes == movement
                same = own & (training.folds == fold)
                choices = np.flatnonzero(same if same.any() else own)
                rows[folds == fold] = random.choice(choices, np.sum(folds == fold))
        part = power(rows)
        gains = strength[:, None] * random.lognormal(0, spread, part.shape[:2])
        scaled = gains[:, :, None] ** 2
        # Weakening a contraction must not weaken the noise under it.
        total += scaled * (part - np.minimum(noise, part))
        share = scaled * part[:, :, :1] + 1e-300
        shape, weight = shape + share * part, weight + share
        levels[:, movement] = strength * training.levels[rows, movement]
    floor = power(random.choice(np.flatnonzero(training.resting), count))
    mixed = np.where(sizes, total + np.minimum(floor, 2 * noise), shape / weight)
    made = Windows(windows.ends[first], np.sqrt(mixed[:, :, 0]), from_power(mixed[:, :, 1:], names),
                   windows.auxiliary[first], windows.valid[first])  # fmt: skip
    return Examples(made, levels, folds)
