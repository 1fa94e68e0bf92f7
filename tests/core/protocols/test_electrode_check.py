import numpy as np
from checked import good_check
from simulated import fitting

from core.protocols.electrode_check import ElectrodeCheck, check_steps
from core.storage.documents import Patient


def test_the_check_is_short_and_wakes_every_electrode_round_the_arm():
    recording = good_check()
    rest, *others = (
        recording.samples[t.start : t.stop][:, :8].std(axis=0) for t in recording.trials
    )
    assert recording.labels[0] == "rest"
    assert recording.duration_s < 30
    assert (np.max(others, axis=0) > 5 * rest).all()


def test_without_a_forearm_the_patients_own_movements_are_prompted():
    patient = Patient("Patient A", level="Transhumeral", movements=("elbow flexion", "open"))
    assert [step.movement for step in check_steps(patient)] == ["rest", "elbow flexion", "open"]


def test_an_interrupted_step_starts_again(tmp_path):
    made, check = fitting(tmp_path), ElectrodeCheck(Patient("Patient A"))
    made.pipeline.begin(check, made.session)
    while check.view().movement == "rest" or check.view().time_s < 1:
        made.pipeline.push(made.patient.next_block())
    made.pipeline.lose_signal()
    check.resume()
    assert (check.view().movement, check.view().time_s) == ("flexion", -2)
    assert check.recording().labels == ("rest",)
    made.session.save()
