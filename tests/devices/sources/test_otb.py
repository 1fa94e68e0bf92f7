import threading
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mock_amplifier import Noise, connected, read_samples, wait_until
from mock_otb import MockMuovi, MockQuattrocento, MockSessantaquattro

from devices.sources.otb import Deframer, StreamFormat
from devices.sources.quattrocento import crc8
from devices.sources.source import SourceError

FOUR_WIDE = StreamFormat(1000, ">i2", 4, 3, range(3), 1.0, ())


def frames(counters, width=4):
    values = np.random.default_rng(1).integers(-3, 4, (len(counters), width))
    values[:, -1] = counters
    return values.astype(">i2")


def feed_in_pieces(data, size):
    deframer = Deframer(FOUR_WIDE)
    fed = [deframer.feed(data[start : start + size]) for start in range(0, len(data), size)]
    return np.vstack([samples for samples, _ in fed]), sum(lost for _, lost in fed)


@given(
    first=st.sampled_from([0, 32750, 65500]),
    gaps=st.lists(st.integers(0, 60_000), min_size=1, max_size=5),
    size=st.integers(1, 300),
)
def test_samples_and_losses_do_not_depend_on_where_reads_end(first, gaps, size):
    steps = np.concatenate([[1] * 20 + [gap + 1] + [1] * 20 for gap in gaps])
    sent = frames(first + np.cumsum(steps))
    samples, lost = feed_in_pieces(sent.tobytes(), size)
    np.testing.assert_array_equal(samples, sent)
    assert lost == sum(gaps)


@given(width=st.sampled_from([2, 3, 5, 6, 8, 12]), size=st.integers(1, 2000))
def test_a_wrong_channel_count_is_noticed(width, size):
    with pytest.raises(SourceError, match="scrambled"):
        feed_in_pieces(frames(range(200), width).tobytes(), size)


@given(cut=st.integers(100, 700), missing=st.integers(1, 7))
def test_nothing_scrambled_is_passed_on_after_bytes_go_missing(cut, missing):
    sent = frames(range(200))
    damaged = sent.tobytes()[:cut] + sent.tobytes()[cut + missing :]
    deframer, passed = Deframer(FOUR_WIDE), []
    with pytest.raises(SourceError, match="scrambled"):
        for start in range(0, len(damaged), 50):
            passed += deframer.feed(damaged[start : start + 50])[0].tolist()
    assert passed == sent[: len(passed)].tolist()


@given(st.lists(st.binary(max_size=200)))
def test_any_bytes_give_whole_samples_or_a_plain_error(pieces):
    deframer = Deframer(FOUR_WIDE)
    with suppress(SourceError):
        for piece in pieces:
            samples, lost = deframer.feed(piece)
            assert samples.shape[1] == 4
            assert lost >= 0


@pytest.mark.parametrize(
    ("first", "crc"), [(0x89, 0xF8), (0x8F, 0x57), (0xCF, 0xAC), (0x88, 0xB1), (0x80, 0xCB)]
)
def test_the_crc_matches_the_known_answers(first, crc):
    assert crc8(b"123456789") == 0xA1
    assert crc8(bytes([first, 0, 0]) + b"\0\0\x14" * 12) == crc


@pytest.mark.parametrize(
    ("inputs", "start", "count"), [("in1", (0x89, 0xF8), 16), ("all", (0x8F, 0x57), 384)]
)
def test_the_quattrocento_is_stopped_started_and_stopped(inputs, start, count):
    with MockQuattrocento() as mock:
        with connected(mock, inputs=inputs, channels="") as (_, info):
            assert (len(info.channels), info.electrodes) == (count, "monopolar")
            assert info.full_scale == pytest.approx(16_666, abs=1)
        wait_until(lambda: not mock.streaming)
    assert mock.commands == [
        bytes([first, 0, 0]) + b"\0\0\x14" * 12 + bytes([crc])
        for first, crc in [(0x80, 0xCB), start, (0x80, 0xCB)]
    ]


@pytest.mark.parametrize(
    ("inputs", "first", "aux"), [("multiple1", 32, 96), ("multiple1-4", 128, 384)]
)
def test_the_quattrocentos_sockets_are_found_in_its_stream(inputs, first, aux):
    with MockQuattrocento() as mock:
        mock.counts = {first: 1000, first + 63: -1000, aux + 1: 6554, aux + 17: 32767}
        with connected(mock, inputs=inputs, channels="1, 64", auxiliary=2) as (source, info):
            assert [channel.name for channel in info.auxiliary] == ["aux1", "aux2", "trigger"]
            expected = [508.626, -508.626, 0, 1, 1]
            np.testing.assert_allclose(source.read().samples[0], expected, rtol=1e-4)


def test_the_quattrocentos_filters_follow_the_electrodes_and_the_rate():
    with MockQuattrocento() as mock, connected(mock, detection="bipolar", rate_hz=512) as (_, info):
        assert (info.rate_hz, mock.rate_hz, info.electrodes) == (512, 512, "bipolar")
        assert set(mock.commands[1][5:39:3]) == {0b00_01_00_10}


@pytest.mark.parametrize(
    ("device", "plus", "commands", "emg", "others"),
    [
        (MockSessantaquattro, False, [b"\x58\x41", b"\x58\x40"], 64, 2),
        (MockSessantaquattro, True, [b"\x58\x41", b"\x58\x40"], 64, 6),
        (MockMuovi, False, [b"\x09", b"\x08"], 32, 4),
        (MockMuovi, True, [b"\x09", b"\x08"], 64, 4),
    ],
)
def test_each_wireless_model_gets_its_commands_and_is_read_across_the_counters_wrap(
    device, plus, commands, emg, others
):
    with device(Noise(emg), plus=plus) as mock:
        mock.counter, mock.counts = 65_500, {-3: 16384}
        with connected(mock, channels="") as (source, info):
            samples, lost = read_samples(source, 100)
        wait_until(lambda: not mock.streaming)
    assert (mock.commands, len(info.channels), len(info.auxiliary)) == (commands, emg, others)
    np.testing.assert_allclose(samples[:, :emg], mock.feed.table[: len(samples)], atol=0.15)
    assert samples[0, -1] == (1 if others > 2 else 16384)
    assert lost == 0


def test_bipolar_electrodes_halve_the_sessantaquattros_channels():
    settings = {"detection": "bipolar", "inputs": 16, "rate_hz": 1000, "channels": ""}
    with MockSessantaquattro() as mock, connected(mock, **settings) as (_, info):
        assert (len(info.channels), info.electrodes, mock.rate_hz) == (8, "bipolar", 1000)


@pytest.mark.parametrize("plus", [False, True])
@pytest.mark.parametrize("device", [MockSessantaquattro, MockMuovi])
def test_choosing_the_wrong_model_is_refused_and_stops_the_device(device, plus):
    with device(plus=plus) as mock:
        with pytest.raises(SourceError, match="check the model"):
            mock.create(plus=not plus).start(threading.Event())
        wait_until(lambda: len(mock.commands) == 2)
        assert not mock.streaming
