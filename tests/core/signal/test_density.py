import numpy as np
from scipy import signal

from core.signal.density import power_density


def test_the_density_is_welchs():
    emg = np.random.default_rng(0).normal(size=(2, 3000))
    (hertz, density), (wanted_hertz, wanted) = (
        power_density(emg, 1000, 500),
        signal.welch(emg, 1000, nperseg=500),
    )
    np.testing.assert_allclose(hertz, wanted_hertz)
    np.testing.assert_allclose(density[:, 1:-1], wanted[:, 1:-1])
