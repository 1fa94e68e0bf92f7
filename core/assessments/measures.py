"""Measures that tests with targets share."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean

from core.assessments.results import Attempt, Measure

Point = Sequence[float]


def path_efficiency(path: Sequence[Point], centres: Sequence[Point]) -> float:
    """The straight way to the target's centre, over the way taken plus what is left of it."""
    shortest = min(math.dist(path[0], centre) for centre in centres)
    left = min(math.dist(path[-1], centre) for centre in centres)
    taken = sum(math.dist(*pair) for pair in pairwise(path)) + left
    return shortest / taken if taken else 1.0


def overshoots(inside: Sequence[bool]) -> int:
    """Exits from the target before the dwell ended."""
    return sum(before and not after for before, after in pairwise(inside))


def difficulty_bits(distance: float, width: float) -> float:
    return math.log2(distance / width + 1)


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


def completion(tries: Sequence[Attempt]) -> dict[str, Measure]:
    times = [attempt.time_s for attempt in tries if attempt.outcome == "completed"]
    return {
        "completion_rate": Measure(
            "Completion rate", len(times) / len(tries) if tries else None, "%"
        ),
        "completion_time_s": Measure("Completion time", mean(times), "s"),
    }


def target_measures(tries: Sequence[Attempt]) -> dict[str, Measure]:
    """Overshoots count over all targets; the others over those that were reached."""
    reached = [attempt for attempt in tries if attempt.outcome == "completed"]
    return completion(tries) | {
        "path_efficiency": Measure(
            "Path efficiency", mean(attempt.values["path_efficiency"] for attempt in reached), "%"
        ),
        "overshoots": Measure(
            "Overshoots", mean(attempt.values["overshoots"] for attempt in tries), "per target"
        ),
        "throughput": Measure(
            "Throughput",
            mean(attempt.values["difficulty_bits"] / attempt.time_s for attempt in reached),
            "bit/s",
        ),
    }


def by_group(tries: Sequence[Attempt]) -> dict[str, dict[str, Measure]]:
    """The measures of each group of scored tries, in the order in which the groups first come."""
    needed = {"path_efficiency", "overshoots", "difficulty_bits"}
    measure = target_measures if all(needed <= each.values.keys() for each in tries) else completion
    return {
        group: measure([attempt for attempt in tries if attempt.group == group])
        for group in dict.fromkeys(attempt.group for attempt in tries)
    }
