"""Time-domain features. Each reduces the last axis, which is time."""

from collections.abc import Callable

import numpy as np

from core.arrays import Array

AR_ORDER = 4
_TINY = 1e-30


def variance(window: Array) -> Array:
    """The mean square: filtered EMG has no mean, and an envelope's mean is its signal."""
    return np.einsum("...t,...t->...", window, window) / window.shape[-1]


def root_mean_square(window: Array) -> Array:
    return np.sqrt(variance(window))


def log_variance(window: Array, floor: Array | float = 0.0) -> Array:
    """The floor is an amplitude that keeps a silent channel finite."""
    return np.log(variance(window) + np.square(floor) + _TINY)


def mean_absolute_value(window: Array) -> Array:
    return np.abs(window).mean(axis=-1)


def waveform_length(window: Array) -> Array:
    return np.abs(np.diff(window)).sum(axis=-1)


def zero_crossings(window: Array, threshold: Array | float = 0.0) -> Array:
    crosses = window[..., 1:] * window[..., :-1] < 0
    return np.count_nonzero(crosses & _above(np.diff(window), threshold), axis=-1)


def slope_sign_changes(window: Array, threshold: Array | float = 0.0) -> Array:
    slope = np.diff(window)
    steep = _above(slope, threshold)
    turns = slope[..., 1:] * slope[..., :-1] < 0
    return np.count_nonzero(turns & (steep[..., 1:] | steep[..., :-1]), axis=-1)


def willison_amplitude(window: Array, threshold: Array | float = 0.0) -> Array:
    return np.count_nonzero(_above(np.diff(window), threshold), axis=-1)


def autoregression(window: Array) -> Array:
    """Yule-Walker coefficients on a new last axis: x[n] is about the sum of a[k] x[n-1-k]."""
    length = window.shape[-1]
    lags = np.stack(
        [
            np.einsum("...t,...t->...", window[..., lag:], window[..., : max(length - lag, 0)])
            for lag in range(AR_ORDER + 1)
        ],
        axis=-1,
    ).astype(float)
    order = np.arange(AR_ORDER)
    toeplitz = lags[..., np.abs(order[:, None] - order)]
    toeplitz += np.eye(AR_ORDER) * (1e-9 * lags[..., :1, None] + _TINY)
    return np.linalg.solve(toeplitz, lags[..., 1:, None])[..., 0]


def _above(steps: Array, threshold: Array | float) -> Array:
    return np.abs(steps) > np.asarray(threshold)[..., None]


# Each takes windows x channels x time, and a noise threshold for each channel.
FEATURES: dict[str, Callable[[Array, Array], Array]] = {
    "var": lambda window, _: variance(window),
    "rms": lambda window, _: root_mean_square(window),
    "logvar": lambda window, _: log_variance(window),
    "mav": lambda window, _: mean_absolute_value(window),
    "wl": lambda window, _: waveform_length(window),
    "zc": zero_crossings,
    "ssc": slope_sign_changes,
    "wamp": willison_amplitude,
    "ar": lambda window, _: autoregression(window),
}
