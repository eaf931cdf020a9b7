"""Paging, gain, montages and filters, judged by what is on screen."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QApplication

from reviewer.gui.traces.calibration_dialog import BAR_PIXELS
from reviewer.gui.traces.navigation import AutoPager
from reviewer.recording.electrodes import TEN_TWENTY
from tests.gui.driver import CTRL, NONE
from tests.support import sample, write_noise_edf


def names(user):
    return [line.row.name for line in user.workspace.traces.page.lines]


def drawn_offset(user, time_s, row):
    """How far below its baseline a row's line is drawn at that moment, in pixels, read from the picture."""
    page, image = user.workspace.traces.page, user.workspace.traces.grab().toImage()
    colour = QColor(user.session.theme.sides[page.lines[row].row.side])
    others = [round(centre) for index, centre in enumerate(page.centres) if index != row]
    x = round(page.axis.x(time_s))
    ys = [y for y in range(image.height()) if image.pixelColor(x, y) == colour and min(abs(y - o) for o in others) > 1]
    (y,) = ys
    return y - page.centres[row]


def wheel(widget, point, notches, modifier=NONE):
    where = QPointF(point)
    event = QWheelEvent(
        where,
        where,
        QPoint(),
        QPoint(0, 120 * notches),
        Qt.MouseButton.NoButton,
        modifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(widget, event)


def test_positive_is_drawn_down_at_true_scale_after_calibration(user, known):
    user.choose("Calibrate the screen…")
    user.dialog().length.setValue(BAR_PIXELS / 5)
    user.press("Return")
    user.pick(user.workspace.toolbar.filters["low_hz"], "off")
    user.pick(user.workspace.toolbar.montage, "Wearable: Fp1-T3, Fp2-T4")
    assert drawn_offset(user, 2.25, 0) == pytest.approx(70 / 7 * 5, abs=1.5)
    user.press("Down")
    assert drawn_offset(user, 2.25, 0) == pytest.approx(70 / 10 * 5, abs=1.5)
    user.pick(user.workspace.toolbar.page, "30 mm/s")
    assert user.workspace.traces.axis.pixels_a_second == pytest.approx(30 * 5)


def test_the_keys_page_wherever_the_focus_is(user, known):
    for widget in (user.workspace.traces, user.workspace.queue.state_filter, user.workspace.toolbar.montage):
        widget.setFocus()
        seen = []
        for key in ("Right", "PgDown", "Shift+Right", "Left", "Shift+Left", "End", "Right", "PgUp", "Home", "Left"):
            user.press(key)
            seen.append(user.view.start_s)
        assert seen == [10, 20, 21, 11, 10, 50, 50, 40, 0, 0]


def test_gain_and_page_keys_show_in_the_toolbar(user, known):
    toolbar = user.workspace.toolbar
    user.press("Up", "Up", "-")
    assert (toolbar.sensitivity.currentText(), toolbar.page.currentText()) == ("3 µV/mm", "15 s")
    user.press("0", "+", "+")
    assert (toolbar.sensitivity.currentText(), toolbar.page.currentText()) == ("7 µV/mm", "5 s")


def test_the_wheel_scrolls_and_zooms_around_the_pointer(user, known):
    traces = user.workspace.traces
    wheel(traces, user.point_at(5), -20)
    assert user.view.start_s == pytest.approx(20)
    point = user.point_at(28)
    wheel(traces, point, 1, CTRL)
    assert (user.view.page_s, traces.axis.time_at(point.x())) == (5, pytest.approx(28, abs=0.02))


def test_the_heart_is_last_and_keeps_a_scale_of_its_own(user, known):
    heart = user.workspace.traces.page.lines[-1]
    user.press("Up", "Up")
    assert (heart.row.name, heart.remark) == ("ECG", "500 µV/mm")
    assert user.workspace.traces.page.lines[-1].sensitivity == 500


def test_one_channel_gets_its_own_gain_and_filters_and_can_be_hidden(user, known):
    user.choose("Channel > Its own gain and filters…")
    dialog = user.dialog()
    user.pick(dialog.sensitivity, "30 µV/mm")
    dialog.own_filters.setChecked(True)
    user.pick(dialog.filters[1], "15 Hz")
    user.click_button("OK", dialog)
    remarks = {line.row.name: line.remark for line in user.workspace.traces.page.lines}
    assert (remarks["Fz-Cz"], remarks["Cz-Pz"]) == ("30 µV/mm, LFF 1 Hz, HFF 15 Hz, notch off", "")
    user.choose("Channel > Hide it")
    user.restart()
    user.open(known)
    assert "Fz-Cz" not in names(user)
    user.choose("Channel > Show all channels")
    assert "Fz-Cz" in names(user)


def test_many_channels_scroll(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "wide.edf", 12, [f"EEG {n:03d}" for n in range(100)]))
    assert names(user)[0] == "EEG 000" and len(names(user)) < 40
    user.press(*["Shift+Down"] * 12)
    assert names(user)[-1] == "EEG 099"


def test_a_derivation_that_cannot_be_made_is_missing_and_a_filter_over_nyquist_is_off(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "few.edf", 12, [name for name in TEN_TWENTY if name != "Pz"], 128))
    line = user.workspace.traces.page.lines[names(user).index("Cz-Pz")]
    assert line.trace is None and line.remark.startswith("missing")
    assert user.workspace.toolbar.filters["high_hz"].currentText() == "off"


def test_paging_skips_gaps_and_later_annotations_keep_their_time(user):
    user.open(sample("formats/derived/edfplusD_10-20_two_gaps.edf"))
    user.press("Right")
    assert user.view.start_s == 70
    assert [(note.onset, note.text) for note in user.session.annotations_in(user.view.window)] == [
        (72.25, "after gap 1")
    ]
    user.press("Right", "Left", "Left")
    assert user.view.start_s == 0
    user.choose("Skip gaps when paging")
    user.press("Right")
    assert user.view.start_s == 10


def test_going_to_a_clock_time_passes_midnight_and_explains_a_miss(user, known):
    user.press("G")
    dialog = user.dialog()
    user.type("14:00")
    user.press("Return")
    assert "23:59:30 to 00:00:30" in dialog.problem.text()
    dialog.field.selectAll()
    user.type("0:00:05")
    user.press("Return")
    assert (user.session.cursor_s, user.view.window) == (35, (30, 40))


def test_searching_annotations_goes_from_match_to_match(user, known):
    user.press("Ctrl+F")
    user.type("EYES")
    visited = []
    for _ in range(3):
        user.press("Return")
        visited.append(user.session.cursor_s)
    assert visited == [12, 40, 12]


def test_automatic_paging_runs_to_the_end(user, known):
    user.press(*["Alt+Up"] * 5, "Shift+Space")
    user.wait_for(lambda: not user.workspace.part(AutoPager).isActive())
    assert user.view.window == (50, 60)


def test_the_theme_and_the_layout_are_remembered(user, known):
    user.press("Ctrl+D", "E", "B")
    user.restart()
    user.open(known)
    assert user.workspace.traces.grab().toImage().pixelColor(1, 1).lightness() < 60
    assert not user.workspace.evidence.isVisible() and not user.workspace.side_dock.isVisible()


def test_the_traces_get_most_of_a_small_screen(user, known):
    workspace = user.workspace
    assert (user.window.width(), user.window.height()) == (1366, 768)
    assert workspace.traces.height() > workspace.evidence.height() + workspace.overview.height() + 100
    assert len(names(user)) == 19


def test_the_users_usual_settings_apply_to_new_recordings(user, known, tmp_path):
    user.pick(user.workspace.toolbar.filters["notch_hz"], "50 Hz")
    user.press("Down", "Right")
    user.choose("Use these settings for new recordings")
    user.open(write_noise_edf(tmp_path / "new.edf", 30))
    assert (user.view.filters.notch_hz, user.view.sensitivity, user.view.start_s) == (50, 10, 0)


def test_the_wheel_changes_no_type_and_no_unit(user, known):
    user.mark(2, 5)
    wheel(user.workspace.details.kind, QPoint(9, 9), -1)
    user.press("Ctrl+K")
    unit = user.dialog().table.cellWidget(0, 5)
    wheel(unit, QPoint(9, 9), -1)
    assert (user.marks[0].kind, unit.currentText()) == ("absence", "µV")
