"""A linear score of SHAP times against a clinic's own norms. It is not the Index of Function."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.assessments.results import Attempt, Measure

LINEAR_INDEX = "linear_index"


@dataclass(frozen=True)
class Norm:
    """The task scores 100 at the norm and 0 at the limit."""

    norm_s: float
    limit_s: float
    weight: float = 1.0
    patterns: tuple[str, ...] = ()


@dataclass(frozen=True)
class NormTable:
    """One norm for each task, in order. The name is that of the file."""

    name: str
    norms: tuple[Norm, ...]


def task_score(attempt: Attempt, norm: Norm) -> float:
    if attempt.outcome != "completed":
        return 0.0
    return 100 * min(max((norm.limit_s - attempt.time_s) / (norm.limit_s - norm.norm_s), 0.0), 1.0)


def linear_indices(tries: Sequence[Attempt], table: NormTable) -> dict[str, Measure]:
    """Overall, and for each pattern that the table names. Each needs a score for all its tasks."""
    scores = {attempt.task: task_score(attempt, table.norms[attempt.task]) for attempt in tries}

    def index(pattern: str = "") -> float | None:
        weights = {
            task: norm.weight
            for task, norm in enumerate(table.norms)
            if norm.weight and (not pattern or pattern in norm.patterns)
        }
        if not weights or not weights.keys() <= scores.keys():
            return None
        return sum(scores[task] * weight for task, weight in weights.items()) / sum(
            weights.values()
        )

    patterns = dict.fromkeys(pattern for norm in table.norms for pattern in norm.patterns)
    overall = Measure("Linear time index (clinic's norms; not a SHAP score)", index())
    return {LINEAR_INDEX: overall} | {
        f"{LINEAR_INDEX}_{name}": Measure(
            f"Linear time index, {name} (clinic's norms)", index(name)
        )
        for name in patterns
    }
