"""What all tests share: tasks in order, saved as they end, resumed and repeated."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from core.assessments.results import (
    ASSESSMENT,
    Attempt,
    Measure,
    Result,
    add_attempt,
    attempts,
    scored,
)
from core.control.activity import Activity
from core.decoders.decoder import Decoder
from core.storage.session import TakeWriter


class Assessment(Activity):
    """With the key of an unfinished result, it goes on from the first task without a score."""

    kind = ASSESSMENT

    def __init__(self, key: str, result: Result, decoders: Sequence[Decoder]) -> None:
        self.group, self.result = key, result
        self.decoders = decoders
        self.decoder = decoders[0]
        self.task = 0
        self.attempts: list[Attempt] = []

    def begin(self, writer: TakeWriter) -> None:
        super().begin(writer)
        simulated = self.result.simulated or writer.take.header.signal.simulated
        self.result = replace(self.result, simulated=simulated)
        self.attempts = attempts(writer.session, self.group)
        self._advance()

    @abstractmethod
    def prepare(self) -> None:
        """Set the current task up afresh."""

    @abstractmethod
    def attempt_so_far(self) -> Attempt | None:
        """The try under way, as a failure; None between tries."""

    @abstractmethod
    def measure(self, tries: list[Attempt]) -> dict[str, Measure]:
        """Sum up scored tries."""

    def conclude(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        add_attempt(self._writer.session, self.group, attempt)
        self._advance()

    def lose_signal(self) -> None:
        if attempt := self.attempt_so_far():
            self.conclude(replace(attempt, outcome="signal lost"))
        self.pause()

    def resume(self) -> None:
        super().resume()
        if not self.finished:
            self.prepare()

    def _advance(self) -> None:
        done = scored(self.attempts)
        measures = self.measure([attempt for attempt in done if attempt.decoder == 0])
        self.result = replace(self.result, done=len(done), measures=measures)
        self._writer.session.put(self.group, self.result)
        left = set(range(self.result.tasks)) - {attempt.task for attempt in done}
        self.finished = not left
        if left:
            self.task = min(left)
            self.prepare()
