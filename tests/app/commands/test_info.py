import json
from typing import get_args

import pytest
from sample_files import table_text, written

from app.cli import main
from core.formats.options import ColumnRole


@pytest.fixture
def table(tmp_path):
    return str(written(tmp_path / "a.csv", table_text()))


def test_json_describes_a_clean_table_and_nothing_else_is_said(table, capsys):
    assert main(["info", table, "--json"]) == 0
    out, err = capsys.readouterr()
    expected = {
        "rate_hz": 200,
        "channels": ["emg1", "emg2", "emg3"],
        "unit": "",
        "duration_s": 0.6,
        "movements": ["rest", "flexion", "flexion+pronation"],
        "references": [],
    }
    assert expected.items() <= json.loads(out).items()
    assert err == ""


def test_flags_correct_the_file_and_notes_go_to_standard_error(table, capsys):
    flags = "--rate 100 --unit mV --electrode-type monopolar --grid-rows 2 --role emg3=Reference"
    assert main(["info", table, "--json", *flags.split(), "--rename", "flexion=open"]) == 0
    out, err = capsys.readouterr()
    facts = json.loads(out)
    assert (facts["rate_hz"], facts["unit"], facts["references"]) == (100, "mV", ["emg3"])
    assert (facts["electrodes"], facts["grid_rows"]) == ("monopolar", 2)
    assert facts["movements"][1] == "open"
    assert "a.csv: The file gives 200 Hz" in err


def test_without_json_the_facts_are_in_words(table, capsys):
    main(["info", table])
    assert {"rate_hz: 200", "references: none"} < set(capsys.readouterr().out.splitlines())


def test_a_refused_file_gets_one_line_and_no_notes(tmp_path, capsys):
    assert main(["info", str(written(tmp_path / "a.csv", "5,2\n3,7\n"))]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "a.csv" in line
    assert "--rate" in line


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--rate", "nan", "not a rate"),
        ("--rename", "open", "equals sign"),
        ("--role", "emg1=muscle", ", ".join(get_args(ColumnRole))),
    ],
)
def test_a_bad_flag_says_what_is_expected(table, capsys, flag, value, message):
    with pytest.raises(SystemExit):
        main(["info", table, flag, value])
    assert message in capsys.readouterr().err
