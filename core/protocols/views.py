"""What the patient sees during a calibration."""

from dataclasses import dataclass

from core.control.activity import View
from core.movements import Dof
from core.protocols.shapes import Shape


@dataclass(frozen=True, kw_only=True)
class PromptView(View):
    """time_s counts from the start of the trial, so it is negative during the countdown."""

    movement: str
    shape: Shape
    time_s: float
    done: int
    total: int
    remaining_s: float


@dataclass(frozen=True, kw_only=True)
class EffortView(PromptView):
    """The trail is the dot's recent past, as time and effort."""

    trail: tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class PlaneView(PromptView):
    dofs: tuple[Dof, Dof]
    actual: tuple[float, float] | None
