"""All that a report says, read from the records once."""

from dataclasses import dataclass
from datetime import datetime

from core.assessments.results import Attempt, Result, attempts, results
from core.storage import documents
from core.storage.documents import DecoderNote, Patient, Setup
from core.storage.session import Session


@dataclass(frozen=True)
class Content:
    patient: Patient | None
    started: datetime | None
    simulated: bool
    setup: Setup
    decoder: DecoderNote | None
    tests: list[tuple[Result, list[Attempt]]]
    notes: str

    @property
    def name(self) -> str:
        return self.patient.name if self.patient else "Patient not named"

    @property
    def date(self) -> str:
        return f"{self.started:%Y-%m-%d}" if self.started else "Date not recorded"


def read_content(session: Session) -> Content:
    patient = session.get(documents.PATIENT, Patient)
    return Content(
        patient,
        session.get(documents.STARTED, datetime),
        bool(patient and patient.simulated)
        or any(t.header.signal.simulated for t in session.takes),
        session.get(documents.SETUP, Setup) or Setup(),
        session.get(documents.DECODER, DecoderNote),
        [(result, attempts(session, key)) for key, result in results(session).items()],
        session.get(documents.NOTES, str) or "",
    )
