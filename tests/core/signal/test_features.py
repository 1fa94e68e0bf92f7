import numpy as np
import pytest
from scipy import signal

from core.signal.features import FEATURES, autoregression, from_power, log_variance, to_power

WINDOW = np.array([[[1.0, -1.0, 3.0, 2.0, -5.0]]])


@pytest.mark.parametrize(
    ("name", "threshold", "answer"),
    [
        ("var", 0, 8),
        ("rms", 0, 8**0.5),
        ("logvar", 0, np.log(8)),
        ("mav", 0, 2.4),
        ("wl", 0, 14),
        ("zc", 0, 3),
        ("zc", 3, 2),
        ("ssc", 0, 2),
        ("ssc", 5, 0),
        ("wamp", 1.5, 3),
    ],
)
def test_each_feature_gives_its_known_answer(name, threshold, answer):
    assert FEATURES[name](WINDOW, np.array([threshold])).item() == pytest.approx(answer)


def test_autoregression_recovers_the_process():
    truth = np.array([0.6, -0.3, 0.2, -0.1])
    process = signal.lfilter([1], [1, *-truth], np.random.default_rng(0).normal(size=50_000))
    assert autoregression(process) == pytest.approx(truth, abs=0.02)


def test_silence_gives_finite_features():
    assert np.isfinite([log_variance(np.zeros(50)), *autoregression(np.zeros(50))]).all()


def test_four_times_the_power_is_twice_the_signal():
    names = ("var", "rms", "logvar", "mav", "wl")
    once, twice = (
        np.dstack([FEATURES[name](gain * WINDOW, np.zeros(1)) for name in names]) for gain in (1, 2)
    )
    np.testing.assert_allclose(from_power(4 * to_power(once, names), names), twice)
