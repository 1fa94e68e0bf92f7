"""What the decoders that give one movement at a time share."""

import numpy as np

from core.arrays import Array, thinned
from core.decoders.learned import Learned
from core.decoders.synthesis import Examples, synthesise
from core.decoders.training import TrainingSet
from core.signal.front_end import Windows

_MOST_HELD = 3000
_RESCALED = 500


def held_examples(training: TrainingSet, **variety: float) -> Examples:
    """Each movement held alone, with levels as targets; also synthetic ones, of this variety."""
    rows = np.flatnonzero(training.classes >= 0)
    count = len(training.movements)
    rows = np.concatenate(
        [
            thinned(rows[training.classes[rows] == each], _MOST_HELD // count)
            for each in range(count)
        ]
    )
    pieces = [Examples(training.windows[rows], training.levels[rows], training.folds[rows])]
    if training.preset.aids:
        random, made = training.random(), _RESCALED // count
        pieces += [synthesise(training, (each,), made, random, **variety) for each in range(count)]
    return Examples.join(pieces)


class Strength(Learned):
    """The level of a chosen movement, from the amplitude above rest."""

    def fit(self, training: TrainingSet) -> "Strength":
        self.gate_ = training.gate
        amplitude = self.gate_.above_rest(training.windows.rms)
        self.scales_ = np.array(
            [
                levels[training.classes == each].sum() / amplitude[training.classes == each].sum()
                for each, levels in enumerate(training.levels.T)
            ]
        )
        return self

    def __call__(self, windows: Windows, chosen: Array) -> Array:
        only = chosen[:, None] == np.arange(len(self.scales_))
        return only * self.scales_ * self.gate_.above_rest(windows.rms)[:, None]


def softmax(scores: Array) -> Array:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)
