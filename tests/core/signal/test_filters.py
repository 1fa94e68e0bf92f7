import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from core.signal.filters import Filter, design


def gain(rate_hz, tone_hz, mains_hz=None):
    tone = np.sin(2 * np.pi * tone_hz * np.arange(4 * rate_hz) / rate_hz)
    filtered = Filter(design(rate_hz, (20, 500), mains_hz)).push(tone[None])
    return filtered[0, -rate_hz:].std() * np.sqrt(2)


@pytest.mark.parametrize("rate_hz", [200, 1000, 2048])
def test_emg_passes_while_movement_and_hum_do_not(rate_hz):
    assert gain(rate_hz, 75, 50) == pytest.approx(1, abs=0.03)
    assert max(gain(rate_hz, 3), gain(rate_hz, 50, 50), gain(rate_hz, 60, 60)) < 0.01


def test_harmonics_and_high_frequencies_are_removed():
    assert max(gain(2048, 150, 50), gain(2048, 900)) < 0.01


def test_an_offset_is_silent_from_the_first_sample():
    filtered = Filter(design(1000, (20, 500), 50)).push(np.full((2, 300), 2048.0))
    assert np.abs(filtered).max() < 1e-6


def test_the_design_is_scipys():
    theirs = [
        signal.butter(4, 20, "highpass", fs=2048, output="sos"),
        signal.butter(4, 500, "lowpass", fs=2048, output="sos"),
        *([np.r_[signal.iirnotch(tone, tone / 2.5, fs=2048)]] for tone in range(60, 301, 60)),
    ]
    responses = [
        signal.sosfreqz(each)[1] for each in (design(2048, (20, 500), 60), np.vstack(theirs))
    ]
    np.testing.assert_allclose(*responses, atol=1e-9)


@pytest.mark.parametrize(
    "sections", [design(1000, (20, 400), 50), signal.butter(2, 0.1, output="sos")]
)
@given(cuts=st.lists(st.integers(0, 9000), max_size=12))
def test_the_output_is_scipys_however_the_samples_are_chunked(sections, cuts):
    samples = np.random.default_rng(0).normal(100, 1, (3, 9000))
    settled = signal.sosfilt_zi(sections)[:, None] * samples[:, :1]
    ours = np.hstack(list(map(Filter(sections).push, np.split(samples, sorted(cuts), axis=1))))
    np.testing.assert_allclose(ours, signal.sosfilt(sections, samples, zi=settled)[0], atol=1e-9)
