"""The accuracy of CDE's novelty detectors, in words and cells."""

from collections.abc import Mapping, Sequence

from core.decoders.detector_accuracy import Accuracy
from core.decoders.novelty import DETECTORS
from core.evaluation.wording import percent
from core.movements import is_single
from core.recording import Recording

HEADINGS = ["Novelty detector", "Single movements", "Combined movements"]


def has_combinations(recordings: Sequence[Recording]) -> bool:
    """Both single and combined movements were recorded."""
    return len({is_single(label) for each in recordings for label in each.movements}) == 2


def detector_rows(accuracies: Mapping[str, Accuracy]) -> list[list[str]]:
    return [
        [DETECTORS[name].title, percent(each.single), percent(each.combined)]
        for name, each in accuracies.items()
    ]


def detector_sentence(accuracies: Mapping[str, Accuracy]) -> str:
    best = max(accuracies, key=lambda name: accuracies[name].single + accuracies[name].combined)
    return (
        f"{DETECTORS[best].title} tells single from combined movements best. Each detector was "
        "fitted on single movements alone, and scored on held-out runs."
    )
