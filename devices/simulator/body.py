"""How an intent becomes effort: slowly, unevenly, with co-contraction, and with fatigue."""

import math
from collections.abc import Mapping

import numpy as np

from core.movements import STANDARD_DOFS

_RISE_S = 0.07
_UNEVEN = 0.05
_UNEVEN_S = 0.6
_CO_CONTRACTION = 0.06
_TIRES_IN_S, _RECOVERS_IN_S = 200.0, 120.0
_TIRED_EXTRA_DRIVE = 0.3
_STRONGEST = 1.1

_ANTAGONIST = {
    movement: opposite[0]
    for dof in STANDARD_DOFS
    for side, opposite in ((dof.positive, dof.negative), (dof.negative, dof.positive))
    for movement in side
}


class Body:
    """efforts is what the joints do. A tired muscle needs more drive for it, and wavers more."""

    def __init__(self, step_s: float, random: np.random.Generator) -> None:
        self.efforts: dict[str, float] = {}
        self.fatigue = 0.0
        self._step_s, self._random = step_s, random
        self._steady: dict[str, float] = {}
        self._waver: dict[str, float] = {}

    def drive(self, intent: Mapping[str, float]) -> dict[str, float]:
        """One step: the neural drive behind each movement."""
        follow, kept = 1 - math.exp(-self._step_s / _RISE_S), math.exp(-self._step_s / _UNEVEN_S)
        jolt = _UNEVEN * (1 + self.fatigue) * math.sqrt(1 - kept**2)
        drive: dict[str, float] = {}
        for movement in {**self._steady, **intent}:
            steady = self._steady.get(movement, 0.0)
            steady += follow * (min(intent.get(movement, 0.0), _STRONGEST) - steady)
            waver = kept * self._waver.get(movement, 0.0) + jolt * self._random.standard_normal()
            self._steady[movement], self._waver[movement] = steady, waver
            self.efforts[movement] = steady * (1 + waver)
            needed = self.efforts[movement] * (1 + _TIRED_EXTRA_DRIVE * self.fatigue)
            drive[movement] = drive.get(movement, 0.0) + needed
            if antagonist := _ANTAGONIST.get(movement):
                drive[antagonist] = drive.get(antagonist, 0.0) + _CO_CONTRACTION * needed
        load = min(sum(self.efforts.values()), 1.0)
        change = (
            load * (1 - self.fatigue) / _TIRES_IN_S - (1 - load) * self.fatigue / _RECOVERS_IN_S
        )
        self.fatigue += change * self._step_s
        return drive
