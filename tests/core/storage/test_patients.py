import os
import stat
from datetime import datetime

import pytest

from core.errors import MyoFitError
from core.storage.documents import Patient
from core.storage.patients import PatientRecord, Records, session_paths

NOON = datetime(2025, 3, 4, 12)


@pytest.fixture
def records(tmp_path):
    return Records(tmp_path / "home")


def test_a_patient_comes_back_as_stored_and_no_path_names_them(records):
    patient = Patient("../患者 <b>", side="left")
    folder = records.create(patient)
    assert records.patients() == ({folder: patient}, [])
    assert folder.parent == records.folder
    assert "患" not in str(folder)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"{", "damaged"), (b'{"format_version": 99}', "newer version")]
)
def test_an_unreadable_patient_does_not_hide_the_others(records, content, cause):
    good = records.create(Patient("Patient A"))
    (records.create(Patient("Patient B")) / "patient.json").write_bytes(content)
    found, (problem,) = records.patients()
    assert list(found) == [good]
    assert cause in problem


def test_a_patient_opens_in_one_place_at_a_time(records):
    folder = records.create(Patient("Patient A"))
    first = PatientRecord(folder)
    with pytest.raises(MyoFitError, match="another MyoFit window"):
        PatientRecord(folder)
    first.close()
    PatientRecord(folder).close()


def test_visits_begun_in_one_second_stay_apart_and_in_order(records):
    record = PatientRecord(records.create(Patient("Patient A")))
    paths = [record.new_session(NOON).path for _ in range(3)]
    assert session_paths(record.sessions) == paths


def test_recovery_saves_each_unfinished_visit_and_says_so(records):
    record = PatientRecord(records.create(Patient("Patient A")))
    session = record.new_session(NOON)
    session.put("notes", "Kept")
    path = session.path
    (record.sessions / ".half.unfinished").write_bytes(b"half")
    (message,) = record.recover()
    assert "2025-03-04" in message
    assert list(record.sessions.iterdir()) == [path]
    assert record.recover() == []


@pytest.mark.skipif(os.name != "posix", reason="Windows protects the user's folder itself")
def test_records_are_readable_by_their_owner_alone(records):
    record = PatientRecord(records.create(Patient("Patient A")))
    record.new_session(NOON).save()
    record.new_session(NOON)
    paths = [records.home, *records.home.rglob("*")]
    assert len(paths) > 7
    assert [path for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077] == []


def test_a_crash_while_a_patient_was_only_looked_at_leaves_no_empty_visit(records):
    record = PatientRecord(records.create(Patient("Patient A")))
    record.new_session(NOON)
    assert (record.recover(), session_paths(record.sessions)) == ([], [])
    record.close()
