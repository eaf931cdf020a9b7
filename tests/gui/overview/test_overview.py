"""The bar that shows the whole recording."""

import pytest
from PySide6.QtCore import QPoint

from tests.gui.traces.test_display import wheel


def test_the_overview_jumps_and_zooms(user, known):
    overview = user.workspace.overview
    point = QPoint(round(overview.axis.x(42)), 40)
    user.click(overview, point)
    assert user.view.window.middle_s == pytest.approx(42, abs=0.1)
    wheel(overview, point, 2)
    assert overview.shown.duration_s < 30 and overview.axis.time_at(point.x()) == pytest.approx(42, abs=0.1)
    assert overview.trends.names == ("F3-P3", "F4-P4")
