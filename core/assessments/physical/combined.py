"""How much of each wrist movement was combined with the other, after Amsuess et al. (2016)."""

from collections.abc import Sequence

from core.assessments.results import Attempt, Measure
from core.movements import FLEXION, ROTATION

_MOVING = 0.05


def wrist_use(trace: dict[str, list[float]], step_s: float) -> dict[str, float]:
    """The seconds for which each of the two DoFs, and both, were driven. Empty without both."""
    if FLEXION.name not in trace or ROTATION.name not in trace:
        return {}
    flexing, rotating = (
        [abs(level) > _MOVING for level in trace[dof.name]] for dof in (FLEXION, ROTATION)
    )
    both = [all(pair) for pair in zip(flexing, rotating, strict=True)]
    counted = {"flexing_s": flexing, "rotating_s": rotating, "flexing_and_rotating_s": both}
    return {key: round(sum(moving) * step_s, 6) for key, moving in counted.items()}


def combined_shares(tries: Sequence[Attempt]) -> dict[str, Measure]:
    timed = [attempt.values for attempt in tries if "flexing_s" in attempt.values]

    def share_of(key: str) -> float | None:
        whole_s = sum(values[key] for values in timed)
        return (
            sum(values["flexing_and_rotating_s"] for values in timed) / whole_s if whole_s else None
        )

    if not timed:
        return {}
    return {
        "rotation_combined": Measure(
            "Rotation combined with flexion or extension", share_of("rotating_s"), "%"
        ),
        "flexion_combined": Measure(
            "Flexion or extension combined with rotation", share_of("flexing_s"), "%"
        ),
    }
