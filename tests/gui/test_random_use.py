"""Seeded random keys and clicks: no exception, no hang, no growth, and the disk always holds what the window shows."""

import gc
import os
import random

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu

from reviewer.review.review import Review
from tests.gui.driver import CTRL, LEFT, NONE, SHIFT, all_actions

STEPS = int(os.environ.get("EEG_REVIEWER_RANDOM_STEPS", 600))
SEED = int(os.environ.get("EEG_REVIEWER_RANDOM_SEED", 1))
LEAVING = {"Ctrl+Q", "Ctrl+W", "Ctrl+N", "F11"}


def close_whatever_opened(user, rng):
    for dialog in reversed(user.window.findChildren(QDialog)):
        if dialog.isVisible():
            if rng.random() < 0.3:
                QTest.keyClick(dialog, Qt.Key.Key_Return)
            dialog.reject()
    if isinstance(popup := QApplication.activePopupWidget(), QMenu):
        popup.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def use_the_mouse(user, rng):
    workspace = user.workspace
    panels = [workspace.traces] * 4 + [workspace.evidence, workspace.overview, workspace.queue.table.viewport()]
    panel = rng.choice([panel for panel in panels if panel.isVisible()])
    start, end = (QPoint(rng.randrange(-5, panel.width() + 5), rng.randrange(1, panel.height())) for _ in range(2))
    button = rng.choice([LEFT] * 9 + [Qt.MouseButton.RightButton])
    modifier = rng.choice([NONE, NONE, SHIFT, CTRL])
    start.setX(min(max(start.x(), 0), panel.width() - 1))
    QTest.mousePress(panel, button, modifier, start)
    QTest.mouseRelease(panel, button, modifier, rng.choice([start, QPoint(end.x(), start.y())]))


def test_random_use_breaks_nothing_and_leaks_nothing(user, simulated, monkeypatch):
    for name in ("getOpenFileName", "getSaveFileName", "getOpenFileNames"):
        monkeypatch.setattr(QFileDialog, name, lambda *_arguments: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_arguments: "")
    rng = random.Random(SEED)
    keys = [action.keys[0] for action in all_actions() if action.keys and action.keys[0] not in LEAVING]
    keys += ["N", "A", "R", "Right", "Esc", "Ctrl+Z"] * 4
    user.open(simulated)
    user.press("Ctrl+R")
    user.settle()
    counts = []
    for _half in range(2):
        for step in range(STEPS // 2):
            if rng.random() < 0.7:
                user.press(rng.choice(keys))
            else:
                use_the_mouse(user, rng)
            close_whatever_opened(user, rng)
            if step % 50 == 0:
                gc.collect(0)
        user.press("Esc")
        user.settle()
        close_whatever_opened(user, rng)
        counts.append(len(user.window.findChildren(QObject)))
    review = user.session.review
    assert len(review.trail) > STEPS / 30
    assert Review(review.original_recording, review.rater, blind=review.blind).marks == review.marks
    # The tools that stay open add some objects once; a leak would add thousands.
    assert counts[1] < counts[0] + 150
