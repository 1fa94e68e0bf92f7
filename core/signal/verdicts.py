"""What the electrode check says about each channel."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Fault: TypeAlias = Literal["flat", "clipping", "mains", "noisy", "bridged", "dropouts", "weak"]

FAULT_TITLES: dict[Fault, str] = {
    "flat": "No signal",
    "clipping": "Clipping",
    "mains": "Mains hum",
    "noisy": "Noisy",
    "bridged": "Bridged",
    "dropouts": "Dropouts",
    "weak": "Weak",
}


@dataclass(frozen=True)
class Verdict:
    """A good channel has no faults and no advice."""

    name: str
    faults: tuple[Fault, ...] = ()
    advice: str = ""

    @property
    def summary(self) -> str:
        return ", ".join(FAULT_TITLES[fault] for fault in self.faults).capitalize() or "Good"


@dataclass(frozen=True)
class CheckResult:
    """Every channel in order, also the excluded ones. mains_hz is None where no hum shows."""

    mains_hz: float | None
    channels: tuple[Verdict, ...]
    simulated: bool = False

    @property
    def faulty(self) -> tuple[Verdict, ...]:
        return tuple(verdict for verdict in self.channels if verdict.faults)
