"""Open, detect, look, correct, decide, keep, export."""

import os
import shutil
import signal
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review
from tests.support import sample


def ridge_hz(evidence, time_s):
    """The brightest row of the scalogram as drawn, read back through its logarithmic axis of 1-30 Hz."""
    image, axis = evidence.grab().toImage(), TimeAxis.across(evidence.shown.window, evidence.width())
    x = round(axis.x(time_s))
    # It ends at the first row of the panel's white.
    rows = list(takewhile(lambda y: image.pixelColor(x, y).blue() < 200, range(1, image.height())))
    brightness = [np.mean([image.pixelColor(x + dx, y).green() for dx in range(-40, 41)]) for y in rows]
    brightest = np.flatnonzero(brightness >= np.max(brightness) - 1).mean()
    return 30 ** (1 - brightest / (len(rows) - 1))


@pytest.mark.parametrize("detector", sorted({"wavelet", DEFAULT_DETECTOR}))
def test_a_real_absence_is_found_corrected_accepted_kept_and_exported(user, tmp_path, detector):
    path = tmp_path / "mgh_50s.edf"
    shutil.copyfile(sample("eeg/swd/mgh_50s.edf"), path)
    user.will_pick(path)
    user.press("Ctrl+O")
    user.settle()
    assert "mgh_50s.edf" in user.window.windowTitle()

    user.session.detectors.choose([detector])
    user.click(user.workspace.toolbar.run)
    user.settle()
    (mark,) = user.marks
    assert mark.span == pytest.approx((21.1, 45.7), abs=1)
    assert user.view.window == pytest.approx((mark.span.start_s - 1, mark.span.start_s + 9))
    user.press("Shift+X")
    assert 2.5 < ridge_hz(user.workspace.evidence, 28) < 3.6
    assert user.workspace.evidence.shown.detector == detector
    assert f"Proposed by {detector}" in user.workspace.details.text.toPlainText()

    user.press("/")
    user.drag(mark.span.stop_s, 44.0)
    user.press("A")
    (left,) = user.marks
    assert (left.state, left.span.start_s) == (State.ACCEPTED, mark.span.start_s)
    assert left.span.stop_s == pytest.approx(44.0, abs=0.05)
    # Read by another reader while the window is still open: nothing waits for a clean exit.
    assert Review(open_recording(path)).marks == (left,)

    page = user.view.window
    user.restart()
    user.open(path)
    assert user.marks == (left,)
    assert (user.view.window, user.session.current) == (page, left)

    user.will_pick(tmp_path / "out.tsv")
    user.press("Ctrl+E")
    user.click_button("Export", user.dialog())
    user.settle()
    (event,) = read_szcore(tmp_path / "out.tsv").events
    assert event.span == pytest.approx(left.span, abs=0.006)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_window_that_is_killed_reopens_as_it_was_left(user, tmp_path):
    path = Path(os.environ.get("RECORDING_TO_BE_KILLED_ON", tmp_path / "mgh_50s.edf"))
    if path.exists():
        # This is the second process, started below.
        user.open(path)
        user.press("Ctrl+R")
        user.settle()
        user.press("/")
        user.drag(user.marks[0].span.stop_s, 44.0)
        user.press("A")
        os.kill(os.getpid(), signal.SIGKILL)
    shutil.copyfile(sample("eeg/swd/mgh_50s.edf"), path)
    command = [
        sys.executable,
        "-m",
        "pytest",
        __file__,
        "-k",
        "killed",
        "-p",
        "no:cacheprovider",
        "--basetemp",
        tmp_path / "t",
    ]
    child = subprocess.run(command, env={**os.environ, "RECORDING_TO_BE_KILLED_ON": str(path)}, capture_output=True)
    assert child.returncode == -signal.SIGKILL, child.stdout.decode()
    user.open(path)
    assert [(mark.state, mark.span.stop_s) for mark in user.marks] == [(State.ACCEPTED, pytest.approx(44, abs=0.05))]


@pytest.fixture
def ten_absences(user, tmp_path):
    path = Path(shutil.copy(sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path))
    user.will_pick(path)
    return path


def assert_reported(user, report, first_span):
    user.settle()
    assert [mark.state for mark in user.marks] == [State.ACCEPTED] * 9 + [State.REJECTED]
    assert user.marks[0].span == pytest.approx(first_span, abs=0.02)
    assert "Absences 9 of 3 s" in " ".join(PdfReader(report).pages[0].extract_text().split())


def test_the_mouse_alone_does_the_main_job(user, ten_absences, tmp_path):
    user.click_button("Open a recording")
    user.settle()
    user.click_named("Run detectors")
    user.settle()
    start_s, stop_s = user.marks[0].span
    user.right_click_at(stop_s - 1, "End at the cursor")
    user.click_button("✗ Reject")
    user.click_named("Undo")
    for verdict in ["✓ Accept"] * 9 + ["✗ Reject"]:
        user.click_button(verdict)
    user.will_pick(tmp_path / "report.pdf")
    user.click_named("Report")
    user.click_button("Save report", user.dialog())
    assert_reported(user, tmp_path / "report.pdf", (start_s, stop_s - 1))


def test_the_keys_alone_do_the_main_job(user, ten_absences, tmp_path):
    user.press("Ctrl+O")
    user.settle()
    user.press("Ctrl+R")
    user.settle()
    start_s, stop_s = user.marks[0].span
    user.press("Alt+Right", "Alt+Right", *"A" * 9, "R", "Ctrl+Shift+E")
    user.will_pick(tmp_path / "report.pdf")
    user.dialog()
    user.press("Alt+S")
    assert_reported(user, tmp_path / "report.pdf", (start_s + 0.2, stop_s))
