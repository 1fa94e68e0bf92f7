"""The contract that every decoding method meets."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from core.arrays import Array
from core.control.tuning import Tuning
from core.decoders.learned import Learned
from core.decoders.settings import FitSettings
from core.decoders.training import TrainingSet
from core.job import Job
from core.movements import Dof
from core.signal.front_end import Windows


@dataclass(frozen=True, eq=False)
class Estimates:
    """Windows x outputs, and each window's mode where the method has modes."""

    values: Array
    modes: Sequence[str] = ()


Stream: TypeAlias = Callable[[Windows, Tuning], Estimates]


class Estimator(Learned, ABC):
    """A method that regresses estimates the training targets; any other, a level for each movement.

    features: its own choice for movements; reference_features: that for measured references.
    simultaneous: it always estimates every DoF, so its outputs need correcting for cross-talk.
    velocity: its levels are meant as speeds.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    features: ClassVar[tuple[str, ...]] = ("rms",)
    reference_features: ClassVar[tuple[str, ...]] = ("logvar", "rms", "wl")
    regresses: ClassVar[bool] = False
    simultaneous: ClassVar[bool] = True
    velocity: ClassVar[bool] = False
    has_modes: ClassVar[bool] = False

    @classmethod
    def objection(cls, dofs: Sequence[Dof], channels: Sequence[str], settings: FitSettings) -> str:
        """Why the method cannot drive these DoFs from these channels, with a remedy."""
        return ""

    @abstractmethod
    def fit(self, training: TrainingSet, job: Job) -> None: ...

    @abstractmethod
    def predict(self, windows: Windows, tuning: Tuning) -> Estimates:
        """Estimate consecutive windows, starting from rest."""

    def start(self) -> Stream:
        """A predictor for windows that come a few at a time. A method with memory overrides it."""
        return self.predict

    def choices_made(self) -> str:
        """What the fit settled that a clinician must know, in a sentence."""
        return ""

    def idle_mode(self, last_mode: str) -> str:
        """The mode while no movement is commanded."""
        return "rest" if self.has_modes else ""
