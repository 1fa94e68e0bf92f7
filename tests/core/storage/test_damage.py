"""Whatever happens to a stored file, it reads as it was written or is refused."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import decoder

from core.errors import MyoFitError
from core.recording import SignalInfo, Trial
from core.storage.decoder_file import load_decoder, save_decoder
from core.storage.documents import Patient
from core.storage.patients import Records, read_patient
from core.storage.session import Session
from core.storage.take import TakeHeader

CHANGES = st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(1, 255)), min_size=1)


def with_damage(path, check, within=None):
    good = path.read_bytes()

    @settings(max_examples=150)
    @given(CHANGES)
    def damaged(changes):
        content = bytearray(good)
        for place, bits in changes:
            content[int(place * (within or len(content)))] ^= bits
        path.write_bytes(content)
        with suppress(MyoFitError):
            check()

    damaged()


def contents(session):
    takes = [(take.header, take.trials, take.samples[:].tolist()) for take in session.takes]
    return takes, session.documents()


@pytest.fixture
def session(tmp_path):
    session = Session(tmp_path / "visit.h5")
    writer = session.start_take(TakeHeader("calibration", SignalInfo(100.0, ("a", "b"))))
    writer.append(np.arange(100).reshape(50, 2))
    writer.add_trial(Trial(0, 50, "flexion"))
    session.put("notes", "Some notes")
    return session


def test_a_damaged_session(session):
    session.save()
    written = contents(session)

    def check():
        assert contents(Session(session.path)) == written

    with_damage(session.path, check)


def test_a_damaged_journal_loses_lines_but_invents_none(session):
    (written,), documents = contents(session)

    def check():
        takes, found = contents(Session(session.path))
        assert takes in ([], [written], [(written[0], [], written[2])])
        assert found.items() <= documents.items()

    with_damage(session.path.with_suffix(".journal") / "events.log", check)


def test_a_damaged_decoder(tmp_path):
    save_decoder(tmp_path / "decoder.h5", decoder())

    def check():
        loaded = load_decoder(tmp_path / "decoder.h5")
        np.testing.assert_array_equal(
            loaded.estimator.map_.weights_, decoder().estimator.map_.weights_
        )
        assert (loaded.processing, loaded.tuning) == (decoder().processing, decoder().tuning)

    with_damage(tmp_path / "decoder.h5", check, within=20_000)


def test_a_damaged_patient(tmp_path):
    folder = Records(tmp_path).create(Patient("Patient A"))

    def check():
        assert read_patient(folder).side in ("left", "right")

    with_damage(folder / "patient.json", check)
