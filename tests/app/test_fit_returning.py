import pytest

from app.steps import STEPS
from core.decoders.fitting import FitSettings, fit_decoder
from core.formats.reader import read_recording
from core.storage.anonymous import export_anonymous
from core.storage.documents import DECODER, DecoderNote
from core.storage.session import Session
from core.storage.session_file import calibrations
from devices.sources.replay import Replay


def come_back(app):
    app.visit.open_session(None)
    earlier = app.go("Fit").earlier
    app.until(lambda: earlier.rechecker.decoder and not earlier.progress.worker.busy)
    return earlier


@pytest.fixture
def earlier(app):
    app.with_patient().with_decoder("nmf")
    app.with_decoder("ridge")
    return come_back(app)


def record(app, earlier, button):
    before = earlier.rechecker.standing
    app.until(app.button(button).isEnabled)
    app.click(button)
    app.until(lambda: earlier.rechecker.standing != before)
    return earlier.rechecker.standing


def test_the_last_decoder_is_offered_first_and_any_other_can_be_taken_up(app, earlier):
    assert earlier.list.table.rows()[0][1] == "Linear regression  (last used)"
    assert not app.button("Check that it still fits").isEnabled()
    assert "Connect a source" in app.text()
    app.select(earlier.list.table, 1)
    app.until(earlier.use.isEnabled)
    app.click("Use this decoder")
    assert app.visit.decoder_note.method == "nmf"


def test_a_turned_ring_fails_the_check_and_one_contraction_mends_it(app, earlier):
    app.with_source(turned_deg=90)
    record(app, earlier, "Check that it still fits")
    assert "no longer fits" in app.text()
    assert app.visit.decoder is None
    standing = record(app, earlier, "From one contraction")
    assert "have turned by about" in app.text()
    within, stale, after = (float(cell[:-2]) for cell in earlier.standing.table.rows()[0][1:])
    assert stale < 60 < 85 < min(within, after)
    assert not standing.seen
    assert len(app.visit.patient.decoders) == 3
    assert app.visit.decoder_note.remark.startswith("Recalibrated.")
    assert not calibrations(app.visit.session)
    assert not STEPS[2].is_done(app.visit)


def test_a_recalibrated_decoder_is_told_from_its_original_by_name(app, earlier, tmp_path):
    app.with_source(turned_deg=90)
    record(app, earlier, "From one contraction")
    names = [row[1] for row in earlier.list.table.rows()[:2]]
    assert names == ["Recalibrated linear regression  ✓ in use", "Linear regression"]
    export_anonymous(app.visit.session, tmp_path / "research.h5")
    exported = Session(tmp_path / "research.h5").get(DECODER, DecoderNote)
    assert exported.title == "Recalibrated linear regression"
    app.go("Practise")
    assert "Recalibrated linear regression. Changes act at once" in app.text()


def test_an_unmoved_ring_keeps_the_old_decoder(app, earlier):
    app.with_source()
    record(app, earlier, "From one contraction")
    assert "have not turned" in app.text()
    assert app.visit.decoder_note.name == app.visit.patient.decoders[-1].name
    assert len(app.visit.patient.decoders) == 2


def test_turning_the_ring_back_after_a_failed_check_leads_to_a_new_check(app, earlier):
    app.with_source(turned_deg=90)
    record(app, earlier, "Check that it still fits")
    app.with_source()
    record(app, earlier, "From one contraction")
    assert "have not turned" in app.text()
    assert "moved the electrodes since the check, check again" in app.text()
    assert record(app, earlier, "Check that it still fits").fits


def test_a_check_that_is_stopped_gives_no_verdict(app, earlier):
    app.with_source(speed=1)
    app.click("Check that it still fits")
    assert earlier.stage.isVisible()
    app.click("Stop")
    assert earlier.rechecker.standing is None
    assert app.button("Check that it still fits").isEnabled()


def test_a_decoder_for_other_electrodes_says_so(app, earlier):
    app.with_source(around=6)
    assert not earlier.use.isEnabled()
    assert "6 EMG channels" in app.text()


def test_a_real_turned_band_is_checked_and_recalibrated_through_replay(app, real_data):
    person = real_data / "shift/s00"
    old = fit_decoder([read_recording(person / "calibration.csv")], FitSettings("lda"))
    app.with_patient().visit.add_decoder(old)
    earlier = come_back(app)
    app.with_source(Replay(str(person / "test.csv"), speed=50))
    assert not record(app, earlier, "Check that it still fits").fits
    source = app.with_source(Replay(str(person / "one_contraction.csv"), speed=50))
    earlier.movement.choose(source.recording.movements[0])
    standing = record(app, earlier, "From one contraction")
    assert standing.recalibrated.right_movement > standing.stale.right_movement + 0.2
    assert not standing.seen
