"""What a regressor learns from: recorded windows, and synthetic ones."""

from itertools import combinations, product

import numpy as np

from core.arrays import thinned
from core.decoders.linear import complete
from core.decoders.synthesis import Examples, synthesise
from core.decoders.training import TrainingSet

_MOST_RECORDED = 3000
_MIXED, _RESCALED = 1500, 1000
_SINGLE_SPREAD, _PAIR_SPREAD = 0.2, 0.3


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
            spread = _PAIR_SPREAD if len(group) > 1 else _SINGLE_SPREAD
            made = synthesise(training, group, count, random, spread)
            pieces.append(Examples(made.windows, made.targets @ training.axes, made.folds))
    return Examples.join(pieces)


def unrecorded_pairs(training: TrainingSet) -> list[tuple[int, ...]]:
    together = training.levels > 0.25
    places = [[training.movements.index(name) for name in dof.movements] for dof in training.dofs]
    return [
        (first, second)
        for one, other in combinations(places, 2)
        for first, second in product(one, other)
        if np.sum(together[:, first] & together[:, second]) < 25
    ]
