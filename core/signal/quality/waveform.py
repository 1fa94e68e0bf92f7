"""What one channel's raw values show: gaps, and samples piled up at a limit."""

import numpy as np

from core.arrays import Array

_SHORTEST_GAP_S, _SHORTEST_GAP = 0.02, 5
_BESIDE_S, _BESIDE = 0.05, 20
_DECADES_OF_SURPRISE = 12
_MOSTLY_REPEATS = 0.7
_HOLE_DEPTH = 0.2
_HOLE_STEPS = 20
_PILE = 0.6
_SMALLEST_PILE = 8
_EIGHT_BITS = (180, 256)


def gaps(values: Array, rate_hz: float, envelope: bool) -> Array:
    """True where a value is not a number, or stands still for longer than chance allows.

    A coarse converter repeats its values at rest, so each run is weighed against how often the
    samples beside it repeat.
    """
    lost: Array = ~np.isfinite(values)
    repeats = values[1:] == values[:-1]
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2] + 1
    long = stops - starts >= max(_SHORTEST_GAP, _SHORTEST_GAP_S * rate_hz)
    starts, stops = starts[long], stops[long]
    if not len(starts):
        return lost
    reach = max(_BESIDE, round(_BESIDE_S * rate_hz))
    counted = np.concatenate([[0], np.cumsum(repeats)])
    first, last = np.maximum(starts - reach, 0), np.minimum(stops - 1 + reach, len(repeats))
    repeated = counted[starts] - counted[first] + counted[last] - counted[stops - 1]
    chance = (repeated + 1) / (starts - first + last - stops + 3)
    surprise = (stops - starts - 1) * -np.log10(chance)
    unlikely = (surprise > _DECADES_OF_SURPRISE) & (chance < _MOSTLY_REPEATS)
    if envelope:
        unlikely = _in_a_contraction(values, starts, stops, unlikely)
    for start, stop in zip(starts[unlikely], stops[unlikely], strict=True):
        lost[start:stop] = True
    return lost


def _in_a_contraction(values: Array, starts: Array, stops: Array, unlikely: Array) -> Array:
    """An envelope may stand still at its floor or top, but cannot leap to the floor and back."""
    levels = np.unique(values[np.isfinite(values)])
    if len(levels) < 2:
        return np.zeros(len(starts), bool)
    raised = levels[0] + _HOLE_STEPS * np.diff(levels).min()
    held = values[starts]
    beside = np.minimum(
        values[np.maximum(starts - 1, 0)], values[np.minimum(stops, len(values) - 1)]
    )
    hole = (beside > raised) & (held - levels[0] < _HOLE_DEPTH * (beside - levels[0]))
    frozen = unlikely & (held > raised + _HOLE_DEPTH * np.ptp(levels)) & (held < levels[-1])
    return np.asarray(hole | frozen)


def at_a_limit(values: Array, usable: Array, envelope: bool) -> Array:
    """True at the highest or lowest value, where samples pile up instead of thinning out."""
    piled = np.zeros(len(values), bool)
    kept = values[usable]
    for sign in (1,) if envelope else (1, -1):
        signed = sign * kept
        limit = signed.max(initial=-np.inf)
        inside = signed[signed < limit]
        count = len(signed) - len(inside)
        if len(inside) and count >= max(_SMALLEST_PILE, _PILE * np.sum(inside == inside.max())):
            piled |= usable & (values == sign * limit)
    return piled


def fills_eight_bits(values: Array) -> bool:
    """Whether the values span about the whole range of an 8-bit converter."""
    levels = np.unique(values)
    steps = np.ptp(levels) / np.diff(levels).min() if len(levels) > 1 else 0
    return bool(_EIGHT_BITS[0] < steps < _EIGHT_BITS[1] + 1)
