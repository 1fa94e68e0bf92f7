"""One stretch of recorded signal in a session."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from core.arrays import Array
from core.movements import Dof
from core.recording import Recording, Samples, SignalInfo, Trial

CALIBRATION = "calibration"


@dataclass(frozen=True)
class TakeHeader:
    """The group is the key of the document that the take belongs to. A resumed one has several."""

    kind: str
    signal: SignalInfo
    group: str = ""
    custom_dofs: tuple[Dof, ...] = ()


@dataclass(frozen=True)
class StoredSamples:
    """Samples that stay on disk until they are sliced."""

    width: int
    count: Callable[[], int]
    read: Callable[[int, int], Array]

    def __len__(self) -> int:
        return self.count()

    def __getitem__(self, rows: slice, /) -> Array:
        start, stop, step = rows.indices(len(self))
        if stop <= start:
            return np.empty((0, self.width), np.float32)
        return self.read(start, stop)[::step]


@dataclass(eq=False)
class Take:
    number: int
    header: TakeHeader
    samples: Samples
    trials: list[Trial]


def join_takes(name: str, takes: Sequence[Take], excluded: tuple[str, ...] = ()) -> Recording:
    """Takes with the same electrodes, end to end, with the auxiliary channels that all have."""
    signals = [take.header.signal for take in takes]
    shared = tuple(
        channel
        for channel in signals[-1].auxiliary
        if all(channel in signal.auxiliary for signal in signals)
    )
    info = replace(signals[-1], auxiliary=shared, simulated=any(s.simulated for s in signals))
    emg = len(info.channels)
    columns = [[*range(emg), *(emg + s.auxiliary.index(c) for c in shared)] for s in signals]
    edges = [0, *accumulate(len(take.samples) for take in takes)]

    def read(start: int, stop: int) -> Array:
        pieces = []
        for index in range(bisect_right(edges, start) - 1, bisect_right(edges, stop - 1)):
            first = edges[index]
            piece = takes[index].samples[
                max(start - first, 0) : min(stop, edges[index + 1]) - first
            ]
            pieces.append(piece if piece.shape[1] == info.width else piece[:, columns[index]])
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    trials: list[Trial] = []
    runs_before: dict[str, int] = {}
    for take, first, last in zip(takes, edges, edges[1:], strict=False):
        shift = runs_before.setdefault(take.header.group, max((t.run for t in trials), default=0))
        trials += [
            replace(
                trial, start=first + trial.start, stop=first + trial.stop, run=trial.run + shift
            )
            for trial in take.trials
            if first + trial.stop <= last
        ]
    samples = StoredSamples(info.width, lambda: edges[-1], read)
    return Recording(name, info, samples, tuple(trials), takes[-1].header.custom_dofs, excluded)


def same_electrodes(first: SignalInfo, second: SignalInfo) -> bool:
    def facts(info: SignalInfo) -> tuple[object, ...]:
        unit = info.unit.replace("µ", "u").replace("μ", "u")
        return info.channels, info.rate_hz, unit, info.electrodes, info.rows, info.simulated

    return facts(first) == facts(second)
