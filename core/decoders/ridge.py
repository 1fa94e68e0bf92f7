"""Linear regression with a ridge penalty (Hahne et al. 2014)."""

from core.control.tuning import Tuning
from core.decoders.estimator import Estimates, Estimator
from core.decoders.examples import regression_examples
from core.decoders.inputs import Inputs
from core.decoders.linear import LinearMap
from core.decoders.training import TrainingSet
from core.job import Job
from core.signal.front_end import Windows


class Ridge(Estimator):
    name = "ridge"
    title = "Linear regression"
    summary = "The simplest simultaneous decoder, quick to fit and easy for the patient to predict."
    features = ("logvar", "rms")
    regresses = True

    def fit(self, training: TrainingSet, job: Job) -> None:
        examples = regression_examples(training)
        self.inputs_ = Inputs().fit(examples.windows)
        inputs = self.inputs_(examples.windows)
        self.map_ = LinearMap().fit(inputs, examples.targets, examples.folds, job)

    def predict(self, windows: Windows, tuning: Tuning) -> Estimates:
        return Estimates(self.map_(self.inputs_(windows)))
