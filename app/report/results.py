"""The tests of this visit, with those on the screen apart from those with the physical kit."""

import math
from collections.abc import Sequence

from app.report import text
from app.report.arrow import arrow_details
from app.report.axes import Axis, Frame, chart, value_axis
from app.report.content import Content
from app.report.pieces import GUTTER, HALF, WIDTH, Piece, abreast, beside, gap, stack, tie
from app.theme import LIGHT, SERIES
from core.assessments.arrow import ARROW, LETTERS
from core.assessments.registry import comparable_settings
from core.assessments.results import Attempt, Result, scored
from core.assessments.wording import placed_title, score_text

_HEADINGS = {False: "Results on screen", True: "Results with the physical kit"}
_NONE = {
    False: "No test was done on the screen.",
    True: "No test was done with the physical kit.",
}
_FEW_TRIES = 6
_SHORT_TITLE = 24


def results(content: Content) -> list[Piece]:
    pieces = []
    for physical, heading in _HEADINGS.items():
        tests = [test for test in content.tests if test[0].physical == physical]
        pieces += text.heading(heading) + ([] if tests else text.lines(_NONE[physical], text.MUTED))
        latest = {result.test: result for result, tries in tests if scored(tries)}
        for result, tries in tests:
            shown = _test(result, tries, in_full=latest.get(result.test) is result)
            pieces += [*tie(shown), gap(16)]
    return pieces


def _test(result: Result, tries: list[Attempt], in_full: bool) -> list[Piece]:
    """Where a test was repeated, only its last run is drawn."""
    done = scored(tries)
    pieces = _title(result, sum(attempt.outcome == "signal lost" for attempt in tries))
    if not done:
        return pieces
    if result.test == ARROW and (in_full or len(result.decoders) > 1):
        return pieces + arrow_details(result, done)
    if len(done) <= _FEW_TRIES:
        each = " · ".join(f"{attempt.label}: {_outcome(attempt)}" for attempt in done)
        return [*pieces, *_measures(result, WIDTH), *text.lines(each, text.CELL)]
    if result.physical:
        return [*pieces, *_measures(result, WIDTH), gap(8), *_times(done)]
    if not in_full:
        return [*pieces, *_measures(result, WIDTH)]
    measures = stack(_measures(result, HALF))
    bars = _bars(done, min(max(measures.height, 240), 380))
    key = " · ".join(f"{attempt.task + 1}\u00a0{attempt.label}" for attempt in done)
    return [*pieces, beside((0, measures), (HALF + GUTTER, bars)), *text.lines(key, text.SMALL)]


def _title(result: Result, lost: int) -> list[Piece]:
    remarks = ["SIMULATED"] if result.simulated else []
    if not result.finished:
        remarks.append(f"Unfinished: {result.done} of {result.tasks} done")
    names = [decoder.title for decoder in result.decoders]
    if len(names) > 1:
        names = [f"{letter}: {name}" for letter, name in zip(LETTERS, names, strict=False)]
    about = [*names, *(f"{name}: {value}" for name, value in comparable_settings(result).items())]
    if lost:
        about.append(f"Tries not scored because the signal was lost: {lost}")
    return [
        beside(
            (0, text.block(placed_title(result), text.STRONG, WIDTH - 600)),
            (0, text.block(" · ".join(remarks), text.CAUTION, align=text.RIGHT)),
        ),
        *text.lines(" · ".join(about), text.SMALL),
        gap(6),
    ]


def _measures(result: Result, width: float) -> list[Piece]:
    measures = list(result.measures.values())
    wordy = any(len(measure.title) > _SHORT_TITLE for measure in measures)
    columns = int(width // (HALF if wordy else WIDTH // 3))
    room = width / columns
    pieces = []
    for start in range(0, len(measures), columns):
        placed = []
        for index, measure in enumerate(measures[start : start + columns]):
            placed.append((index * room, text.lines(measure.title, text.LABEL, room - 240)))
            placed.append(((index + 1) * room - 230, text.lines(str(measure), text.VALUE, 220)))
        pieces += abreast(*placed)
    return pieces


def _outcome(attempt: Attempt) -> str:
    moved = attempt.values.get("blocks_moved")
    return score_text(attempt) if moved is None else f"{moved:g} moved"


def _times(tries: Sequence[Attempt]) -> list[Piece]:
    rows = [(str(attempt.task + 1), attempt.label, _outcome(attempt)) for attempt in tries]
    length, width = math.ceil(len(rows) / 3), (WIDTH - GUTTER) / 3
    tables = (
        text.table(
            ("", "Task", "Raw time"), rows[n * length : (n + 1) * length], (1, 6.2, 4.8), width
        )
        for n in range(3)
    )
    return [beside(*((n * (width + GUTTER / 2), stack(each)) for n, each in enumerate(tables)))]


def _bars(tries: Sequence[Attempt], height: float) -> Piece:
    def draw(frame: Frame) -> None:
        for attempt in tries:
            completed = attempt.outcome == "completed"
            frame.bar(attempt.task + 1, attempt.time_s, SERIES[0] if completed else LIGHT.line)
            if not completed:
                frame.mark(attempt.task + 1, attempt.time_s, "cross", LIGHT.error)

    last = tries[-1].task + 1
    ticks = [(number, str(number)) for number in range(1, last + 1, math.ceil(last / 13))]
    x = Axis("Task (× not completed)", 0.3, last + 0.7, ticks)
    y = value_axis("Time (s)", 0, max(attempt.time_s for attempt in tries))
    return chart(HALF, height, x, y, draw)
