"""Linear regression with a ridge penalty (Hahne et al. 2014)."""

import numpy as np

from core.control.tuning import Tuning
from core.decoders.estimator import Estimates, Estimator
from core.decoders.training import TrainingSet
from core.job import Job
from core.signal.front_end import Windows


class Ridge(Estimator):
    name = "ridge"
    title = "Linear regression"
    summary = "The simplest simultaneous decoder. Quick to fit and easy to predict."
    features = ("rms",)

    def __init__(self, penalty: float = 1.0) -> None:
        self.penalty = penalty

    def fit(self, training: TrainingSet, job: Job) -> None:
        job.report(0, "Fitting")
        inputs = training.windows.features.reshape(len(training.windows), -1)
        mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
        spread[spread == 0] = 1
        scaled = (inputs - mean) / spread
        gram = scaled.T @ scaled + self.penalty * np.eye(len(mean))
        self.weights_ = np.linalg.solve(gram, scaled.T @ training.targets) / spread[:, None]
        self.offset_ = training.targets.mean(axis=0) - mean @ self.weights_

    def predict(self, windows: Windows, tuning: Tuning) -> Estimates:
        return Estimates(windows.features.reshape(len(windows), -1) @ self.weights_ + self.offset_)
