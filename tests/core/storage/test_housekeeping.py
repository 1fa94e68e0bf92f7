import shutil
from contextlib import closing

import pytest
from past_visits import new_patient, visit_on

from core.errors import MyoFitError
from core.storage.housekeeping import INCOMING_SUFFIX, delete_patient, list_patients, set_archived
from core.storage.patients import PatientRecord, Records, read_patient


def test_deleting_removes_one_patient_and_no_other(tmp_path):
    doomed, other = new_patient(tmp_path), new_patient(tmp_path, "Patient B")
    delete_patient(doomed)
    assert list(other.parent.iterdir()) == [other]


def test_an_open_patient_is_neither_deleted_nor_archived(tmp_path):
    folder = new_patient(tmp_path)
    with closing(PatientRecord(folder)):
        for change in (delete_patient, lambda folder: set_archived(folder, True)):
            with pytest.raises(MyoFitError, match="open in another"):
                change(folder)
    assert not read_patient(folder).archived


def test_an_interrupted_deletion_or_import_is_cleared_away_later(tmp_path, monkeypatch):
    folder = new_patient(tmp_path)
    shutil.copytree(folder, folder.with_name(f"abc{INCOMING_SUFFIX}"))
    with monkeypatch.context() as broken, pytest.raises(MyoFitError, match="could not be deleted"):
        broken.setattr(shutil, "rmtree", lambda *_, **__: None)
        delete_patient(folder)
    assert list_patients(Records(tmp_path)) == ({}, [])
    assert not list(folder.parent.iterdir())


def test_visits_whose_patient_file_is_lost_are_named(tmp_path):
    folder = new_patient(tmp_path)
    with visit_on(folder, 1):
        (folder / "patient.json").unlink()
    (problem,) = list_patients(Records(tmp_path))[1]
    assert folder.name in problem
