from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from core.recording import Recording, SignalInfo
from devices.sources import paced
from devices.sources.replay import Replay


@pytest.mark.parametrize("rate_hz", [10.0, 60.0, 2048.0])
def test_a_recording_plays_round_and_round_at_its_own_rate(monkeypatch, rate_hz):
    slept = []
    clock = SimpleNamespace(monotonic=lambda: sum(slept), sleep=slept.append)
    monkeypatch.setattr(paced, "time", clock)
    samples = np.arange(3 * rate_hz, dtype=np.float32)[:, None]
    replay = Replay(Recording("Ramp", SignalInfo(rate_hz, ("a",)), samples))
    replay.start(Event())
    played = []
    while sum(map(len, played)) < 2 * len(samples):
        played.append(replay.read().samples)
    np.testing.assert_array_equal(np.concatenate(played), np.tile(samples, (2, 1)))
    assert sum(slept) == pytest.approx(6, abs=0.1)
