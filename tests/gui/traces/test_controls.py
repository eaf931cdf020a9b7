"""The window's layout, its buttons and its right-click menus."""

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAccessible
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QWidget,
)

from reviewer.gui.overview.drawing import CLOCK_HEIGHT
from reviewer.gui.pinning.pin import Pin
from reviewer.gui.traces.labels import mark_label
from reviewer.gui.traces.page import STRIP
from reviewer.gui.traces.page_export import _with_headroom
from tests.gui.driver import NONE
from tests.support import proposing, sample, write_noise_edf


def share_of_traces(user):
    traces = user.workspace.traces
    return traces.width() * traces.height() / (user.window.width() * user.window.height())


@pytest.mark.parametrize("size", [(1366, 705), (1920, 1017)])
def test_the_traces_get_over_half_of_the_window_and_all_of_it_by_one_key(user, simulated, size):
    user.window.resize(*size)
    user.open(simulated)
    usual = share_of_traces(user)
    assert usual > 0.5 and not user.workspace.traces.scroll_bar.isVisible()
    user.press("Ctrl+B")
    user.wait_for(lambda: share_of_traces(user) > 0.8)
    user.press("Ctrl+B")
    user.wait_for(lambda: share_of_traces(user) == usual)
    for key, panel in (("Shift+X", user.workspace.evidence), ("Shift+O", user.workspace.overview)):
        user.press(key)
        user.wait_for(lambda panel=panel: panel.is_expanded)
    user.choose("Standard layout")
    user.wait_for(lambda: share_of_traces(user) == pytest.approx(usual, abs=0.01))


def test_buttons_page_scale_and_go_from_mark_to_mark(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((52, 58), (92, 98)))
    for name in ("Next page", "Next page", "Previous page", "Smaller traces", "Smaller traces", "Larger traces"):
        user.click_named(name)
    assert (user.view.start_s, user.view.sensitivity) == (10, 10)
    for name in ("Next mark", "Next mark", "Previous mark"):
        user.click_named(name)
    assert user.session.current.span == (52, 58)
    user.press("A", "A")
    user.click_named("Previous mark")
    assert user.session.current.span == (52, 58)
    bar = user.workspace.transport.scroll_bar
    user.click(bar, QPoint(bar.width() - 30, bar.height() // 2))
    assert user.view.start_s == 60

    user.pick(user.workspace.transport.speed, "8 pages/s")
    user.click_named("Page automatically")
    assert user.workspace.transport.automatic.isChecked()
    user.wait_for(lambda: not user.workspace.transport.automatic.isChecked())
    assert (user.view.start_s, bar.value()) == (110, bar.maximum())


def test_a_right_click_offers_what_can_be_done_at_that_spot(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((3, 6)))
    asked = {
        "Accept",
        "Make undecided again",
        "Split at the cursor",
        "Merge",
        "Start at the cursor",
        "End at the cursor",
    }
    assert user.right_click_at(8) & asked == {"End at the cursor"}
    assert user.right_click_at(4, "Accept") & asked == asked - {"Make undecided again", "Merge"}
    assert user.right_click_at(4) & asked == asked - {"Accept", "Merge"}
    user.drag(7, 9)
    user.right_click_at(8, "Mark the selection as an event")
    assert np.ravel([mark.span for mark in user.marks]) == pytest.approx([3, 6, 7, 9], abs=0.02)


def test_a_menu_opens_when_the_button_is_released_and_ends_with_its_recording(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    QTest.mousePress(user.workspace.traces, Qt.MouseButton.RightButton, NONE, user.point_at(4))
    assert QApplication.activePopupWidget() is None
    QTest.mouseRelease(user.workspace.traces, Qt.MouseButton.RightButton, NONE, user.point_at(4))
    assert QApplication.activePopupWidget() is not None
    user.open(write_noise_edf(tmp_path / "other.edf", seed=1))
    assert QApplication.activePopupWidget() is None


def test_the_menu_of_a_missing_line_changes_no_other_line(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "few.edf", labels=["Fp1", "F7", "Fz", "Cz"]))
    user.press("F2")
    offered = []
    for y in user.workspace.traces.page.centres[:2]:
        QTest.mouseClick(user.workspace.traces, Qt.MouseButton.RightButton, NONE, QPoint(40, round(y)))
        offered.append("Hide it" in [action.text() for action in QApplication.activePopupWidget().actions()])
        QApplication.activePopupWidget().close()
    assert offered == [True, False] and user.view.chosen_row.name == "Fp1-F7"


def test_the_file_menu_begins_with_opening(user):
    entries = user.window.menuBar().actions()[0].menu().actions()
    assert next(entry.text() for entry in entries if entry.text()) == "Open recording…"


def test_every_control_has_a_name_for_screen_readers(user, known):
    user.press("Shift+C")
    kinds = (QAbstractButton, QComboBox, QLineEdit, QAbstractSlider, QAbstractItemView)
    controls = [each for each in user.window.findChildren(QWidget) if isinstance(each, kinds) and each.isVisible()]
    unnamed = [
        each
        for each in controls
        if not QAccessible.queryAccessibleInterface(each).text(QAccessible.Text.Name)
        if not isinstance(each.parent(), kinds)
    ]
    assert len(controls) > 30 and unnamed == []


def test_a_menu_has_a_visible_border_in_the_dark_theme(user):
    user.press("Ctrl+D")
    menu = user.window.menuBar().findChild(QMenu)
    menu.popup(QPoint(50, 50))
    picture = menu.grab().toImage()
    menu.close()
    assert picture.pixelColor(0, 30).lightness() - picture.pixelColor(2, 30).lightness() > 60


def test_annotations_have_a_strip_above_the_traces_and_a_tick_in_the_overview(user, known):
    user.press("Right")
    traces, overview = user.workspace.traces, user.workspace.overview
    picture, page, x = traces.grab().toImage(), traces.page, round(traces.axis.x(12)) + 4

    def ink(top):
        pixels = [picture.pixelColor(x + dx, int(top) + dy) for dx in range(60) for dy in range(STRIP - 2)]
        return sum(pixel.lightness() < 200 for pixel in pixels)

    assert ink(page.plot.top() - STRIP) > 40 and ink(page.plot.top() + 1) == 0
    picture, y = overview.grab().toImage(), overview.height() - CLOCK_HEIGHT - 6
    assert [picture.pixelColor(round(overview.axis.x(s)), y).red() < 60 for s in (40, 42)] == [True, False]


def test_the_grid_shows_as_well_inside_a_mark_as_outside(user, known):
    user.press("End")
    user.mark(52.5, 55.5)
    picture, axis, y = user.workspace.traces.grab().toImage(), user.workspace.traces.axis, 45
    contrasts = [
        picture.pixelColor(round(axis.x(s)) + 3, y).lightness() - picture.pixelColor(round(axis.x(s)), y).lightness()
        for s in (54, 58)
    ]
    assert min(contrasts) > 35


def test_a_saved_page_makes_room_for_the_top_lines_peak(user, known):
    user.pick(user.workspace.toolbar.sensitivity, "2 µV/mm")
    page = user.workspace.traces.page
    assert page.y(0, page.lines[0].trace.values).min() < 0
    page = _with_headroom(page)
    assert page.y(0, page.lines[0].trace.values).min() > page.plot.top()


def test_a_page_solid_with_mains_is_offered_the_notch(user, tmp_path):
    for part in sample("formats/nihon_kohden/MB0400FU.EEG").parent.glob("MB0400FU.*"):
        (tmp_path / part.name).write_bytes(part.read_bytes())
    user.open(tmp_path / "MB0400FU.EEG")
    assert "overlap" not in user.messages
    user.click_button("Turn on the 50 Hz notch")
    assert user.view.filters.notch_hz == 50 and "mains" not in user.messages


def test_mains_that_starts_later_is_noticed_where_the_reader_stops(user, tmp_path):
    times_s = np.arange(40 * 256) / 256
    hum = 80 * np.sin(2 * np.pi * 60 * times_s) * (times_s > 25)
    noise = np.random.default_rng(0).normal(0, 10, times_s.size)
    edfio.Edf([edfio.EdfSignal(noise + hum, 256, label="Cz", physical_dimension="uV")]).write(tmp_path / "hum.edf")
    user.open(tmp_path / "hum.edf")
    assert "mains" not in user.messages
    user.press("End")
    user.wait_for(lambda: "60 Hz mains" in user.messages)


def test_the_queue_names_the_day_in_a_recording_of_several(user, tmp_path):
    path = write_noise_edf(tmp_path / "long.edf", 50 * 3600, ["Cz"], 1)
    user.open(path)
    user.session.apply(proposing((44, 50), (86444, 86450)))
    model = user.workspace.queue.table.model()
    assert [model.index(row, 1).data() for row in (0, 1)] == ["day 1 00:00:44", "day 2 00:00:44"]


def test_the_type_stays_whole_beside_the_sources_of_two_detectors(user, known):
    user.session.apply(proposing((5, 9)))
    user.session.apply(proposing((5, 9), detector="wilson"))
    user.settle()
    table = user.workspace.queue.table
    assert table.columnWidth(6) > 0
    assert table.columnWidth(5) >= table.sizeHintForColumn(5)


def test_a_marks_label_drops_whole_facts_where_it_does_not_fit(user, known):
    user.session.apply(proposing((5, 6.4), kind="short discharge"))
    metrics = user.window.fontMetrics()
    for text in ("○ short discharge · 1.4 s · undecided", "○ short discharge · 1.4 s", "○ short discharge", "○ short"):
        assert mark_label(user.marks[0], metrics.horizontalAdvance(text) + 8, metrics) == text


def test_a_pinned_or_saved_page_and_the_overview_name_the_day_where_there_is_no_date(user, tmp_path, monkeypatch):
    user.open(write_noise_edf(tmp_path / "long.edf", 50 * 3600, ["Cz"], 1))
    user.session.go_to(86445)
    user.press("Shift+C")
    assert "day 2 00:00:4" in user.workspace.part(Pin).panel.caption.text()

    drawn = []
    for module in ("overview.drawing", "traces.page_export"):
        monkeypatch.setattr(f"reviewer.gui.{module}.draw_text", lambda _p, _area, text, *_: drawn.append(text) or 0)
    user.will_pick(tmp_path / "page.png")
    user.press("Ctrl+P", "Ctrl+D")
    user.settle()
    assert "day 2" in drawn and any(text.startswith("day 2 00:00:4") for text in drawn)


def test_the_first_entry_of_the_detect_menu_detects(user, known):
    (menu,) = [each.menu() for each in user.window.menuBar().actions() if each.text() == "&Detect"]
    assert next(each.text() for each in menu.actions() if each.text()) == "Run detectors"
