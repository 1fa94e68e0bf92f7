"""The parts of the report, in their order."""

from app.report import text
from app.report.content import Content
from app.report.pieces import Piece


def sections(content: Content) -> list[Piece]:
    pieces = [*text.lines("Fitting report", text.TITLE), *text.lines(content.name, text.FIGURE)]
    for result, _ in content.tests:
        pieces += text.heading(result.title)
        pieces += text.facts((measure.title, str(measure)) for measure in result.measures.values())
    return [*pieces, *text.heading("Clinician's notes"), *text.lines(content.notes)]
