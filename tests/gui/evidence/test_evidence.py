"""The scalogram and the detector's curves under the traces."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.spans import Span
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


@pytest.mark.parametrize("detector", DETECTOR_NAMES)
@pytest.mark.parametrize(("key", "start_s"), [("Right", 20), ("Left", 160)])
def test_evidence_computed_ahead_equals_evidence_computed_on_the_spot(user, simulated, detector, key, start_s):
    user.open(simulated)
    panel = user.workspace.evidence
    panel.prefer(detector)
    user.press(*["Shift+X"] * (key == "Right"))
    user.session.go_to(5 if key == "Right" else 185)
    user.settle()
    user.press(key)
    user.wait_for(lambda: any(each.covers(Span(start_s, start_s + 10)) for each in panel._kept))
    user.press(key)
    ahead = panel.shown
    user.session.detectors_changed.emit()
    user.settle()
    late = panel.shown
    assert ahead is not late and ahead.window == late.window == (start_s, start_s + 10)
    difference = np.abs(ahead.scalogram.amplitude_uv - late.scalogram.amplitude_uv)
    assert difference.mean() < 0.05 * late.scalogram.amplitude_uv.mean()
    times_s = np.linspace(start_s + 0.1, start_s + 9.9, 50)
    for lanes in zip(ahead.evidence.lanes, late.evidence.lanes, strict=True):
        for curves in zip(lanes[0].curves, lanes[1].curves, strict=True):
            np.testing.assert_allclose(*(drawn_at(times_s, curve) for curve in curves), rtol=1e-4, atol=1e-4)


def drawn_at(times_s, curve):
    return np.interp(times_s, curve.times_s, curve.values, np.nan, np.nan) if curve.values.size else times_s * np.nan
