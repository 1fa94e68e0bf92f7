"""A fitted decoder: all that is needed to turn samples into movements."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.arrays import Array
from core.control.tuning import Tuning
from core.decoders.estimator import Estimator, Stream
from core.errors import MyoFitError
from core.movements import Dof
from core.recording import SignalInfo
from core.signal.front_end import Processing

_RATE_TOLERANCE = 0.01


@dataclass(frozen=True)
class Span:
    """The range of a reference in the calibration."""

    low: float
    rest: float
    high: float
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Decoder:
    """The outputs are movements or, where there are spans, references."""

    estimator: Estimator
    signal: SignalInfo
    processing: Processing
    outputs: tuple[str, ...]
    dofs: tuple[Dof, ...]
    spans: tuple[Span, ...] = ()
    fitted_tuning: Tuning = field(default_factory=Tuning)
    tuning: Tuning = field(default_factory=Tuning)

    @cached_property
    def movements(self) -> tuple[str, ...]:
        return tuple(movement for dof in self.dofs for movement in dof.movements)

    def start(self) -> Stream:
        return self.estimator.start()

    def rest_values(self) -> Array:
        return np.array([span.rest for span in self.spans] or np.zeros(len(self.outputs)))

    def levels(self, values: Array) -> Array:
        """The level of each movement, given one value for each output."""
        if not self.spans:
            return np.maximum(values, 0.0)
        columns, rests, reaches = self._reach_of_each_movement
        return np.maximum((values[columns] - rests) / reaches, 0.0)

    @cached_property
    def _reach_of_each_movement(self) -> tuple[Array, Array, Array]:
        columns, rests, reaches = [], [], []
        for dof in self.dofs:
            named = next(name for name in self.outputs if name in dof.movements)
            span = self.spans[self.outputs.index(named)]
            for movement in dof.movements:
                columns.append(self.outputs.index(named))
                rests.append(span.rest)
                reaches.append((span.high if movement == named else span.low) - span.rest or np.inf)
        return np.array(columns, int), np.array(rests), np.array(reaches)

    def adopt(self, info: SignalInfo, source_name: str) -> SignalInfo:
        """Describe a signal as it was described at the fit, or say why it cannot be decoded."""
        fitted = self.signal
        if len(info.channels) != len(fitted.channels):
            raise MyoFitError(
                f"{source_name} has {len(info.channels)} EMG channels but the decoder was fitted "
                f"on {len(fitted.channels)}; use the same electrodes or fit a new decoder."
            )
        if abs(info.rate_hz / fitted.rate_hz - 1) > _RATE_TOLERANCE:
            raise MyoFitError(
                f"{source_name} has a sampling rate of {info.rate_hz:g} Hz but the decoder was "
                f"fitted at {fitted.rate_hz:g} Hz; use the same rate or fit a new decoder."
            )
        return replace(fitted, auxiliary=info.auxiliary)
