"""Recordings of the electrode check, made by the simulated patient."""

import tempfile
from dataclasses import replace
from functools import cache

from simulated import fitting

from core.protocols.electrode_check import ElectrodeCheck
from core.storage.documents import Patient


def record_check(faults=(), taken_over=None, **patient):
    with tempfile.TemporaryDirectory() as folder:
        made, check = fitting(folder, **patient), ElectrodeCheck(Patient("Patient A"))
        made.patient.faults, made.patient.taken_over = dict(faults), taken_over
        made.perform(check)
        recording = check.recording()
        recording = replace(recording, samples=recording.samples[:])
        made.session.save()
        return recording


@cache
def good_check():
    return record_check()
