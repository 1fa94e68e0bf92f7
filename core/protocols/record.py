"""What a session keeps about a calibration, so that it can be reviewed and resumed."""

from dataclasses import dataclass, field, replace

from core.movements import Dof
from core.protocols.plan import Step, plan
from core.protocols.protocol import Protocol
from core.storage.session import Session


@dataclass(frozen=True)
class CalibrationRecord:
    """With no protocol, the prompts came from a file.

    done, skipped: steps, by their place in the plan.
    scale: what the feedback read at rest and at each movement's maximum: the force, the two
    sensors, each channel's RMS (0 where excluded), or their mean.
    """

    title: str
    protocol: Protocol | None = None
    dofs: tuple[Dof, ...] = ()
    done: tuple[int, ...] = ()
    skipped: tuple[int, ...] = ()
    scale: dict[str, tuple[float, ...]] = field(default_factory=dict)

    def steps(self) -> tuple[Step, ...]:
        return plan(self.protocol, self.dofs) if self.protocol else ()

    def remaining(self) -> list[int]:
        return sorted(set(range(len(self.steps()))) - {*self.done, *self.skipped})


def set_dropped(session: Session, key: str, step: int, dropped: bool) -> None:
    """Drop or restore the latest trial of a step. Earlier tries of it stay dropped."""
    tries = [
        (take, index, trial)
        for take in session.takes
        for index, trial in enumerate(take.trials)
        if take.header.group == key and trial.step == step
    ]
    for take, index, trial in tries:
        wanted = dropped or trial is not tries[-1][2]
        if trial.dropped != wanted:
            session.set_trial(take, index, replace(trial, dropped=wanted))
