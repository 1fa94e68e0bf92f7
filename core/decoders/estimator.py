"""The contract that every decoding method meets."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from core.arrays import Array
from core.control.tuning import Tuning
from core.decoders.training import TrainingSet
from core.job import Job
from core.signal.front_end import Windows


@dataclass(frozen=True, eq=False)
class Estimates:
    """Windows x outputs, and each window's mode where the method has modes."""

    values: Array
    modes: Sequence[str] = ()


Stream: TypeAlias = Callable[[Windows, Tuning], Estimates]


class Estimator(ABC):
    """Settings go in __init__ and learned values end in _. Both are arrays or plain data."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    features: ClassVar[tuple[str, ...]]
    has_modes: ClassVar[bool] = False

    @abstractmethod
    def fit(self, training: TrainingSet, job: Job) -> None: ...

    @abstractmethod
    def predict(self, windows: Windows, tuning: Tuning) -> Estimates: ...

    def start(self) -> Stream:
        """A predictor for consecutive windows. A method with a memory overrides this."""
        return self.predict
