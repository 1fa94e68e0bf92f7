"""Records a check or a recalibration of an earlier decoder, and works out its result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from app.pages.fit.bench import keep
from app.visit import Visit
from app.worker import Worker
from core.control.activity import Activity
from core.control.pipeline import SOURCE_NAME
from core.decoders.decoder import Decoder
from core.errors import MyoFitError
from core.evaluation.recheck import NO_PROMPTS, RECHECK, Recheck, ReplayedRecheck
from core.evaluation.returning import check_decoder, recalibrate_and_score
from core.evaluation.standing import STANDING, Standing
from core.job import Job
from core.recording import Recording
from core.storage.documents import DecoderNote
from core.storage.session_file import recording_of
from devices.sources.replay import Replay


class Rechecker(QObject):
    """The note is the decoder in question. Its decoder is None until it has been loaded."""

    def __init__(self, visit: Visit, worker: Worker) -> None:
        super().__init__(worker)
        self._visit, self._live, self._worker = visit, visit.live, worker
        self.note: DecoderNote | None = None
        self.decoder: Decoder | None = None
        self._activity: Activity | None = None
        self._checking = False
        visit.live.finished.connect(self._work_out)

    def turn_to(self, note: DecoderNote | None) -> None:
        self.note, self.decoder = note, None
        if note:
            self._worker.run(lambda job: self._visit.load(note.name), self._loaded)

    @property
    def standing(self) -> Standing | None:
        found = self._visit.session.get(STANDING, Standing)
        return found if found and self.note and found.decoder == self.note.name else None

    @property
    def replayed(self) -> Recording | None:
        source = self._live.source
        return (
            source.recording if isinstance(source, Replay) and source.recording.movements else None
        )

    @property
    def unusable(self) -> str:
        """Why the decoder cannot be taken up now, or nothing."""
        if self._worker.busy:
            return "Wait for the result, or cancel."
        if not self.decoder:
            return "This decoder is not loaded; select another."
        try:
            if self._live.info:
                self.decoder.adopt(self._live.info, SOURCE_NAME)
        except MyoFitError as error:
            return str(error)
        return ""

    @property
    def not_ready(self) -> str:
        """Why nothing can be recorded now, or nothing."""
        no_prompts = self.decoder and not self.decoder.movements
        return self.unusable or (NO_PROMPTS if no_prompts else self._live.not_ready)

    def use(self) -> None:
        if self.note:
            self._visit.use_decoder(self.note, self.decoder)

    def record(self, movements: Sequence[str] = (), checking: bool = False) -> None:
        """With no movements named, one run of all of them."""
        if not self.decoder:
            raise MyoFitError(self.unusable)
        session, replayed = self._visit.session, self.replayed
        key, movements = session.new_key(RECHECK), movements or self.decoder.movements
        self._checking = checking
        self._activity = (
            ReplayedRecheck(key, replayed, movements)
            if replayed
            else Recheck(key, self.decoder, movements)
        )
        self._live.begin(self._activity, session, from_the_start=bool(replayed))

    def _loaded(self, decoder: Decoder) -> None:
        self.decoder = decoder

    def _work_out(self, activity: Activity) -> None:
        note, decoder, session = self.note, self.decoder, self._visit.session
        if activity is not self._activity or not note or not decoder:
            return
        recording = recording_of(session, activity.group)
        assert recording
        if self._checking:
            check = partial(check_decoder, note.name, decoder, activity.group, recording)
            self._worker.run(check, partial(self._visit.put, STANDING))
            return
        standing = self.standing
        checked = recording_of(session, standing.check) if standing and standing.check else None

        def work(job: Job) -> tuple[Decoder, Standing]:
            before = standing if standing and checked else None
            before = before or check_decoder(note.name, decoder, "", recording, job.part(0, 0.5))
            test = checked or recording
            return recalibrate_and_score(before, decoder, recording, test, job.part(0.5, 1))

        self._worker.run(work, partial(self._keep, note))

    def _keep(self, old: DecoderNote, result: tuple[Decoder, Standing]) -> None:
        decoder, standing = result
        outcome = standing.outcome
        assert outcome
        if not outcome.left_alone:
            note = keep(self._visit, decoder, standing.remark(), recalibrated=True)
            standing = replace(standing, kept=note.name)
        elif outcome.explained and not self._live.activity:
            self._visit.use_decoder(old, decoder)
        self._visit.put(STANDING, standing)
