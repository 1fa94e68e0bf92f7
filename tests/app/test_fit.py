from dataclasses import replace
from threading import Event

import pytest
from short_recordings import SHORT, short_calibration

from app.pages.fit import bench
from core.protocols.record import CalibrationRecord
from core.storage.session_file import add_calibration


def calibrate(app, recording=None, title="Short"):
    key = app.visit.session.new_key("calibration")
    add_calibration(app.visit.session, key, recording or short_calibration())
    app.visit.put(key, CalibrationRecord(title))


@pytest.fixture
def workshop(app):
    calibrate(app.with_patient())
    return app.go("Fit").workshop


@pytest.fixture
def gate(monkeypatch):
    """Holds a fit by hand until it is set."""
    opened, real = Event(), bench.fit_scored
    monkeypatch.setattr(bench, "fit_scored", lambda *given: opened.wait() and real(*given))
    yield opened
    opened.set()


def start_by_hand(app, workshop, method):
    workshop.chooser.by_hand.unfold(True)
    workshop.chooser.method.choose(method)
    app.click("Fit this decoder")


def fit_by_hand(app, workshop, method="ridge"):
    start_by_hand(app, workshop, method)
    app.until(lambda: not workshop.progress.worker.busy)


def show(app, workshop, name):
    view = workshop.views[name]
    workshop.tabs.setCurrentWidget(view)
    if not view.automatic:
        app.click(view.start)
    app.until(lambda: not view.progress.worker.busy)
    assert view.result is not None, app.text(view)
    return view


def test_without_a_calibration_the_page_says_where_to_go(app):
    app.with_patient().go("Fit")
    assert not app.button("Fit the best for me").isEnabled()
    assert "no calibration" in app.text()
    app.click("Go to Calibrate")
    assert app.window.step.title == "Calibrate"


def test_the_best_is_kept_another_can_be_taken_and_the_table_outlasts_a_restart(
    app, workshop, open_window
):
    app.click("Fit the best for me")
    app.until(lambda: app.visit.decoder)
    view, best = workshop.views["Ranking"], app.visit.decoder_note
    assert f"✓ Ready to try\n{best.title} is in use" in app.text()
    assert "chosen because it followed" in app.text()
    assert "r²" not in app.text()
    right = workshop.bench.ranking.entries[0].scores.right_movement
    assert workshop.views["Verdict"].figures["right_movement"].text() == f"{100 * right:.1f} %"
    workshop.tabs.setCurrentWidget(view)
    assert view.table.rows()[0][0] == f"1. {best.title}  ✓ in use"
    assert f"{best.title} is recommended because" in app.text()
    assert best.remark.startswith("On held-out runs (2 recorded): r² 0.9")
    app.select(view.table, next(n for n, r in enumerate(view.table.rows()) if "LDA" in r[0]))
    app.click("Use this one instead")
    app.until(lambda: app.visit.decoder_note.method == "lda")
    rows, folder = view.table.rows(), app.visit.record.folder
    assert len(rows) == 11
    app.window.close()

    app = open_window()
    app.visit.open_patient(folder)
    view = app.go("Fit").workshop.views["Ranking"]
    app.page.workshop.tabs.setCurrentWidget(view)
    assert view.table.rows() == rows
    app.select(view.table, 0)
    app.click("Use this one instead")
    app.until(lambda: app.visit.decoder_note.name == best.name)
    assert len(app.visit.patient.decoders) == 2
    calibrate(app)
    assert "calibration has changed" in app.text()


def test_advanced_options_reach_the_fit_and_an_unsuitable_choice_says_why(app, workshop):
    chooser = workshop.chooser
    chooser.by_hand.unfold(True)
    chooser.method.choose("cde")
    chooser.form.editors["novelty"].choose("knn")
    chooser.form.editors["features:wl"].setChecked(True)
    fit_by_hand(app, workshop, "cde")
    assert (app.visit.decoder.settings.novelty, app.visit.decoder.processing.features) == (
        "knn",
        ("wl",),
    )
    for movement in ("supination", "pronation"):
        chooser.form.editors[f"movements:{movement}"].setChecked(False)
    assert not chooser.fit.isEnabled()
    assert "two DoFs" in app.text()


def test_a_calibration_can_be_left_out(app, workshop):
    calibrate(app, short_calibration(replace(SHORT, runs=1)), "Second")
    app.click("1. Short, 2 runs")
    fit_by_hand(app, workshop)
    assert app.visit.decoder.calibration.runs == (1,)
    assert "the score is optimistic" in app.text()
    assert "Fitted, with doubts" in app.text()
    app.click("2. Second, 1 run")
    assert "Tick at least one calibration" in app.text()


def test_a_cancelled_fit_keeps_nothing(app, workshop, gate):
    start_by_hand(app, workshop, "ridge")
    app.click("Cancel")
    gate.set()
    fit_by_hand(app, workshop, "nmf")
    assert [note.method for note in app.visit.patient.decoders] == ["nmf"]


def test_the_signal_carries_on_and_a_fit_that_ends_elsewhere_is_kept(app, workshop, gate):
    app.with_source(speed=1)
    start_by_hand(app, workshop, "ridge")
    seen = app.live.snapshot.seen
    app.until(lambda: app.live.snapshot.seen > seen)
    app.go("Patient")
    gate.set()
    app.until(lambda: app.visit.decoder)


def test_a_late_fit_does_not_replace_the_decoder_that_the_patient_is_steering(app, workshop, gate):
    old = app.with_decoder()
    app.with_source(speed=1)
    start_by_hand(app, workshop, "nmf")
    app.go("Practise")
    gate.set()
    app.until(lambda: len(app.visit.patient.decoders) == 2)
    assert app.visit.decoder_note.name == old.name
    assert "take it up on the Fit page" in app.window.notice.text


def test_the_plots_are_worked_out_for_a_decoder_that_was_fitted_earlier(app, workshop):
    app.with_decoder()
    reference, estimate = show(app, workshop, "Estimate").plot.item.listDataItems()
    assert abs(reference.yData - estimate.yData).mean() < 0.05 < abs(reference.yData).mean()
    assert show(app, workshop, "Confusion").table.rows()[0][:3] == ["Wrist flexion", "100 %", "0 %"]
    assert len(show(app, workshop, "Synergies").maps) == 4
    assert "Another run" in show(app, workshop, "More runs?").sentence.text()
    workshop.tabs.setCurrentWidget(workshop.views["Detectors"])
    assert "needs recorded combinations" in app.text()


def test_a_decoder_is_fitted_on_the_electrodes_for_the_socket(app, workshop):
    fit_by_hand(app, workshop, "nmf")
    view = show(app, workshop, "Socket")
    assert len(view.plot.item.listDataItems()) == 2
    view.count.setCurrentIndex(1)
    chosen = view.count.value.channels
    assert len(view.map.signs) == len(chosen) == 5
    app.click("Fit on these only")
    app.until(lambda: app.visit.decoder_note.channels == chosen)
    assert "chosen on all runs" in app.visit.decoder_note.remark
    assert view.result is not None


def test_the_verdict_names_movements_that_were_added_after_the_fit(app, workshop):
    fit_by_hand(app, workshop)
    patient = app.visit.patient
    app.visit.update_patient(replace(patient, movements=(*patient.movements, "close", "open")))
    assert "Not learned: Power grip, Hand open." in app.text()
    assert "Ready to try" not in app.text()
