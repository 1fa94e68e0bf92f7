"""Listing, archiving and deleting patients. One who is open in any window is left alone."""

import shutil
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from core.errors import MyoFitError
from core.storage.atomic import UNFINISHED_SUFFIX, cannot_write
from core.storage.documents import Patient
from core.storage.patients import PATIENT_FILE, PatientRecord, Records

INCOMING_SUFFIX = f".incoming{UNFINISHED_SUFFIX}"
_DELETED_SUFFIX = f".deleted{UNFINISHED_SUFFIX}"


def list_patients(records: Records) -> tuple[dict[Path, Patient], list[str]]:
    """Each readable patient by folder, and a message for each of the others."""
    _clear_leftovers(records)
    patients, problems = records.patients()
    for sessions in records.folder.glob("*/sessions"):
        lost = sessions.with_name(PATIENT_FILE)
        if sessions.parent.suffix != UNFINISHED_SUFFIX and not lost.exists():
            problems.append(f"{lost} is missing; restore it from a backup.")
    return patients, problems


def set_archived(folder: Path, archived: bool) -> Patient:
    with closing(PatientRecord(folder)) as record:
        record.update(replace(record.patient, archived=archived))
        return record.patient


def delete_patient(folder: Path) -> None:
    """The folder is renamed first, so that a crash never leaves half a patient in the list."""
    doomed = folder.with_name(folder.name + _DELETED_SUFFIX)
    shutil.rmtree(doomed, ignore_errors=True)
    try:
        with closing(PatientRecord(folder)) as record:
            try:
                folder.rename(doomed)
            except PermissionError:
                # Windows renames no folder with an open file in it, and the lock is one.
                record.close()
                folder.rename(doomed)
    except OSError as error:
        raise cannot_write(folder, error) from error
    shutil.rmtree(doomed, ignore_errors=True)
    if doomed.exists():
        raise MyoFitError(f"Some files in {doomed} could not be deleted; delete them by hand.")


def incoming_lock(records: Records) -> FileLock:
    """Held while a patient is being brought in."""
    return FileLock(records.home / "incoming.lock", mode=0o600)


def _clear_leftovers(records: Records) -> None:
    for folder in list(records.folder.glob(f"*{_DELETED_SUFFIX}")):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in list(records.folder.glob(f"*{INCOMING_SUFFIX}")):
        with suppress(OSError), incoming_lock(records).acquire(timeout=0):
            shutil.rmtree(folder)
