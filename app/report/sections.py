"""The parts of the report, in their order."""

from app.report import text
from app.report.content import Content
from app.report.electrodes import electrodes
from app.report.fitting import calibration, decoder
from app.report.pieces import GUTTER, HALF, WIDTH, Piece, abreast, beside, gap, rule, stack
from app.report.results import results
from app.report.trend import trend
from core.movements import title


def sections(content: Content) -> tuple[list[Piece], list[Piece]]:
    """What was fitted, and what was measured."""
    parts = (_patient, electrodes, calibration, decoder, _notes)
    fitted = [piece for part in parts for piece in part(content)]
    *measured, last = *results(content), *trend(content)
    return fitted, [*measured, stack([last, _signature()])]


def _patient(content: Content) -> list[Piece]:
    visit = content.visit.when if content.visit.started else content.date
    pieces = [
        beside(
            (0, text.block("Myoelectric fitting report", text.TITLE)),
            (0, stack([gap(28), text.block(f"Visit: {visit}", text.STRONG, align=text.RIGHT)])),
        ),
        *text.heading("Patient"),
        *text.lines(content.name, text.FIGURE),
    ]
    if patient := content.patient:
        number = text.facts([("Record number", patient.record_number or "None")], HALF)
        limb = text.facts(
            [("Side and level", f"{patient.side.capitalize()}, {patient.level.lower()}")], HALF
        )
        pieces += abreast((0, number), (HALF + GUTTER, limb))
        pieces += text.facts([("Movements", ", ".join(map(title, patient.movements)))])
    if content.simulated:
        caution = "This visit holds simulated signals. Their results say nothing about a person."
        pieces += [gap(8), *text.lines(caution, text.CAUTION)]
    return pieces


def _notes(content: Content) -> list[Piece]:
    notes = content.notes.rstrip()
    shown = text.lines(notes) if notes else text.lines("None.", text.MUTED)
    return text.heading("Clinician's notes") + shown


def _signature() -> Piece:
    third = (WIDTH - 2 * GUTTER) / 3
    blanks = (
        (index * (third + GUTTER), stack([gap(120), rule(third), text.block(name, text.SMALL)]))
        for index, name in enumerate(("Clinician", "Signature", "Date"))
    )
    return beside(*blanks)
