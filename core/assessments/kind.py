"""How a test presents itself to the Assess page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from core.assessments.assessment import Assessment
from core.assessments.results import Attempt, DecoderUsed, Result
from core.control.activity import View
from core.decoders.decoder import Decoder
from core.settings import Setting


@dataclass(frozen=True)
class AssessmentKind:
    """The key is that of Result.test.

    settings: the form to show for a decoder.
    unavailable: why the decoder's movements cannot do this test, or nothing.
    plan: the empty result, given the form's values, the decoders as noted, and the first of them.
    create: the activity for a new or an unfinished result, given its key.
    play_back: the view at one update of a stored try; its trace has a list named time_s.
    compares: the test can be given two decoders.
    """

    key: str
    title: str
    summary: str
    physical: bool
    settings: Callable[[Decoder], tuple[Setting, ...]]
    unavailable: Callable[[Decoder], str]
    plan: Callable[[Mapping[str, Any], Sequence[DecoderUsed], Decoder], Result]
    create: Callable[[str, Result, Sequence[Decoder]], Assessment]
    play_back: Callable[[Result, Attempt, int], View] | None = None
    compares: bool = False
