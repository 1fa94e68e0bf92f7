from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.recording import SignalInfo
from core.signal.features import FEATURES
from core.signal.front_end import FrontEnd, Processing

INFO = SignalInfo(500, ("a", "b", "c"))
EVERYTHING = Processing(mains_hz=50, features=tuple(FEATURES))
NOISE = np.random.default_rng(0).normal(size=(1000, 3))


@given(
    cuts=st.lists(st.integers(0, 1000), max_size=30),
    gaps=st.lists(st.integers(0, 999), max_size=3),
)
def test_windows_do_not_depend_on_the_chunks(cuts, gaps):
    samples = NOISE + 100
    samples[gaps, 1] = np.nan
    whole = FrontEnd(INFO, EVERYTHING).push(samples)
    pieces = FrontEnd(INFO, EVERYTHING).push_all(np.split(samples, sorted(cuts)))
    for name, values in vars(whole).items():
        np.testing.assert_allclose(getattr(pieces, name), values, rtol=1e-3, atol=1e-4)


def test_only_the_windows_that_hold_a_bad_sample_are_invalid():
    samples = NOISE.copy()
    samples[400, 0] = np.inf
    windows = FrontEnd(INFO, EVERYTHING).push(samples)
    assert windows.ends[~windows.valid].tolist() == [420, 440, 460, 480, 500]
    assert np.isfinite(windows.features).all()


def test_an_envelope_is_not_filtered():
    windows = FrontEnd(replace(INFO, electrodes="envelope"), Processing()).push(
        np.full((200, 3), 2)
    )
    assert windows.rms == pytest.approx(2)


@pytest.mark.parametrize(("electrodes", "left"), [("monopolar", 0), ("bipolar", 1)])
def test_the_common_mean_is_taken_from_monopolar_channels_only(electrodes, left):
    front_end = FrontEnd(replace(INFO, electrodes=electrodes), Processing())
    assert front_end.push(NOISE[:, [0, 0, 0]]).rms.mean() == pytest.approx(left, abs=0.1)
