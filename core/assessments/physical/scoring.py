"""The measures of a physical test, and the changes that can be made to one afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import msgspec

from core.assessments.measures import completion, mean
from core.assessments.physical.combined import combined_shares
from core.assessments.physical.linear_index import NormTable, linear_indices
from core.assessments.physical.tasks import BOX_AND_BLOCK, BOX_AND_BLOCK_S, SHAP, tasks_of
from core.assessments.results import (
    Attempt,
    Measure,
    Result,
    add_attempt,
    attempts,
    results,
    scored,
)
from core.assessments.wording import read_number
from core.errors import MyoFitError
from core.storage.session import Session

NORMS = "norms"
OFFICIAL = {
    "official_index_of_function": "Index of Function",
    **{
        f"official_{pattern.lower()}": pattern
        for pattern in ("Spherical", "Tripod", "Power", "Lateral", "Tip", "Extension")
    },
}
_LONGEST_S = 3600
_BLOCKS = 150
_HIGHEST_OFFICIAL = 150


def measure(result: Result, tries: Sequence[Attempt]) -> dict[str, Measure]:
    if result.test == BOX_AND_BLOCK:
        blocks = mean(attempt.values.get("blocks", 0) for attempt in tries)
        return {
            "blocks": Measure("Blocks moved in 60 s", blocks, "blocks"),
            "block_time_s": Measure(
                "Time for one block", BOX_AND_BLOCK_S / blocks if blocks else None, "s"
            ),
        } | combined_shares(tries)
    measures = completion(tries)
    title = f"Mean time of completed {'tasks' if result.test == SHAP else 'runs'}"
    measures["completion_time_s"] = replace(measures["completion_time_s"], title=title)
    measures |= combined_shares(tries)
    if table := norms_of(result):
        measures |= linear_indices(tries, table)
    return measures | {key: result.measures[key] for key in OFFICIAL if key in result.measures}


def norms_of(result: Result) -> NormTable | None:
    return msgspec.convert(result.settings.get(NORMS), NormTable | None)


def with_norms(result: Result, table: NormTable | None) -> Result:
    """The table is kept whole, so that the index can always be worked out again."""
    settings = {key: value for key, value in result.settings.items() if key != NORMS}
    return replace(
        result, settings=settings | ({NORMS: msgspec.to_builtins(table)} if table else {})
    )


def untimed(result: Result, task: int, tries: Sequence[Attempt]) -> Attempt:
    """A failure at the task, with whatever was recorded during its last try."""
    named = tasks_of(result)[task]
    last = next((attempt for attempt in scored(list(tries)) if attempt.task == task), None)
    if not last:
        return Attempt(task, named.title, "failed", 0.0, named.group)
    values = {key: value for key, value in last.values.items() if key != "blocks"}
    return replace(last, outcome="failed", values=values)


def typed_in(result: Result, attempt: Attempt, text: str) -> Attempt:
    """The try, completed in the time that was typed or, in Box and Block, with that count."""
    number = read_number(text)
    if result.test == BOX_AND_BLOCK:
        if number not in range(_BLOCKS + 1):
            raise MyoFitError(f"Type the number of blocks, from 0 to {_BLOCKS}.")
        values, time_s = {"blocks": number}, BOX_AND_BLOCK_S
    elif 0 < number <= _LONGEST_S:
        values, time_s = {"typed_in": 1.0}, number
    else:
        raise MyoFitError("Type the time in seconds, such as 12.4.")
    return replace(attempt, outcome="completed", time_s=time_s, values=attempt.values | values)


def correct(session: Session, key: str, task: int, text: str | None) -> None:
    """Give a task of a stored result what was typed or, with None, mark it as not completed."""
    result = results(session)[key]
    attempt = untimed(result, task, attempts(session, key))
    add_attempt(session, key, attempt if text is None else typed_in(result, attempt, text))
    _rescore(session, key, result)


def apply_norms(session: Session, key: str, table: NormTable | None) -> None:
    _rescore(session, key, with_norms(results(session)[key], table))


def enter_official(session: Session, key: str, typed: Mapping[str, str]) -> None:
    """Store the scores as typed, by their keys in OFFICIAL. An empty one is removed."""
    result = results(session)[key]
    measures = {name: each for name, each in result.measures.items() if name not in typed}
    for name, text in typed.items():
        if text.strip():
            if not 0 <= (score := read_number(text)) <= _HIGHEST_OFFICIAL:
                raise MyoFitError(
                    f"{OFFICIAL[name]} must be a number from 0 to {_HIGHEST_OFFICIAL}; correct or "
                    "clear it."
                )
            measures[name] = Measure(
                f"{OFFICIAL[name]}, entered from the official SHAP tool", score
            )
    _rescore(session, key, replace(result, measures=measures))


def _rescore(session: Session, key: str, result: Result) -> None:
    done = scored(attempts(session, key))
    session.put(key, replace(result, done=len(done), measures=measure(result, done)))
