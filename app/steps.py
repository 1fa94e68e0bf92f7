"""The steps of a fitting: what each is for, when it is done, and what it needs first."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass

from app.pages.page import Page
from app.visit import Visit
from core.assessments.results import results
from core.control.practice import Practice
from core.protocols.record import CalibrationRecord
from core.signal.verdicts import CheckResult
from core.storage import documents
from core.storage.session_file import calibrations


@dataclass(frozen=True)
class Step:
    title: str
    purpose: str
    done: Callable[[Visit], bool]
    needs_decoder: bool = False

    def is_done(self, visit: Visit) -> bool:
        return visit.is_open and self.done(visit)

    def missing(self, visit: Visit) -> tuple[str, str] | None:
        """What must be done before this step can be shown, and the step where that is done."""
        if not visit.is_open and self is not STEPS[0]:
            return "Create or open a patient first.", "Patient"
        if self.needs_decoder and not visit.decoder:
            return "Fit a decoder first, or take up the patient's last one.", "Fit"
        return None

    def make_page(self, visit: Visit) -> Page:
        # Imported late, so that the window opens before the plotting libraries have loaded.
        module = importlib.import_module(f"app.pages.{self.title.lower()}.page")
        page: Page = getattr(module, f"{self.title}Page")(visit)
        return page


def _checked(visit: Visit) -> bool:
    check = visit.session.get(documents.CHECK, CheckResult)
    return check is not None and all(each.name in visit.setup.excluded for each in check.faulty)


def _calibrated(visit: Visit) -> bool:
    records = (visit.session.get(key, CalibrationRecord) for key in calibrations(visit.session))
    running = visit.live.activity and visit.live.activity.kind == "calibration"
    return not running and any(record and not record.remaining() for record in records)


STEPS = (
    Step("Patient", "Who is being fitted, and which movements they will control.", lambda _: True),
    Step(
        "Electrodes",
        "Connect the amplifier, then check that every electrode picks up muscle.",
        _checked,
    ),
    Step("Calibrate", "Record the patient following the prompts on the screen.", _calibrated),
    Step("Fit", "Turn the calibration into a decoder.", lambda visit: bool(visit.decoder)),
    Step(
        "Practise",
        "Let the patient try the control, and tune it until it feels right.",
        lambda visit: any(take.header.kind == Practice.kind for take in visit.session.takes),
        needs_decoder=True,
    ),
    Step(
        "Assess",
        "Measure how well the patient controls it.",
        lambda visit: any(result.finished for result in results(visit.session).values()),
    ),
    Step(
        "Report",
        "Add your notes, and print the result for the patient's file.",
        lambda visit: bool(visit.session.keys(documents.REPORTED)),
    ),
)
