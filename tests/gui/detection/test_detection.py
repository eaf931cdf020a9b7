"""Running detectors from the window, and comparing them with the accepted marks."""

import threading

import pytest
from PySide6.QtCore import Qt

from reviewer.detectors.contract import Event
from reviewer.detectors.runner import Detection
from reviewer.gui.detection import actions as detection
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.gui.queue.test_reviewing import SPANS
from tests.support import proposing, write_noise_edf


@pytest.fixture
def path(user, tmp_path):
    path = write_noise_edf(tmp_path / "a.edf")
    Review(open_recording(path)).apply(proposing(*SPANS), undoable=False)
    user.open(path)
    return path


def test_detection_shows_progress_leaves_the_keys_working_and_can_be_cancelled(user, path, monkeypatch):
    def endless(_recording, _model, progress, on_found):
        while True:
            progress(0.4)
            threading.Event().wait(0.005)

    monkeypatch.setattr(detection, "detect", endless)
    user.press("Ctrl+R", "Right")
    user.wait_for(lambda: user.window.status.progress.text() == "Detecting 40%")
    user.click(user.window.status.cancel)
    user.settle()
    assert (user.view.start_s, len(user.session.review.contents.runs)) == (10, 1)


def test_the_form_runs_several_detectors_with_checked_parameters(user, simulated):
    user.open(simulated)
    user.press("Ctrl+Shift+R")
    dialog = user.dialog()
    (item,) = dialog.names.findItems("wavelet", Qt.MatchFlag.MatchExactly)
    item.setCheckState(Qt.CheckState.Checked)
    dialog.names.setCurrentItem(item)
    field = dialog.forms["wavelet"].fields["shortest_s"]
    field.setText("soon")
    user.click_button("Run", dialog)
    assert "must be a number" in dialog.problem.text()
    field.setText("2,5")
    user.click_button("Run", dialog)
    user.settle()
    runs = {run.detector: run for run in user.session.review.contents.current_runs()}
    assert runs["wavelet"].parameters["shortest_s"] == 2.5
    assert any(len(mark.detectors) == 2 for mark in user.marks)


def test_the_comparison_counts_and_goes_to_misses_and_false_marks(user, path):
    user.mark(2, 5)
    user.press("N", "A", "R")
    user.choose("Compare with the accepted marks…")
    dialog = user.dialog()
    user.settle()
    assert [item.outcome for item in dialog.table.items] == [
        "Missed",
        "False",
        "Not judged yet",
        "Not judged yet",
        "Found",
    ]
    assert dialog.figures["Sensitivity"].text() == "50.0%"
    user.click_row(dialog.table, 1)
    assert user.session.current.span == SPANS[1]
    user.click_row(dialog.table, 0)
    assert user.view.start_s == 0


def test_a_run_that_ends_does_not_take_the_selection_from_under_a_note(user, path, monkeypatch):
    typing = threading.Event()

    def slow(_recording, model, progress, on_found):
        typing.wait()
        return Detection(model, (Event(Span(90, 95), "absence", 0.9),), ())

    monkeypatch.setattr(detection, "detect", slow)
    user.mark(2, 5)
    user.press("Ctrl+R", "T")
    user.type("stared ")
    typing.set()
    user.settle()
    user.type("and ran")
    user.press("Return")
    assert [mark.note for mark in user.marks] == ["stared and ran", *[""] * 5]
