"""Time-domain features. Each reduces the last axis, which is time."""

from collections.abc import Callable, Sequence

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

FEATURE_TITLES = {
    "var": "Variance",
    "rms": "Root mean square",
    "logvar": "Log-variance",
    "mav": "Mean absolute value",
    "wl": "Waveform length",
    "zc": "Zero crossings",
    "ssc": "Slope sign changes",
    "wamp": "Willison amplitude",
    "ar": "Autoregressive coefficients",
}
THRESHOLDED = ("zc", "ssc", "wamp")
_SIZES = ("var", "rms", "logvar", "mav", "wl")


def value_names(features: Sequence[str]) -> list[str]:
    """The feature behind each value of a channel."""
    return [name for name in features for _ in range(AR_ORDER if name == "ar" else 1)]


def measures_size(features: Sequence[str]) -> Array:
    """Which values grow with the signal. The others describe its shape."""
    return np.array([name in _SIZES for name in value_names(features)], bool)


def to_power(values: Array, features: Sequence[str]) -> Array:
    """Put the sizes on the scale on which independent signals add. Shapes stay as they are."""
    return _convert(values, features, np.exp, np.square)


def from_power(power: Array, features: Sequence[str]) -> Array:
    return _convert(power, features, lambda size: np.log(size + _TINY), np.sqrt)


def _convert(
    values: Array,
    features: Sequence[str],
    logarithm: Callable[[Array], Array],
    amplitude: Callable[[Array], Array],
) -> Array:
    converted = values.copy()
    for column, name in enumerate(value_names(features)):
        if name in _SIZES and name != "var":
            convert = logarithm if name == "logvar" else amplitude
            converted[..., column] = convert(values[..., column])
    return converted
