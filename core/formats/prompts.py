"""Other programs' movement names and markers, as trials."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.formats.contents import listed
from core.movements import REST, STANDARD_MOVEMENTS, normalise, parts, title
from core.recording import Trial

_OTHER_NAMES = {
    REST: ("relax", "no motion", "no movement"),
    "flexion": ("flex hand", "flex wrist"),
    "extension": ("extend hand", "extend wrist"),
    "supination": ("wrist supination",),
    "pronation": ("wrist pronation",),
    "open": ("open hand",),
    "close": ("close hand", "hand close", "fist"),
    "tripod": ("fine grip",),
    "lateral": ("side grip",),
}
_OWN_NAMES = {normalise(title(movement)): movement for movement in STANDARD_MOVEMENTS} | {
    other: movement for movement, others in _OTHER_NAMES.items() for other in others
}
_BOOKKEEPING = re.compile(
    r"((recording|session|experiment|trial|block)[ _])?(start|begin|stop|end)s?"
    r"( of \w+| recording)?"
    r"|boundary|bad[ _].*|[<{].*|"
)


class Marker(NamedTuple):
    """Positions are in samples. Without a stop, a marker lasts until the next."""

    start: int
    stop: int | None
    text: str


def renamed(movement: str, names: Mapping[str, str]) -> str:
    """The whole label is looked up first, then each part of a combination."""
    if movement in names:
        return names[movement]
    new = [names.get(part, part) for part in parts(movement)]
    return "+".join(new) if all(new) else ""


def in_own_words(trials: Iterable[Trial], notes: list[str]) -> list[Trial]:
    trials = list(trials)
    names = {trial.movement: renamed(trial.movement, _OWN_NAMES) for trial in trials}
    if changed := [f"{old} as {new}" for old, new in names.items() if old != new]:
        notes.append(f"Movement names are translated: {listed(changed, 12)}.")
    return [replace(trial, movement=names[trial.movement]) for trial in trials]


def with_runs(trials: Sequence[Trial]) -> tuple[Trial, ...]:
    """Fill in each run that is 0: the nth repetition of a movement is run n.

    A rest joins the run of the movement after it, and the last rest that of the movement before.
    """
    seen: Counter[str] = Counter()
    runs = {}
    for place, trial in enumerate(trials):
        if trial.movement != REST:
            seen[trial.movement] += 1
            runs[place] = trial.run or seen[trial.movement]
    run = next(reversed(runs.values()), 1)
    for place in reversed(range(len(trials))):
        run = runs.setdefault(place, run)
    return tuple(replace(trial, run=runs[place]) for place, trial in enumerate(trials))


def from_markers(markers: Iterable[Marker], length: int, notes: list[str]) -> tuple[Trial, ...]:
    """Bookkeeping markers, such as 'stop', are no prompts but end one that has no length."""
    ordered = sorted(markers, key=lambda marker: marker.start)
    trials: list[Trial] = []
    next_prompt = next_marker = length
    skipped: dict[str, None] = {}
    for start, stop, text in reversed(ordered):
        movement = normalise(text)
        if _BOOKKEEPING.fullmatch(movement):
            skipped[movement] = None
            if not trials or trials[-1].start != start:
                next_marker = min(next_marker, start)
            continue
        stop = min(next_prompt, next_marker if stop is None else stop)
        if max(start, 0) < stop:
            trials.append(Trial(max(start, 0), stop, movement, 0))
        next_prompt = next_marker = min(start, length)
    if names := [name for name in reversed(skipped) if name]:
        notes.append(f"These markers are not taken for movements: {listed(names, 4)}.")
    if trials:
        notes.append("Markers are taken as prompts, and each repetition of a movement as a run.")
    return with_runs(in_own_words(reversed(trials), notes))
