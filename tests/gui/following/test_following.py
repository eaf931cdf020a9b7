"""The window on a real recording that is still being written."""

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from reviewer import open_recording, open_review
from reviewer.dsp.trends import compute_trends
from reviewer.review import following
from tests.support import GrowingCopy, sample


@pytest.fixture
def growing(user, tmp_path):
    growing = GrowingCopy(sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path / "live.edf", 30)
    user.open(growing.path)
    return growing


@pytest.fixture
def beeps(monkeypatch):
    monkeypatch.setattr(QApplication, "beep", lambda: sounded.append(True))
    return (sounded := [])


def grow(user, growing, seconds):
    growing.grow_to(seconds)
    user.wait_for(lambda: user.session.recording.duration_s == int(seconds))
    user.settle()


def test_the_page_keeps_to_the_newest_until_the_user_turns_it(user, growing):
    grow(user, growing, 35.5)
    assert user.view.window == (25, 35) and "no safety alarm" in user.messages and "never closed" not in user.messages
    user.press("Left")
    grow(user, growing, 40)
    assert user.view.window == (15, 25)
    user.press("Shift+End")
    grow(user, growing, 42)
    assert (user.view.window, user.workspace.overview.shown) == ((32, 42), (0, 42))
    *_, whole = compute_trends(open_recording(growing.path))
    np.testing.assert_allclose(user.workspace.overview.trends.spike_wave_uv, whole.spike_wave_uv, rtol=0.02)


def test_an_absence_is_announced_while_it_runs_then_queued_and_its_decision_kept(user, growing, beeps):
    grow(user, growing, 48)
    assert "began at 00:00:44" in user.messages and (len(beeps), user.marks) == (1, ())
    user.click_button("Mute")
    grow(user, growing, 82)
    assert "began at 00:01:1" in user.messages and len(beeps) == 1
    user.press("N", "A")
    grow(user, growing, 120)
    user.restart()
    growing.grow_to(150)
    assert [(round(m.span.start_s), m.state) for m in open_review(growing.path).marks] == [
        (44, "accepted"),
        (78, "undecided"),
    ]


def test_a_signal_that_stops_is_announced_and_the_marks_are_those_of_a_run(user, growing, beeps, monkeypatch):
    monkeypatch.setattr(following, "SILENT_AFTER_S", 0.5)
    grow(user, growing, 90)
    user.wait_for(lambda: "The signal stopped at 00:01:30" in user.messages and user.session.review.trail)
    user.settle()
    live = user.marks
    assert len(live) == 2 and open_review(growing.path).marks == live and user.session.review.undo_label is None
    user.press("Ctrl+R")
    user.settle()
    assert user.marks == live
    monkeypatch.setattr(following, "SILENT_AFTER_S", 60)
    grow(user, growing, 95)
    assert "● Live" in user.messages


def test_a_table_whose_measured_rate_changes_as_it_grows_is_not_detected_on_anew(user, tmp_path):
    rng, path, changes = np.random.default_rng(0), tmp_path / "wearable.csv", []
    rows = [f"{1.7e9 + n / 199.93 + rng.uniform(0, 5e-4):.4f},{rng.normal(0, 20):.2f}\n" for n in range(6000)]
    path.write_text("time,Fz (uV)\n" + "".join(rows[:2000]))
    user.open(path)
    user.session.recording_changed.connect(lambda: changes.append(True))
    rate = user.session.recording.channels[0].sfreq
    with path.open("a") as file:
        file.write("".join(rows[2000:]))
    user.wait_for(lambda: user.session.recording.duration_s > 29)
    assert user.session.recording.channels[0].sfreq != rate and not changes
    assert user.view.rows[0].derivation.sfreq == user.session.recording.channels[0].sfreq


def test_a_right_click_holds_the_page_that_its_menu_is_about(user, growing):
    grow(user, growing, 35)
    user.right_click_at(27)
    grow(user, growing, 40)
    assert user.view.window == (25, 35)
