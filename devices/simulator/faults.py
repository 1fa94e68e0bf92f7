"""Electrode faults, added to a good signal."""

from collections.abc import Mapping

import numpy as np

from core.arrays import Array
from devices.simulator.forearm import MAINS_HZ

FULL_SCALE_UV = 5000.0
_DROPOUT_EVERY_S, _DROPOUT_S = 0.9, 0.15


def spoil(emg: Array, t: Array, faults: Mapping[int, str], random: np.random.Generator) -> Array:
    """Give channels x samples in µV, taken at times t, each channel's fault."""
    spoilt = emg.copy()
    for channel, fault in faults.items():
        match fault:
            case "flat":
                spoilt[channel] = 0.0
            case "clipping":
                spoilt[channel] = np.clip(emg[channel], -25.0, 25.0)
            case "mains":
                spoilt[channel] += 200.0 * np.sin(2 * np.pi * MAINS_HZ * t)
            case "noisy":
                spoilt[channel] += 120.0 * random.standard_normal(len(t))
            case "bridged":
                pair = [channel, channel + 1 if channel + 1 < len(emg) else channel - 1]
                spoilt[pair] = emg[pair].mean(axis=0) + 0.2 * random.standard_normal((2, len(t)))
            case "dropouts":
                spoilt[channel, t % _DROPOUT_EVERY_S < _DROPOUT_S] = 0.0
            case "weak":
                spoilt[channel] = 0.015 * emg[channel] + 4.0 * random.standard_normal(len(t))
    return np.clip(spoilt, -FULL_SCALE_UV, FULL_SCALE_UV)
