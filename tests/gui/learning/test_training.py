import threading

import pytest

from benchmarks.learning import difficult_patient, simulated_day
from reviewer.detectors.model import read_model, stock_model
from reviewer.detectors.template.shapes import templates_in
from reviewer.gui.learning import retrain_dialog as retrain
from reviewer.gui.learning.models_dialog import ModelsDialog
from reviewer.gui.learning.result_dialog import RetrainResultDialog
from reviewer.gui.learning.retrain_dialog import RetrainDialog
from reviewer.learning.library import keep, kept_models
from reviewer.learning.scoring import score_events
from reviewer.review.records import State
from reviewer.spans import Span


def detect(user, path, truth):
    """Returns the score of the queue."""
    user.open(path)
    user.press("Ctrl+R")
    user.settle()
    return score_events(truth, [mark.span for mark in user.marks], user.session.recording.recorded_s)


def test_a_technicians_first_day_halves_the_mistakes_of_the_second(user, tmp_path):
    patient = difficult_patient("slow", 4)
    day1, day2 = (simulated_day(tmp_path / f"day{n}.edf", patient, hours=0.25, seed=40 + n) for n in (1, 2))
    user.open(day2[0])
    user.session.detectors.choose(["svm"])
    before = detect(user, *day2)
    assert before.missed_count
    assert before.false_count

    missed = detect(user, *day1).missed
    while user.session.review.marks_in_state(State.UNDECIDED):
        user.press("A" if any(span.overlap_s(user.session.current.span) for span in day1[1]) else "R")
    for span in missed:
        user.session.go_to(span.start_s)
        user.session.select_span(span)
        user.choose("Mark the selection as an event")
    user.declare_all()
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    result = user.dialog(RetrainResultDialog)
    assert "did better" in result.verdict.text()
    assert user.session.detectors.model_file("svm") is None
    user.click_button("Use the new model", result)

    user.restart()
    after = detect(user, *day2)
    assert after.missed_count + after.false_count <= (before.missed_count + before.false_count) / 2


@pytest.fixture
def reviewed(user, simulated):
    user.open(simulated)
    user.session.detectors.choose(["wilson"])
    for start_s in (50, 150, 250):
        user.session.go_to(start_s)
        user.session.select_span(Span(start_s, start_s + 5))
        user.choose("Mark the selection as an event")
    user.declare_all()


def test_with_too_few_labels_the_dialog_stays_and_says_how_many_more(user, simulated):
    user.open(simulated)
    user.press("Ctrl+T")
    dialog = user.dialog(RetrainDialog)
    user.press("Return")
    user.settle()
    assert "accept 1 more seizure" in dialog.problem.text()
    assert dialog.isVisible()
    assert dialog.detector.isEnabled()


@pytest.mark.usefixtures("reviewed")
def test_a_discarded_model_leaves_no_trace(user):
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    user.click_button("Discard", user.dialog(RetrainResultDialog))
    assert (user.session.detectors.model_file("wilson"), kept_models()) == (None, ([], []))


@pytest.mark.usefixtures("reviewed")
def test_progress_shows_and_cancel_stops_the_work(user, monkeypatch):
    released, finished, real = threading.Event(), [], retrain.retrain

    def held(*arguments, progress, **options):
        progress(0.5)
        released.wait(30)
        finished.append(real(*arguments, progress=progress, **options))

    monkeypatch.setattr(retrain, "retrain", held)
    user.press("Ctrl+T")
    dialog = user.dialog(RetrainDialog)
    user.click_button("Retrain", dialog)
    user.wait_for(lambda: dialog.bar.value() >= 50)
    user.click_button("Cancel", dialog)
    released.set()
    user.settle()
    assert not finished


def test_a_model_is_exported_left_deleted_imported_and_used_again(user, simulated, tmp_path):
    user.open(simulated)
    choice = user.session.detectors
    choice.use_model_file("wilson", keep(stock_model("wilson").with_values({"ratio": 3})))
    user.choose("Models…")
    dialog = user.dialog(ModelsDialog)
    user.pick(dialog.detector, "wilson")
    user.will_pick(tmp_path / "out.json")
    user.click_button("Export", dialog)
    assert read_model(tmp_path / "out.json").parameters.ratio == 3

    user.click_row(dialog.table, 1)
    user.click_button("Use this model", dialog)
    assert choice.model("wilson").parameters.ratio == 1.8
    user.click_row(dialog.table, 0)
    user.click_button("Delete", dialog)
    user.click_button("Delete", user.dialog())
    assert kept_models() == ([], [])

    user.pick(dialog.detector, "svm")
    user.click_button("Import", dialog)
    user.click_button("Use this model", dialog)
    assert choice.model("wilson").parameters.ratio == 3
    user.will_pick(simulated)
    user.click_button("Import", dialog)
    assert "not a model file" in dialog.problem.text()


def test_a_selection_becomes_a_template(user, simulated):
    user.open(simulated)
    user.choose("Make a template from the selection")
    assert "Select a mark" in user.messages
    user.press("Ctrl+R")
    user.settle()
    frequency_hz = user.session.current.frequency_hz
    user.choose("Make a template from the selection")
    user.settle()
    templates = templates_in(user.session.detectors.model("template").fitted)
    assert len(templates) == 10
    assert templates[-1].frequency_hz == pytest.approx(frequency_hz, abs=0.5)
