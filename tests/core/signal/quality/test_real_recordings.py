from dataclasses import replace
from functools import cache

import pytest
from electrode_faults import FAULTS, expected, found, watched, with_fault

from core.formats.reader import read_recording
from core.signal.quality.check import check_recording


@cache
def read(path):
    recording = read_recording(path)
    return replace(recording, samples=recording.samples[:])


@pytest.mark.parametrize("folder", ["combined", "days", "shift", "angles", "fingers"])
def test_good_channels_raise_no_alarm(real_data, folder):
    paths = sorted((real_data / folder).glob("*/*.*"))
    assert paths
    assert {str(path): faults for path in paths if (faults := found(read_recording(path)))} == {}


def test_the_real_hum_is_found_and_nothing_else(real_data):
    result = check_recording(read(real_data / "effort/s03/calibration.csv"))
    assert result.mains_hz == 60
    assert [(verdict.name, verdict.faults) for verdict in result.faulty] == [("emg6", ("mains",))]


@pytest.mark.parametrize("gross", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("combined/s02/calibration.csv", 6),
        ("shift/s05/calibration.csv", 1),
        ("effort/s01/test.csv", 3),
        ("angles/s01/test.csv", 0),
        ("fingers/s02/test.mat", 3),
    ],
)
def test_a_fault_added_to_a_real_recording_is_found_on_its_channel(
    real_data, name, channel, fault, gross
):
    recording = read(real_data / name)
    spoilt = with_fault(recording, fault, channel, gross)
    assert found(spoilt) == found(recording) | expected(recording, fault, channel)


@pytest.mark.parametrize("name", ["shift/s05/calibration.csv", "angles/s01/test.csv"])
def test_watching_real_contractions_raises_no_alarm(real_data, name):
    assert not any(faulty for _, faulty in watched(read(real_data / name)))


@pytest.mark.parametrize("fault", FAULTS)
def test_watching_finds_a_fault_that_begins_in_a_real_recording(real_data, fault):
    recording = read(real_data / "combined/s02/calibration.csv")
    looks = watched(with_fault(recording, fault, 6, gross=True, from_s=40))
    assert min(time_s for time_s, faulty in looks if ("emg7", fault) in faulty) > 40
