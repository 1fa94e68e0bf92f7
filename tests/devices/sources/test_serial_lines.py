import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mock_amplifier import Noise, connected, read_samples
from mock_serial import MockSerialBoard, Terminal

from devices.sources import serial_lines
from devices.sources.serial_lines import SERIAL_LINES, Line, LineSplitter, parse_line
from devices.sources.source import SourceError


@pytest.mark.parametrize(
    "text", ["1,-2.5,30", "1 -2.5\t30", " 1; -2.50; 3e1;", "1, -2.5, +30,", "a:1,b: -2.5 c2:30"]
)
def test_lines_are_read_as_sketches_print_them(text):
    assert parse_line(text).values == (1, -2.5, 30)


@pytest.mark.parametrize("text", ["Ready", "1,,2", "1,2x", "nan,1", "1e99,2", "1.2.3", "1_0", ","])
def test_a_damaged_line_gives_no_values(text):
    assert parse_line(text) == Line()


@given(st.binary(max_size=60), st.integers(1, 40), st.sampled_from([b"\n", b"\r\n", b"\r"]))
def test_damage_spoils_only_its_own_line_wherever_reads_end(damage, size, end):
    data = end.join([b"7,8", b"1,2", damage, b"3,4", b""])
    splitter = LineSplitter()
    lines = [
        line for at in range(0, len(data), size) for line in splitter.feed(data[at : at + size])
    ]
    assert [lines[0].values, lines[1].values, lines[-1].values] == [(), (1, 2), (3, 4)]
    assert all(np.isfinite(line.values).all() for line in lines)


def test_the_tail_of_an_endless_line_is_not_a_sample():
    splitter = LineSplitter()
    splitter.feed(b"\n" + b"1" * 10_000)
    assert [line.values for line in splitter.feed(b"2\n3\n")] == [(), (3,)]


def test_an_unlabelled_time_stamp_is_not_emg():
    def line(counter, values):
        return f"{5000 + 2 * counter + counter % 2}\t{values[0]}\t{values[1]}"

    with MockSerialBoard(Noise(2), line=line) as mock, connected(mock) as (source, info):
        assert info.channels == ("emg1", "emg2")
        assert [channel.name for channel in info.auxiliary] == ["column1"]
        samples = source.read().samples[:, :2]
        np.testing.assert_array_equal(samples, mock.feed.stretch_like(samples))


def test_labels_name_the_channels_and_set_sensors_apart():
    def line(_, values):
        return "accX:{} flexor:{} extensor:{} force:{}".format(*values)

    with MockSerialBoard(Noise(4), line=line) as mock:
        with connected(mock, electrodes="envelope") as (_, info):
            assert (info.channels, info.electrodes) == (("flexor", "extensor"), "envelope")
            assert info.columns("accelerometer") == {"accX": 2}
            assert info.columns("other") == {"force": 3}
        with connected(mock, channels="4") as (_, info):
            assert info.channels == ("force",)


def test_without_a_counter_damaged_lines_count_as_lost():
    damaged = []

    def line(_, values):
        return damaged.pop() if damaged else "{},{}".format(*values)

    with MockSerialBoard(Noise(2), line=line) as mock, connected(mock) as (source, _):
        source.read()
        damaged += ["12", "1,\xff2", "1,2,3"]
        assert read_samples(source, 100)[1] == 3


def test_bytes_at_the_wrong_baud_rate_are_explained(monkeypatch):
    monkeypatch.setattr(serial_lines, "FIRST_LINES_S", 0.2)
    with (
        MockSerialBoard(line=lambda *_: "\xf8\x80x") as mock,
        pytest.raises(SourceError, match="baud"),
    ):
        mock.create().start(threading.Event())


def test_a_port_that_is_missing_or_not_chosen_is_explained():
    terminal = Terminal()
    terminal.close()
    for port, message in [(terminal.name, "cannot be opened"), ("", "No serial port is chosen")]:
        with pytest.raises(SourceError, match=message):
            SERIAL_LINES.create({"port": port}).start(threading.Event())
