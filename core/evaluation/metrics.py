"""The measures of a decoder. Arrays are updates x outputs; a measure with no meaning is None."""

import numpy as np

from core.arrays import Array

ACTIVE = 0.1


def r_squared(reference: Array, estimate: Array, weights: Array | None = None) -> float | None:
    """Hahne's equation 10: variances are summed over the DoFs before they are divided."""

    def variance(values: Array) -> float:
        centred = values - np.average(values, axis=0, weights=weights)
        return float(np.average(centred**2, axis=0, weights=weights).sum())

    if not _varying(reference).any():
        return None
    return 1 - variance(reference - estimate) / variance(reference)


def correlation(reference: Array, estimate: Array) -> float | None:
    """Pearson's CC, averaged over the DoFs that moved. An estimate that stands still scores 0."""
    moved = _varying(reference)
    if not moved.any():
        return None
    first, second = (each[:, moved] - each[:, moved].mean(axis=0) for each in (reference, estimate))
    sizes = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    return float(np.mean(np.sum(first * second, axis=0) / np.where(sizes > 0, sizes, np.inf)))


def normalised_rmse(reference: Array, estimate: Array) -> float | None:
    """The RMS error as a share of the reference's range, averaged over the DoFs that moved."""
    moved = _varying(reference)
    if not moved.any():
        return None
    errors = np.sqrt(np.mean((reference - estimate)[:, moved] ** 2, axis=0))
    return float(np.mean(errors / np.ptp(reference[:, moved], axis=0)))


def right_movement_rate(asked: Array, levels: Array) -> float | None:
    """The share of updates whose strongest output is active and was asked for."""
    return share(_strongest_is(asked, levels))


def wrong_movement_rate(asked: Array, levels: Array) -> float | None:
    """The share of updates whose strongest output is active and was not asked for."""
    return share(_strongest_is(~asked, levels))


def activity_at_rest(levels: Array) -> float | None:
    """The share of resting updates in which any output is active."""
    return share(levels.max(axis=1) >= ACTIVE) if levels.size else None


def confusion(asked: Array, levels: Array) -> Array:
    """Counts of asked x put out. Both are a movement's column or, after the last of them, rest."""
    rest = levels.shape[1]
    counts = np.zeros((rest + 1, rest + 1), int)
    if levels.size:
        put_out = np.where(levels.max(axis=1) >= ACTIVE, levels.argmax(axis=1), rest)
        np.add.at(counts, (asked, put_out), 1)
    return counts


def share(flags: Array) -> float | None:
    return float(np.mean(flags)) if len(flags) else None


def _strongest_is(among: Array, levels: Array) -> Array:
    if not levels.size:
        return np.zeros(0, bool)
    return among[np.arange(len(levels)), levels.argmax(axis=1)] & (levels.max(axis=1) >= ACTIVE)


def _varying(reference: Array) -> Array:
    return np.ptp(reference, axis=0) > 0 if len(reference) else np.zeros(reference.shape[1], bool)
