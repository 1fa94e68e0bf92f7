import gc
import sys
import threading

import numpy as np
import pytest
from mock_amplifier import read_samples

from devices.sources.brainflow_board import BRAINFLOW
from devices.sources.source import SourceError

SYNTHETIC = {"board": -1}


def test_the_synthetic_boards_tones_arrive_on_their_channels_across_the_counters_wrap():
    pytest.importorskip("brainflow")
    source = BRAINFLOW.create(SYNTHETIC | {"channels": "2, 4"})
    source.start(threading.Event())
    info = source.start(threading.Event())
    gc.collect()
    samples, lost = read_samples(source, 270)
    source.stop()
    one_second = samples[:250, :2] - samples[:250, :2].mean(axis=0)
    assert np.abs(np.fft.rfft(one_second, axis=0)).argmax(axis=0).tolist() == [10, 20]
    assert (info.simulated, len(info.columns("accelerometer")), lost) == (True, 3, 0)


def test_a_board_in_use_is_explained_and_left_running():
    pytest.importorskip("brainflow")
    first = BRAINFLOW.create(SYNTHETIC)
    first.start(threading.Event())
    with pytest.raises(SourceError, match="no other program"):
        BRAINFLOW.create(SYNTHETIC).start(threading.Event())
    gc.collect()
    assert len(read_samples(first, 10)[0]) >= 10
    first.stop()


def test_every_board_on_offer_has_emg_in_brainflows_tables():
    shim = pytest.importorskip("brainflow.board_shim").BoardShim
    for board, _ in BRAINFLOW.settings[0].choices:
        assert {"emg_channels", "package_num_channel"} <= shim.get_board_descr(board).keys()


def test_a_missing_library_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow.board_shim", None)
    with pytest.raises(SourceError, match="“pip install brainflow” in MyoFit's environment"):
        BRAINFLOW.create(SYNTHETIC).start(threading.Event())
