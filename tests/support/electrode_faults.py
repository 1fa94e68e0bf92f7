"""Adds electrode faults to any recording, scaled to its own levels."""

from dataclasses import replace

import numpy as np

from core.signal.quality.check import check_recording
from core.signal.quality.watcher import LOOK_BACK_S, Watcher

FAULTS = ("flat", "clipping", "mains", "noisy", "bridged", "dropouts", "weak")


def found(recording):
    """The faults of each faulty channel, by index."""
    verdicts = check_recording(recording).channels
    return {index: verdict.faults for index, verdict in enumerate(verdicts) if verdict.faults}


def expected(recording, fault, channel):
    partner = (channel + 1) % len(recording.info.channels)
    return dict.fromkeys((channel, partner) if fault == "bridged" else (channel,), (fault,))


def with_fault(recording, fault, channel, gross, mains_hz=60.0, from_s=0.0):
    info, random = recording.info, np.random.default_rng(channel)
    samples = np.array(recording.samples[:], float)
    emg = samples[:, : len(info.channels)]
    envelope = info.electrodes == "envelope"
    block = round(info.rate_hz / 5)
    blocks = emg[: len(emg) // block * block].reshape(-1, block, emg.shape[1])
    rests = np.percentile(blocks.std(axis=1), 10, axis=0)
    offset = 0.0 if envelope else np.median(emg[:, channel])
    own, t = emg[:, channel] - offset, np.arange(len(emg)) / info.rate_hz
    rest = max(rests[channel], np.median(rests), 0.5 * own.std() * envelope)
    noise = random.standard_normal(len(own))
    match fault:
        case "flat":
            own = 0 * own if gross or envelope else 0.02 * np.median(rests) * noise
        case "clipping":
            limit = np.percentile(np.abs(own), 75 if gross else 97)
            own = np.clip(own, -limit, limit)
        case "mains":
            drift_hz = 0 if gross else 0.1
            own = own + (30 if gross else 5) * rest * np.sin(
                2 * np.pi * (mains_hz + drift_hz) * t + 1
            )
        case "noisy":
            own = own + (30 if gross else 6) * rest * noise
        case "bridged":
            partner = emg[:, (channel + 1) % emg.shape[1]]
            own = partner - offset if gross else 0.9 * partner + 0.1 * partner.std() * noise
        case "dropouts":
            every_s, length_s = (1.1, 0.3) if gross else (2.3, 0.1)
            own = np.where((t + 0.5) % every_s < length_s, -offset, own)
        case "weak":
            own = own * (0.01 if envelope else 0.04 if gross else 0.08)
    samples[:, channel] = np.where(t >= from_s, own + offset, samples[:, channel])
    return replace(recording, samples=samples.astype(np.float32))


def watched(recording, excluded=()):
    """The time of each look, as the window takes them, with the names and faults that it gives."""
    watcher, rate_hz = Watcher(recording.info, excluded), recording.info.rate_hz
    samples, length, looks = recording.samples[:], round(LOOK_BACK_S * rate_hz), []
    for end in range(length, len(samples), length // 2):
        faulty = watcher.look(samples[end - length : end].T, end)
        looks.append((end / rate_hz, {(v.name, fault) for v in faulty for fault in v.faults}))
    return looks
