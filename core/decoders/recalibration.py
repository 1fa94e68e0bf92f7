"""Adapts a decoder to a new donning: align the old calibration, then pool it with the new."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.decoders.activity import RestGate
from core.decoders.calibration import Calibration, Marks
from core.decoders.decoder import Decoder
from core.decoders.fitting import fit_calibration
from core.decoders.measuring import measure_one
from core.decoders.rotation import Match, as_logs, best_match, turning, with_logs
from core.decoders.training import levels_and_classes
from core.errors import MyoFitError
from core.job import UNWATCHED, Job
from core.movements import REST
from core.recording import Recording
from core.signal.front_end import Windows

_FEWEST_WINDOWS = 5
# One pattern matches at some angle far more easily than several do.
_EXPLAINED_ALONE, _EXPLAINED = 0.85, 0.7
_SMALLEST_SHIFT, _SMALLEST_GAIN = 0.3, 0.03
_OWN_CHANGE = 0.3


@dataclass(frozen=True)
class Outcome:
    """What a recalibration found and did.

    degrees: how far the muscle patterns moved around the arm, towards higher channel numbers.
    left_alone: the decoder is the old one, unchanged.
    explained: the new patterns are the old ones, turned by that much.
    pooled: the recording held every movement, and was added to the calibration.
    likeness: the correlation of the old patterns with the new, before and after turning.
    """

    degrees: float
    left_alone: bool
    explained: bool
    pooled: bool
    likeness_before: float
    likeness_after: float
    message: str


def recalibrate(
    decoder: Decoder, recording: Recording, job: Job = UNWATCHED
) -> tuple[Decoder, Outcome]:
    """The recording is one contraction, or a run of every movement. Tuning is kept."""
    old, new = _measured_alike(decoder, recording, job.part(0, 0.2))
    gate = RestGate().fit(old)
    old_groups, new_groups = _groups(old, gate), _groups(new, gate)
    shared = [name for name in old_groups if name in new_groups]
    moving = [name for name in shared if name != REST]
    if not moving:
        raise MyoFitError(
            f"{recording.name} has no labelled contraction that the decoder knows; record one of "
            f"{', '.join(decoder.outputs)} for about three seconds."
        )
    old_logs, new_logs = as_logs(old), as_logs(new)
    before, after = (
        np.array([logs[groups[name]].mean(axis=0) for name in shared])
        for logs, groups in ((old_logs, old_groups), (new_logs, new_groups))
    )
    active = np.isin(shared, moving)
    match = best_match(old, before[active, :, 0], after[active, :, 0])
    explained = match.likeness >= (_EXPLAINED if len(moving) > 1 else _EXPLAINED_ALONE)
    moved = (
        abs(match.shift) >= _SMALLEST_SHIFT and match.likeness - match.unturned >= _SMALLEST_GAIN
    )
    pooled = len(moving) > 1 and set(old_groups) - {REST} <= set(moving)
    shift = match.shift if moved and (explained or pooled) else 0.0
    refitted = bool(pooled or shift or old.channels != decoder.calibration.channels)
    outcome = _outcome(
        match, round(360 * shift / old.signal.around, 1), not refitted, explained, pooled
    )
    if not refitted:
        return decoder, outcome
    turn = turning(old, shift)
    old_logs, before = turn.T @ old_logs, turn.T @ before
    if pooled:
        old_logs += _drift(old, shared, after - before, _OWN_CHANGE if explained else 1.0)
    calibration = with_logs(old, old_logs)
    if pooled:
        windows, marks = Windows.join([calibration.windows, new.windows]), [old.marks, new.marks]
        calibration = replace(calibration, windows=windows, marks=Marks.join(marks))
    sites = _turned_sites(decoder.settings.sites, old, shift)
    settings = replace(decoder.settings, sites=sites, excluded=old.processing.excluded)
    fitted = fit_calibration(calibration, settings, job.part(0.3, 1))
    return replace(fitted, tuning=decoder.tuning), outcome


def _measured_alike(
    decoder: Decoder, recording: Recording, job: Job
) -> tuple[Calibration, Calibration]:
    info = decoder.adopt(recording.info, recording.name)
    good = [
        name
        for name, own in zip(info.channels, recording.info.channels, strict=True)
        if own not in recording.excluded and name in decoder.calibration.channels
    ]
    if not good:
        raise MyoFitError(f"Every channel of {recording.name} is excluded; put some back.")
    old = decoder.calibration.of_channels(good)
    references = tuple(channel.name for channel in old.references)
    windows, marks = measure_one(replace(recording, info=info, custom_dofs=old.dofs), old.processing,
                                 old.movements, references, old.accelerometers, job)  # fmt: skip
    return old, replace(old, name=recording.name, windows=windows, marks=marks)


def _groups(calibration: Calibration, gate: RestGate) -> dict[str, Array]:
    """The windows of rest and of each movement or, without those, of each end of a reference."""
    marks, groups = calibration.marks, {}
    classes = levels_and_classes(calibration, gate)[1]
    for place, movement in enumerate(calibration.movements):
        groups[movement] = classes == place
        if not groups[movement].any():
            alone = marks.positions.sum(axis=1) - marks.positions[:, place] < 0.3
            groups[movement] = marks.usable & alone & (marks.positions[:, place] > 0.5)
    if not groups:
        for channel, values in zip(calibration.references, marks.references.T, strict=True):
            known = marks.usable & np.isfinite(values)
            if known.any():
                low, high = np.percentile(values[known], [10, 90])
                groups[f"low {channel.name}"] = known & (values <= low)
                groups[f"high {channel.name}"] = known & (values >= high)
    groups[REST] = marks.labels == REST
    return {name: rows for name, rows in groups.items() if rows.sum() >= _FEWEST_WINDOWS}


def _drift(old: Calibration, names: list[str], changes: Array, trust: float) -> Array:
    """What turning left unexplained, for each old window.

    The part that all movements share is the electrodes' contact. A movement's own part is seen
    in one run only, so it is partly trusted. A change of effort is no drift.
    """
    moving = np.array(names) != REST
    changes[moving] -= changes[moving].mean(axis=1, keepdims=True)
    common = changes[moving].mean(axis=0)
    drift = np.tile(common, (len(old.windows), 1, 1))
    for name, change in zip(names, changes, strict=True):
        drift[old.marks.labels == name] = common + trust * (change - common)
    return drift


def _turned_sites(sites: tuple[str, ...], old: Calibration, shift: float) -> tuple[str, ...]:
    """Chosen sites follow their muscles. If that leads to an excluded channel, they are let go."""
    names, around = old.signal.channels, old.signal.around
    places = [names.index(site) for site in sites if site in names]
    turned = [names[at - at % around + (at + round(shift)) % around] for at in places]
    return tuple(turned) if set(turned) <= set(old.channels) else ()


def _outcome(
    match: Match, degrees: float, left_alone: bool, explained: bool, pooled: bool
) -> Outcome:
    way = "higher" if degrees > 0 else "lower"
    found = (
        f"The electrodes have turned by about {abs(degrees):.0f}° (the muscles now lie under {way} "
        "channel numbers)"
        if degrees
        else "The electrodes have not turned"
    )
    if not explained:
        message = "Turning of the electrodes does not explain the change, so " + (
            "the decoder was refitted with the new run; check it, and calibrate afresh if it is poor."
            if pooled
            else "it was not compensated; check their contact, then record a run of every movement."
        )
    elif pooled:
        message = (
            f"{found}; the decoder was {'turned and ' * bool(degrees)}refitted with the new run."
        )
    elif abs(degrees) > 90:
        message = (
            f"{found}; the decoder was turned to match, but the wrong movement looks the same, so "
            "check it."
        )
    elif degrees:
        message = f"{found}; the decoder was turned to match."
    else:
        done = "left as it was" if left_alone else "refitted without the excluded channels"
        message = f"{found}; the decoder was {done}."
    return Outcome(degrees, left_alone, explained, pooled, match.unturned, match.likeness, message)
