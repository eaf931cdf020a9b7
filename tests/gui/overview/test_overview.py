"""The bar that shows the whole recording."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.traces.test_display import wheel


def test_the_overview_jumps_and_zooms(user, known):
    overview = user.workspace.overview
    point = QPoint(round(overview.axis.x(42)), 40)
    user.click(overview, point)
    assert user.view.window.middle_s == pytest.approx(42, abs=0.1)
    wheel(overview, point, 2)
    assert overview.shown.duration_s < 30 and overview.axis.time_at(point.x()) == pytest.approx(42, abs=0.1)
    assert overview.trends.names == ("F3-P3", "F4-P4")


def test_its_menu_opens_on_the_release_which_would_otherwise_choose_an_entry(user, known):
    QTest.mousePress(user.workspace.overview, Qt.MouseButton.RightButton)
    assert QApplication.activePopupWidget() is None
    QTest.mouseRelease(user.workspace.overview, Qt.MouseButton.RightButton)
    QApplication.activePopupWidget().close()
