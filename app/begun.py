"""Which tests are worth listing. The session keeps the others too."""

from collections.abc import Mapping

from core.assessments.physical.scoring import OFFICIAL
from core.assessments.results import Result


def begun(found: Mapping[str, Result]) -> dict[str, Result]:
    """Without the tests that were stopped before any score, as one started by mistake is."""
    return {
        key: result
        for key, result in found.items()
        if result.done or any(name in result.measures for name in OFFICIAL)
    }
