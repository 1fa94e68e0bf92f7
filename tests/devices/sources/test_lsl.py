import socket
import threading
import time

import numpy as np
import pytest
from confinement import confined, is_confined
from mock_amplifier import Noise, connected, read_samples, wait_until
from mock_lsl import MockLslOutlet

from core.errors import Cancelled
from core.recording import Auxiliary
from devices.sources import lsl
from devices.sources.source import SourceError

pytest_plugins = ["confinement"]
pytestmark = confined


def start(**settings):
    return lsl.LSL.create(settings).start(threading.Event())


def test_a_confined_test_runs_in_its_own_network_and_can_show_a_window(qtbot):
    from PySide6.QtWidgets import QWidget

    assert is_confined()
    qtbot.addWidget(window := QWidget())
    with qtbot.waitExposed(window):
        window.show()


def test_only_the_emg_of_a_mixed_stream_is_emg():
    channels = [
        ("Time", "", "s"),
        ("Flexor", "EMG", "uV"),
        ("ACC X", "EMG", "g"),
        ("Flexor", "EMG", "microvolts"),
        ("Grip", "Dynamometer", "N"),
    ]
    with (
        MockLslOutlet(Noise(5), channels=channels) as mock,
        connected(mock, stream="") as (source, info),
    ):
        samples = read_samples(source, 20)[0][:, [2, 0, 3, 1, 4]]
    assert (info.channels, info.unit) == (("Flexor", "Flexor #2"), "µV")
    assert info.auxiliary == (
        Auxiliary("Time", "other", "s"),
        Auxiliary("ACC X", "accelerometer", "g"),
        Auxiliary("Grip", "other", "N"),
    )
    np.testing.assert_array_equal(samples, mock.feed.stretch_like(samples))


def test_a_stream_of_angles_serves_as_a_second_source():
    channels = [("flexion", "Angle", "degrees"), ("radial", "Angle", "degrees")]
    stream = {"stream_type": "MoCap", "rate_hz": 100, "channel_format": "double64"}
    with MockLslOutlet(Noise(2), channels=channels, **stream) as mock, connected(mock) as (_, info):
        assert (info.channels, info.unit, info.rate_hz) == (("flexion", "radial"), "degrees", 100)


def test_an_undescribed_stream_of_integers_is_drained_however_far_behind():
    stream = {"channels": [("", "", "")] * 3, "channel_format": "int16", "counter": False}
    with MockLslOutlet(Noise(3), 10, **stream) as mock, connected(mock) as (source, info):
        sent = mock.sent
        wait_until(lambda: mock.sent > sent + 3000)
        time.sleep(0.2)
        samples = source.read().samples
    assert (info.channels, info.unit) == (("emg1", "emg2", "emg3"), "")
    assert len(samples) >= 3000
    np.testing.assert_array_equal(samples, mock.feed.stretch_like(samples))


def test_usable_streams_are_suggested_and_doubtful_ones_refused():
    with (
        MockLslOutlet(name="Patient A's arm"),
        MockLslOutlet(name="Twin"),
        MockLslOutlet(name="Twin"),
        MockLslOutlet(name="Markers", rate_hz=0, channel_format="string"),
    ):
        assert lsl.stream_names() == ["Patient A's arm", f"Twin @ {socket.gethostname()}"]
        with pytest.raises(SourceError, match=r"more than one EMG stream \(Patient A's arm @"):
            start()
        with pytest.raises(SourceError, match="more than one stream named “Twin”"):
            start(stream="Twin")
        with pytest.raises(SourceError, match="regular rate"):
            start(stream="Markers")
        assert start(stream=f"Patient A's arm @ {socket.gethostname()}").rate_hz == 1000


def test_the_search_for_a_missing_stream_ends_or_is_cancelled(monkeypatch):
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    with pytest.raises(Cancelled):
        lsl.LSL.create({}).start(cancel)
    monkeypatch.setattr(lsl, "SEARCH_S", 0.1)
    with pytest.raises(SourceError, match="No stream named “Armband” was found"):
        start(stream="Armband")
