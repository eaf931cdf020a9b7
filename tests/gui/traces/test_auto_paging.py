"""Pages turn by themselves only while the reader is watching them."""

import pytest
from PySide6.QtTest import QTest

from reviewer.gui.traces.auto_paging import AutoPager
from reviewer.review.records import State
from tests.gui.driver import LEFT, NONE
from tests.support import proposing, write_noise_edf


@pytest.fixture
def pager(user, tmp_path):
    """At its slowest, so that the tests say when a page is due."""
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((3, 6), (13, 16)))
    user.pick(user.workspace.transport.speed, "0.1 page/s")
    user.press("Shift+Space")
    return user.workspace.part(AutoPager)


DISTRACTIONS = {
    "right click": lambda user: user.right_click_at(8),
    "click on a mark": lambda user: user.click_at(4),
    "gallery": lambda user: user.press("X"),
    "note": lambda user: user.press("T"),
    "manual": lambda user: (user.press("Shift+F1"), user.dialog()),
}


@pytest.mark.parametrize("name", DISTRACTIONS)
def test_it_stops_when_the_reader_turns_to_something_else(user, pager, name):
    DISTRACTIONS[name](user)
    if pager.isActive():
        pager.timeout.emit()
    assert (user.view.start_s, pager.isActive()) == (0, False)


def test_its_button_starts_it_while_the_keyboard_is_in_a_search_field(user, pager):
    user.press("Shift+Space", "Ctrl+F")
    QTest.mouseClick(user.workspace.transport.automatic, LEFT)
    pager.timeout.emit()
    assert (user.view.start_s, pager.isActive()) == (10, True)


def test_it_waits_during_a_drag_and_while_a_list_is_open(user, pager):
    QTest.mousePress(user.workspace.traces, LEFT, NONE, user.point_at(8))
    pager.timeout.emit()
    QTest.mouseRelease(user.workspace.traces, LEFT, NONE, user.point_at(8))
    user.workspace.transport.speed.showPopup()
    pager.timeout.emit()
    user.workspace.transport.speed.hidePopup()
    assert (user.view.start_s, pager.isActive()) == (0, True)


def test_a_key_that_comes_a_page_late_stops_it_and_decides_nothing(user, pager):
    pager.timeout.emit()
    user.press("R")
    assert (user.view.start_s, pager.isActive()) == (10, False)
    assert {mark.state for mark in user.marks} == {State.UNDECIDED}


@pytest.mark.parametrize("key", ["Ctrl+2", "Alt+Left", "M"])
def test_a_late_key_gives_no_sign_or_edge_to_the_next_pages_mark(user, pager, key):
    pager.timeout.emit()
    user.press(key)
    assert "paging has stopped" in user.messages.lower() and not any(mark.decision for mark in user.marks)
