"""The window loses no file, mistakes no rater and shows no other patient's marks, whatever happens around it."""

import shutil
import sys
import threading
from dataclasses import replace

import pytest

from reviewer.errors import FileError
from reviewer.preferences import Preferences
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.review.store import location
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf
from tests.test_stored_formats import VERSION_1, write_recording


@pytest.fixture
def path(user, tmp_path):
    path = write_noise_edf(tmp_path / "a.edf")
    Review(open_recording(path)).apply(proposing((12, 16)), undoable=False)
    user.open(path)
    return path


@pytest.fixture
def finish_report(user, path, tmp_path, monkeypatch):
    """A report is being written to r.html, and goes on when this is called."""
    from reviewer.report import writing

    may_go_on, write = threading.Event(), writing.write_report
    monkeypatch.setattr(writing, "write_report", lambda *arguments: may_go_on.wait(30) and write(*arguments))
    user.press("N", "A")
    user.will_pick(tmp_path / "r.html")
    user.press("Ctrl+Shift+E")
    user.dialog().accept()
    return may_go_on.set


def test_a_report_is_finished_and_announced_after_going_on_to_the_next_recording(user, tmp_path, finish_report):
    write_noise_edf(tmp_path / "b.edf", seed=1)
    user.press("Ctrl+N")
    user.wait_for(lambda: user.session.recording.path.name == "b.edf")
    finish_report()
    user.settle()
    assert "a.edf" in (tmp_path / "r.html").read_text() and "Saved as" in user.messages


def test_the_window_closes_only_once_the_report_is_written(user, tmp_path, finish_report):
    threading.Timer(0.2, finish_report).start()
    assert user.window.close() and (tmp_path / "r.html").exists()


def test_the_window_stays_open_to_say_that_a_file_was_not_saved(user, path, tmp_path):
    def fail(_progress):
        raise FileError(tmp_path, "the disk is full")

    user.window.write_file("Exporting", tmp_path / "out.tsv", fail)
    assert not user.window.close() and "out.tsv was not saved" in user.messages


def test_the_rater_stays_when_another_window_sets_another_name(user, path, tmp_path):
    rater = user.session.review.rater
    Preferences().set(rater="second")
    user.open(write_noise_edf(tmp_path / "b.edf", seed=1))
    assert user.session.review.rater == rater


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")
def test_a_replaced_recording_is_announced_and_gets_none_of_this_windows_marks(user, path):
    write_noise_edf(path.with_name("other.edf"), seed=5).replace(path)
    location.set_aside(location.locate(open_recording(path)))
    theirs = Review(open_recording(path))
    theirs.apply(edits.add(theirs, Span(50, 55), "absence"))
    user.wait_for(lambda: "replaced by another recording" in user.messages)
    user.press("N", "A")
    assert [(mark.span, mark.state) for mark in user.marks] == [((12, 16), "undecided")]
    assert Review(open_recording(path)).marks == theirs.marks


def test_the_details_give_the_new_voltage_after_a_unit_is_corrected(user, path):
    def microvolts():
        user.settle()
        return float(user.workspace.details.text.toPlainText().partition(" µV")[0].split()[-1])

    user.press("N")
    before, review = microvolts(), user.session.review
    user.session.apply(
        edits.correct_channels(review, [replace(c, stated_unit="mV") for c in review.recording.channels])
    )
    assert microvolts() == pytest.approx(1000 * before, rel=0.02)


def test_proposals_that_an_earlier_version_hid_are_announced_and_shown(user, tmp_path):
    shutil.copyfile(VERSION_1 / "review-hidden.sqlite", tmp_path / "a.edf.review.sqlite")
    user.window.preferences.set(rater="first")
    user.open(write_recording(tmp_path / "a.edf"))
    assert "wrongly hid 4 proposals" in user.messages
    user.click_button("Show them")
    assert (len(user.workspace.queue.table.items), user.session.current.span) == (4, (14, 19))


def test_a_message_about_a_saved_file_that_has_been_seen_does_not_follow_to_the_next_patient(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "a.edf"))
    user.window.write_file("Writing", tmp_path / "a.pdf", lambda _progress: ())
    user.wait_for(lambda: "Saved as" in user.messages)
    user.will_pick(write_noise_edf(tmp_path / "b.edf", seed=1))
    user.press("Ctrl+O")
    user.settle()
    assert user.session.recording.path.name == "b.edf" and "Saved as" not in user.messages
