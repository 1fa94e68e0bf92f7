"""Tables as people and other programs save them."""

import re

import numpy as np
import pytest
from sample_files import delsys_text, noise, read, spans, table_text, written

CLEAN = table_text()
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


def timed(heading, stamp):
    lines = (f"{stamp(n)},{line.split(',', 1)[1]}\n" for n, line in enumerate(BODY.splitlines()))
    return HEADER.replace("time", heading) + "\n" + "".join(lines)


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Prüfung 20 °C\n" + CLEAN).encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": GERMAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "separator line": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace(",", "   "),
    "padded cells": CLEAN.replace(",", " , "),
    "upper case": CLEAN.upper(),
    "spaces in names": CLEAN.replace("emg", "EMG ").replace("+", " + "),
    "full-width letters": CLEAN.replace("rest", "ｒｅｓｔ", 1),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "title lines": "EMG of Patient A,,,,,\nVisit,2\n\n" + CLEAN,
    "commented header": "# " + CLEAN,
    "row of units": f"{HEADER}\ns,mV,mV,mV,,\n{BODY}",
    "units in the header": f"Time (s),emg1 [mV],emg2_mV,emg3 (mV),movement,run\n{BODY}",
    "empty rows": CLEAN.replace("\n0.1,", "\n\n,,,,,\n0.1,") + "\n,,,,,\n",
    "footer": CLEAN + "End of export\n",
    "trailing delimiters": each_line(lambda line: line + ",,"),
    "index column": "," + "\n".join(f"{n - 1}," * (n > 0) + x for n, x in enumerate(CLEAN.split())),
    "line break in a remark": each_line(lambda x: x + ",").replace(",\n", ',"a\nb"\n', 3),
    "runs with decimals": re.sub(r",(\d)\n", r",\1.0\n", CLEAN),
    "no header": BODY,
    "milliseconds": timed("time_ms", lambda row: 5 * row),
    "microseconds since 1970": timed("timestamp", lambda row: 1_700_000_000_000_000 + 5000 * row),
    "time of day": timed("time", lambda row: f"2024-03-01 10:15:{row / 200:06.3f}"),
    "rate in a title": "Sampling rate: 200 Hz\n" + each_line(lambda line: line.split(",", 1)[1]),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_same_as_the_clean_table(tmp_path, variant):
    clean, _ = read(written(tmp_path / "clean.csv", CLEAN))
    recording, _ = read(written(tmp_path / "variant.csv", VARIANTS[variant]))
    assert (recording.info.rate_hz, recording.info.channels) == (200, clean.info.channels)
    assert spans(recording) == spans(clean)
    np.testing.assert_array_equal(recording.samples, clean.samples)


@pytest.mark.parametrize(("name", "encoding"), [("öffnen", "cp1252"), ("сгибание", "cp1251")])
def test_a_legacy_code_page_is_read_and_named(tmp_path, name, encoding):
    path = written(tmp_path / "a.csv", CLEAN.replace("rest", name).encode(encoding))
    recording, notes = read(path)
    assert recording.labels[0] == name
    assert encoding in notes


def test_one_stray_byte_does_not_spoil_utf_8(tmp_path):
    path = written(tmp_path / "a.csv", b"20 \xb0C\n" + CLEAN.replace("rest", "öffnen").encode())
    assert read(path)[0].labels[0] == "öffnen"


def test_thousands_separators_follow_from_the_decimal_mark(tmp_path):
    path = written(tmp_path / "a.csv", "time;emg1\n0;2.048\n0,01;1.000,5\n0,02;3 000\n")
    assert read(path)[0].samples[:, 0].tolist() == [2048, 1000.5, 3000]


def test_a_counter_and_a_time_stamp_without_a_header_are_not_emg(tmp_path):
    rows = (
        f"{n % 64} {1.7e12 + 2 * n:.0f} {a:.2f} {b:.2f}\n" for n, (a, b) in enumerate(noise(99, 2))
    )
    recording, notes = read(written(tmp_path / "a.txt", "".join(rows)))
    assert (recording.info.rate_hz, recording.info.channels) == (500, ("emg1", "emg2"))
    assert "no header" in notes


def test_muscle_names_are_emg_and_motion_sensors_are_not(tmp_path):
    rows = (f"{n / 100},{a},{a},{a},{a},{n}\n" for n, (a,) in enumerate(noise(20, 1)))
    text = "Time,Flexor carpi,Extensor,AccX,gyro_x,Packet Counter\n" + "".join(rows)
    recording, notes = read(written(tmp_path / "a.csv", text))
    assert recording.info.channels == ("Flexor carpi", "Extensor")
    assert list(recording.info.columns("accelerometer")) == ["AccX"]
    assert "Taken as EMG" in notes


def test_delsys_accelerometers_are_put_on_the_clock_of_the_emg(tmp_path):
    recording, _ = read(written(tmp_path / "a.csv", delsys_text()))
    info = recording.info
    assert (info.rate_hz, info.channels, info.unit) == (1000, ("Sensor 1: EMG 1",), "V")
    assert [channel.role for channel in info.auxiliary] == ["accelerometer"]
    np.testing.assert_allclose(recording.samples[:90, 1], np.arange(90) / 10, atol=1e-6)


def test_a_delsys_export_saved_again_with_tabs_is_the_same(tmp_path):
    with_commas, _ = read(written(tmp_path / "a.csv", delsys_text()))
    with_tabs, _ = read(written(tmp_path / "a.txt", delsys_text().replace(",", "\t")))
    np.testing.assert_array_equal(with_tabs.samples, with_commas.samples)


def test_a_delsys_export_without_its_title_lines_takes_rates_from_its_times(tmp_path):
    recording, _ = read(written(tmp_path / "a.csv", delsys_text().split("\n\n")[1]))
    assert recording.info.rate_hz == 1000
    assert recording.samples[50, 1] == 5


def test_trigno_discover_states_rates_under_the_header(tmp_path):
    lines = [
        "Application:, Trigno Discover (2.1)",
        "Collection Length (seconds):, 0.02",
        "Sensor 1 (1), , Sensor 2 (2)",
        "sensor mode: 40, , sensor mode: 40",
        "EMG 1 Time Series (s), EMG 1 (mV), EMG 1 Time Series (s), EMG 1 (mV)",
        ", 2148.1481 Hz, , 2148.1481 Hz",
        ", 0.00047 s, , 0.00047 s, , Type, Name, Time (s)",
        "0, 1, 0, 2, , General, E1, 0.01",
        *(f"{n / 2148.1481}, {n % 3}, {n / 2148.1481}, 2, " for n in range(1, 40)),
    ]
    recording, _ = read(written(tmp_path / "a.csv", "\n".join(lines)))
    assert (recording.info.rate_hz, recording.info.unit) == (2148.1481, "mV")
    assert recording.samples.shape == (40, 2)


@pytest.mark.parametrize("with_header", [True, False])
def test_openbci_gives_its_stated_rate_and_only_its_exg_channels(tmp_path, with_header):
    header = "Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Accel Channel 1, "
    header += "Accel Channel 2, Timestamp (Formatted)\n"
    rows = (
        f"{n}, {a:.2f}, {b:.2f}, 0.1, 0.2, 0.9, 12:00:01.{n // 2 * 8:03d}\n"
        for n, (a, b) in enumerate(noise(60, 2))
    )
    titles = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
    info = read(written(tmp_path / "a.txt", titles + header * with_header + "".join(rows)))[0].info
    assert (info.rate_hz, info.unit, len(info.channels)) == (250, "uV", 2)
    assert len(info.columns("accelerometer")) == 3


def test_a_myo_export_with_bunched_time_stamps_is_200_hz(tmp_path):
    rows = (
        f"{n},{1_600_000_000_000_000 + n // 4 * 20_300}," + ",".join(map(str, values)) + "\n"
        for n, values in enumerate((20 * noise(400, 8)).astype(int))
    )
    path = written(tmp_path / "a.csv", "index,timestamp,0,1,2,3,4,5,6,7\n" + "".join(rows))
    recording, notes = read(path)
    assert (recording.info.rate_hz, recording.info.channels[-1]) == (200, "emg8")
    assert "Myo" in notes
