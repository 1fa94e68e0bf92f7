import numpy as np
import pytest
from scipy import signal
from simulated import decoder, fitting

from core.assessments.arrow import ArrowSettings
from core.control.activity import Cue
from devices.simulator.patient import SimulatedPatient
from devices.sources.paced import BLOCK_S


def emg(patient, seconds, **efforts):
    patient.see(Cue(efforts))
    blocks = [patient.next_block() for _ in range(round(seconds / BLOCK_S))]
    return np.concatenate(blocks)[:, : len(patient.info.channels)]


def level(samples):
    return samples[len(samples) // 2 :].std(axis=0)


def test_the_signal_grows_with_effort_and_lies_in_the_emg_band():
    patient = SimulatedPatient()
    rest, gentle, hard = (emg(patient, 4, flexion=effort) for effort in (0, 0.3, 0.9))
    assert 5 * level(rest).max() < level(gentle).max()
    assert level(hard).max() / level(gentle).max() == pytest.approx(3, rel=0.2)
    hertz, power = signal.welch(hard[:, 1], 1000)
    assert power[(hertz > 20) & (hertz < 300)].sum() > 0.9 * power.sum()


def test_a_prompt_is_followed_after_a_reaction_time():
    samples = emg(SimulatedPatient(), 1, extension=1)
    assert samples[:200].std() < 20 < samples[500:].std()


def test_near_electrodes_hear_more_of_each_other_than_far_ones():
    correlation = np.corrcoef(emg(SimulatedPatient(around=24), 4, flexion=0.8).T)[4]
    assert correlation[16] < correlation[5] < 0.8


def test_turning_the_ring_by_one_electrode_shifts_the_pattern_by_one():
    straight, turned = (level(emg(SimulatedPatient(turned_deg=d), 8, flexion=0.6)) for d in (0, 45))
    np.testing.assert_allclose(turned, np.roll(straight, -1), rtol=0.15)


def test_a_long_contraction_tires_and_rest_restores():
    patient = SimulatedPatient(rate_hz=200)
    emg(patient, 60, close=0.9)
    tired = patient.body.fatigue
    emg(patient, 60)
    assert tired > 0.2
    assert patient.body.fatigue < 0.7 * tired


def test_a_person_who_takes_over_overrides_the_screen():
    patient = SimulatedPatient()
    patient.taken_over = {"extension": 0.8}
    emg(patient, 1, flexion=1)
    assert patient.body.efforts == {"extension": pytest.approx(0.8, abs=0.15)}


def test_the_same_seed_gives_the_same_signal():
    first, again, other = (emg(SimulatedPatient(seed=seed), 1, flexion=0.5) for seed in (3, 3, 4))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_most_targets_are_missed_with_a_scrambled_decoder(tmp_path):
    good = decoder("nmf")
    settings = ArrowSettings(targets_each_group=4, time_limit_s=8)
    made = fitting(tmp_path)
    assert made.arrow_test(good, settings).measures["completion_rate"].value >= 0.9
    # Shuffling the channels gives each of the decoder's weights to the wrong electrode.
    shuffled, honest = np.r_[5, 2, 7, 0, 6, 3, 1, 4, 8:12], made.patient.next_block
    made.patient.next_block = lambda: honest()[:, shuffled]
    assert made.arrow_test(good, settings).measures["completion_rate"].value < 0.35
