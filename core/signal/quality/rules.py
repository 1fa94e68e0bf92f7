"""One rule a fault. Each compares like with like, so none depends on the unit."""

import numpy as np

from core.arrays import Array
from core.signal.quality.evidence import Evidence

_FLOOR_PERCENTILE, _PEAK_PERCENTILE = 5, 99
_FLAT_LOST = 0.95
_FLAT_OF_FLOOR = 0.25
_STEADY = 2.0
_CLIPPED, _CLIPPED_EARLY = 0.3, 0.04
_EARLY_SPAN = 0.8
_HUM_OVER_HISS = 3**0.5
_HUM_OF_PEAK = 0.03
_LOST_OFTEN, _LOST_ONCE = 0.002, 0.02
_BRIDGED, _BRIDGED_ENVELOPES, _IDENTICAL = 0.025, 0.003, 1e-5
_BRIDGED_OF_USUAL = 0.15
_NOISY, _NOISY_CONTRAST, _VERY_NOISY = 2.5, 4.0, 12.0
_NOISY_ENVELOPE = 0.05
_CONTRACTED = 2.5
_NO_RESPONSE = 1.5
_FAINT, _FAINT_ENVELOPE, _LOW_GAIN = 0.08, 0.02, 0.22


def floor_and_peak(levels: Array) -> tuple[Array, Array]:
    """Each channel's level at rest and in its strongest contractions, whatever the labels say."""
    known = np.where(np.isnan(levels).all(axis=1, keepdims=True), 0, levels)
    floor, peak = np.nanpercentile(known, [_FLOOR_PERCENTILE, _PEAK_PERCENTILE], axis=1)
    return floor, peak


def usual(values: Array) -> Array:
    """For each channel, the median of the other live ones; its own value where there are none."""
    others = [np.delete(values, index) for index in range(len(values))]
    return np.array(
        [
            np.median(each[each > 0]) if each.any() else own
            for each, own in zip(others, values, strict=True)
        ]
    )


def contracted(seen: Evidence) -> bool:
    """Whether the signal holds both rest and contraction."""
    floor, peak = floor_and_peak(seen.levels)
    return bool(2 * np.sum(peak > _CONTRACTED * floor) >= max(np.sum(peak > 0), 1))


def flat(seen: Evidence) -> Array:
    floor, peak = floor_and_peak(seen.own_levels)
    dead = (seen.span == 0) | (seen.lost > _FLAT_LOST)
    if seen.envelope or not contracted(seen):
        return np.asarray(dead | ((peak > 0) & (peak < _FLAT_OF_FLOOR**3 * usual(floor))))
    return np.asarray(
        dead | ((peak > 0) & (peak < _FLAT_OF_FLOOR * usual(floor)) & (peak < _STEADY * floor))
    )


def clipping(seen: Evidence) -> Array:
    """Armbands touch their converter's limit in any hard contraction. A lower limit is a fault."""
    early = seen.span < _EARLY_SPAN * seen.span.max()
    return np.asarray(seen.clipped > np.where(early, _CLIPPED_EARLY, _CLIPPED))


def mains(seen: Evidence) -> Array:
    _, peak = floor_and_peak(seen.levels)
    return np.asarray((seen.hum > _HUM_OVER_HISS * seen.hiss) & (seen.hum > _HUM_OF_PEAK * peak))


def dropouts(seen: Evidence) -> Array:
    return np.asarray(seen.lost > np.where(seen.gap_count > 1, _LOST_OFTEN, _LOST_ONCE))


def bridged(seen: Evidence) -> Array:
    """Channels x channels. Close electrodes are always alike, so a pair must stand out."""
    nearest = seen.unlike.min(axis=1)
    limit = _BRIDGED_ENVELOPES if seen.envelope else _BRIDGED
    if len(nearest) > 3:
        limit = min(limit, _BRIDGED_OF_USUAL * np.percentile(nearest, 70))
    return np.asarray(seen.unlike < max(limit, _IDENTICAL))


def noisy(seen: Evidence) -> Array:
    """A high floor alone may be a muscle that never quite relaxes; that one still rises well."""
    floor, peak = floor_and_peak(seen.levels)
    if seen.envelope:
        return np.asarray(
            (seen.hiss > _NOISY_ENVELOPE * peak) & (seen.hiss > _VERY_NOISY * usual(seen.hiss))
        )
    swamped = (floor > _NOISY * usual(floor)) & (peak < _NOISY_CONTRAST * floor)
    return np.asarray(swamped | (floor > _VERY_NOISY * usual(floor)))


def faint(seen: Evidence) -> Array:
    """Far smaller than the other channels."""
    floor, peak = floor_and_peak(seen.own_levels)
    if seen.envelope:
        return np.asarray(seen.span < _FAINT_ENVELOPE * usual(seen.span))
    low_gain = (peak < _LOW_GAIN * usual(peak)) & (floor < _LOW_GAIN * usual(floor))
    return np.asarray((peak > 0) & (low_gain | (peak < _FAINT * usual(peak))))


def unresponsive(seen: Evidence) -> Array:
    """Hardly higher in any contraction than at rest."""
    floor, peak = floor_and_peak(seen.levels)
    return np.asarray(peak < _NO_RESPONSE * floor)
