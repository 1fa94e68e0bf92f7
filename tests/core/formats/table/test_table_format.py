import numpy as np
import pytest
from sample_files import noise, read, spans, table_text, written

from core.errors import MyoFitError


def table(tmp_path, rate_hz=100, **columns):
    length = len(next(iter(columns.values())))
    columns = {"time": np.arange(length) / rate_hz, "emg1": noise(length, 1)[:, 0]} | columns
    rows = [columns, *zip(*columns.values(), strict=True)]
    return written(tmp_path / "a.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))


def test_a_clean_table_is_read_with_nothing_assumed(tmp_path):
    recording, notes = read(written(tmp_path / "a.csv", table_text()))
    assert (recording.info.rate_hz, recording.info.channels) == (200, ("emg1", "emg2", "emg3"))
    np.testing.assert_allclose(recording.samples, noise(120, 3), atol=0.0051)
    assert spans(recording)[2:4] == [(40, 60, "flexion+pronation", 1), (60, 80, "rest", 2)]
    assert notes == ""


def test_an_empty_movement_is_unlabelled(tmp_path):
    recording, _ = read(table(tmp_path, movement=["", "", "open", "open", "", ""]))
    assert spans(recording) == [(2, 4, "open", 1)]


def test_references_have_runs_without_movements(tmp_path):
    recording, _ = read(table(tmp_path, ref_MCP=[5, 6, 7, 8], run=["A", "A", "B", "B"]))
    assert recording.info.columns("reference") == {"MCP": 1}
    assert spans(recording) == [(0, 2, "", 1), (2, 4, "", 2)]


@pytest.mark.parametrize(
    ("effort", "starts"),
    [
        (np.repeat([0.3, 0.6, 0.8], 100), [0, 100, 200]),
        (np.linspace(0, 1, 300), [0]),
        (np.linspace(0, 1, 300).round(1), [0]),
        (np.abs(0.5 + 0.1 * noise(300, 1)[:, 0]), [0]),
    ],
)
def test_only_a_step_between_held_efforts_starts_a_trial(tmp_path, effort, starts):
    recording, _ = read(table(tmp_path, movement=["open"] * 300, effort=effort))
    assert [trial.start for trial in recording.trials] == starts
    np.testing.assert_allclose(recording.samples[:, 1], effort, atol=1e-6)


def test_effort_may_be_in_percent_and_empty_at_rest(tmp_path):
    path = table(tmp_path, movement=["rest", "rest", "open", "open"], effort=["", "", 50, 50])
    recording, notes = read(path)
    assert recording.samples[:, 1].tolist() == [0, 0, 0.5, 0.5]
    assert "percent: line 4" in notes


def test_channels_sorted_as_text_keep_their_place_in_the_ring(tmp_path):
    recording, _ = read(table(tmp_path, emg10=[10, 10], emg2=[2, 2]))
    assert recording.info.channels == ("emg1", "emg2", "emg10")
    assert recording.samples[0, 1:].tolist() == [2, 10]


@pytest.mark.parametrize(("rate_hz", "digits"), [(2048, 3), (460, 5), (1000, 2), (1111.11, 9)])
def test_rounded_times_give_the_true_rate(tmp_path, rate_hz, digits):
    path = table(tmp_path, time=(np.arange(9000) / rate_hz).round(digits))
    assert read(path)[0].info.rate_hz == rate_hz


def test_a_gap_in_time_is_reported_and_leaves_the_rate_alone(tmp_path):
    recording, notes = read(table(tmp_path, time=np.r_[0:100, 300:400] / 100))
    assert recording.info.rate_hz == 100
    assert "on line 102" in notes


def test_nan_is_a_lost_sample(tmp_path):
    recording, notes = read(table(tmp_path, emg2=[1, "NaN", 3, "inf", "#N/A"]))
    assert np.isnan(recording.samples[:, 1]).tolist() == [False, True, False, True, True]
    assert "line 3" in notes


def test_a_label_given_on_one_row_only_is_reported(tmp_path):
    assert "line 3" in read(table(tmp_path, movement=["", "open", "", ""]))[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("emg1,emg2\n1,2\n4,3\n", "--rate"),
        ("time,emg1\n0,1\n0.01,2\n\n0.005,3\n", "backwards on line 5"),
        ("time,emg1\n0,1\n5,2\n10,3\n", "times 5 apart"),
        ("time,emg1,emg2\n0,1,1\n0.01,,2\n0.02,3,3\n", "empty cell under emg1 on line 3"),
        ("time,emg1,emg2\n0,1,1\n0.01,two,2\n0.02,3,3\n", "'two' under emg1 on line 3"),
        ("time,emg1,emg2\n0,one,1\n0.01,2,2\n0.02,3,3\n", "'one' under emg1 on line 2"),
        ("time,emg1\n0,1\n#DIV/0!,2\n0.02,3\n", "under time on line 3"),
        ("time,emg1\n0,1\n0.01,2,2\n0.02,3\n", "line 3 has 3 cells"),
        ("time,emg1,movement\n0,1,rest\n0.01,2", "middle of line 3"),
        ("time,emg1\n0,1\nlunch\n0.02,3\n", "line 3 holds text"),
        ("time,emg1\n0,1\n0.01,\0\n", "line 3 holds bytes"),
        ("time;emg1\n0;1,5\n0,01;2.5\n", "line 3, which mixes"),
        ("time_ms;emg1\n0;1,500\n5;2,048\n", "line 2, which can be read two ways"),
        ("time,emg1,EMG1\n0,1,1\n0.01,2,2\n", "two columns called emg1"),
        ("time,emg1,movement,run\n0,1,rest,1\n0.01,2,rest,\n", "under run on line 3"),
        ("time,emg1,effort\n0,1,0\n0.01,2,-1\n", "effort of -1 on line 3"),
        ("time,ref_angle\n0,1\n0.01,2\n", "no EMG"),
        ("time,emg1" + ",x" * 99 + "\n0,1\n0.01,2\n", "line 2 has 2 cells instead of 101"),
        ("time,emg1\n", "no rows of numbers"),
        ("", "is empty"),
    ],
)
def test_an_ambiguous_or_damaged_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(MyoFitError, match=f"a.csv.*{message}"):
        read(written(tmp_path / "a.csv", text))


def test_a_given_rate_stands_in_for_bad_times(tmp_path):
    recording, notes = read(table(tmp_path, time=[0, 1, 0, 1]), rate_hz=500)
    assert recording.info.rate_hz == 500
    assert "backwards on line 4" in notes


def test_lines_are_counted_across_batches(tmp_path):
    values = noise(60_000, 1)[:, 0].astype(object)
    values[59_000] = "x"
    with pytest.raises(MyoFitError, match="line 59002,"):
        read(table(tmp_path, emg1=values))
