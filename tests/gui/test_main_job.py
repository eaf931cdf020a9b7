"""Open, detect, look, correct, decide, keep, export."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review
from tests.support import sample


def ridge_hz(evidence, time_s):
    """The brightest row of the scalogram as drawn, read back through its logarithmic axis of 1-30 Hz."""
    image, window = evidence.shown.image, evidence.shown.window
    x = round((time_s - window.start_s) / window.duration_s * image.width())
    brightness = [
        np.mean([image.pixelColor(x + dx, y).green() for dx in range(-20, 21)]) for y in range(image.height())
    ]
    brightest = np.flatnonzero(brightness >= np.max(brightness) - 1).mean()
    return 30 ** (1 - brightest / (image.height() - 1))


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
    assert user.view.window.start_s < mark.span.start_s < mark.span.stop_s < user.view.window.stop_s
    assert 2.5 < ridge_hz(user.workspace.evidence, 30) < 3.6
    assert user.workspace.evidence.shown.detector == detector
    assert f"Proposed by {detector}" in user.workspace.details.text.toPlainText()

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
