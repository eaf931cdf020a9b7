"""The scalogram and the detector's curves under the traces."""

import numpy as np
from PySide6.QtCore import QPoint

from tests.gui.traces.test_display import names


def test_the_evidence_follows_every_scroll_on_the_same_pixels(user, known):
    traces, evidence = user.workspace.traces, user.workspace.evidence
    user.press("Right", "Right", "Shift+Right")
    user.settle()
    assert evidence.shown.window == (21, 31)
    assert (evidence.mapToGlobal(QPoint()).x(), evidence.width()) == (traces.mapToGlobal(QPoint()).x(), traces.width())


def test_clicking_a_name_chooses_the_scalograms_channel(user, known):
    user.click(user.workspace.traces, QPoint(40, user.point_at(0, names(user).index("P4-O2")).y()))
    user.settle()
    assert user.workspace.evidence.shown.row.name == "P4-O2"


def test_evidence_computed_ahead_equals_evidence_computed_on_the_spot(user, simulated):
    user.open(simulated)
    panel = user.workspace.evidence
    user.press("Right")
    user.wait_for(lambda: panel._ahead)
    user.press("Right")
    ahead = panel.shown
    user.press("End")
    user.session.detectors_changed.emit()
    user.session.go_to(25)
    user.settle()
    assert ahead is not panel.shown and (ahead.window, ahead.image) == ((20, 30), panel.shown.image)
    for early, late in zip(ahead.evidence.lanes, panel.shown.evidence.lanes, strict=True):
        np.testing.assert_array_equal(early.curves[0].values, late.curves[0].values)
