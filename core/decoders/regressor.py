"""What the methods that regress share."""

from typing import ClassVar

from core.arrays import Array
from core.decoders.estimator import Estimator
from core.decoders.examples import regression_examples
from core.decoders.inputs import Inputs
from core.decoders.synthesis import Examples
from core.decoders.training import TrainingSet


class Regressor(Estimator):
    features: ClassVar[tuple[str, ...]] = ("logvar", "rms")
    regresses = True

    def _scaled_examples(self, training: TrainingSet) -> tuple[Examples, Array]:
        """Learn the scale of the inputs, and give the examples with their scaled inputs."""
        examples = regression_examples(training)
        self.inputs_ = Inputs().fit(examples.windows)
        return examples, self.inputs_(examples.windows)
