"""A second page beside the present one."""

import shutil

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from reviewer.gui.pinning.pin import Pin
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review
from tests.support import proposing, sample, write_noise_edf


def pinned_page(user):
    user.settle()
    return user.workspace.part(Pin).panel.traces.page


def scale_of(page):
    return page.axis.pixels_a_second, page.pixels_a_mm / page.sensitivity


def test_a_pinned_page_stays_while_the_other_moves_and_both_have_one_scale(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "day1.edf"))
    user.session.apply(proposing((32, 35), (82, 85)))
    user.press("N")
    speed = user.workspace.traces.axis.pixels_a_second
    user.click_named("Pin this page")
    user.press("Home", "Down")
    pinned, present = pinned_page(user), user.workspace.traces.page
    assert (pinned.axis.window, present.axis.window) == ((31, 36), (0, 5))
    assert scale_of(pinned) == scale_of(present) and scale_of(pinned)[0] == pytest.approx(speed, rel=0.2)
    assert user.workspace.part(Pin).panel.width() == pytest.approx(user.workspace.traces.width(), abs=1)
    assert user.workspace.evidence.width() == user.workspace.traces.width()

    user.press("A")
    assert {mark.state for mark in user.marks} == {State.UNDECIDED}
    user.click_named("Pinned page to the next mark")
    assert pinned_page(user).axis.window == (81, 86)
    user.click_named("Unpin")
    assert (user.view.page_s, user.view.sensitivity, user.workspace.part(Pin).panel) == (10, 7, None)


def test_one_moment_in_two_montages(user, known):
    user.press("Ctrl+Shift+M", "Right")
    pinned, present = pinned_page(user), user.workspace.traces.page
    assert pinned.axis.window == present.axis.window == (5, 10)
    assert (pinned.lines[0].row.name, present.lines[0].row.name) == ("Fp1-Avg", "Fp1-F7")


def pin_other(user, path):
    user.will_pick(path)
    user.choose("Compare > Pin a page of another recording…")
    user.settle()
    return user.workspace.part(Pin).panel


def test_a_file_that_is_named_alike_but_is_another_persons_is_doubted(user, tmp_path):
    other = write_noise_edf(tmp_path / "ward_day1.edf", seed=1, patient=edfio.Patient(name="Bo_Berg"))
    user.open(write_noise_edf(tmp_path / "ward_day2.edf", patient=edfio.Patient(name="Anna_Alm")))
    assert pin_other(user, other).caption.text().startswith("Pinned · Bo Berg") and "is of Bo Berg" in user.messages


def test_a_filter_that_reads_off_is_off_on_the_pinned_page(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "a_day2.edf", sfreq=128))
    panel = pin_other(user, write_noise_edf(tmp_path / "a_day1.edf", sfreq=256))
    assert (user.workspace.toolbar.filters["high_hz"].currentText(), panel.pinned.view.filters.high_hz) == ("off", None)


def test_a_right_click_on_the_pinned_page_offers_to_move_or_unpin_it(user, known):
    user.press("Shift+C")
    click = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(200, 200), QPoint(200, 200))
    QApplication.sendEvent(user.workspace.part(Pin).panel.traces, click)
    menu = QApplication.activePopupWidget()
    user.click(menu, menu.actionGeometry(menu.actions()[-1]).center())
    assert user.workspace.part(Pin).panel is None


@pytest.mark.parametrize(("name", "is_doubted"), [("anna_day1.edf", False), ("other_day1.edf", True)])
def test_an_earlier_recording_is_pinned_at_its_first_mark(user, tmp_path, name, is_doubted):
    earlier = write_noise_edf(tmp_path / name, seed=1)
    with open_recording(earlier) as recording:
        Review(recording).apply(proposing((62, 65)))
    user.open(earlier)
    user.press("N", "+")
    user.session.go_to(63.5)
    expected = user.workspace.traces.page.lines[0].trace.values
    user.open(write_noise_edf(tmp_path / "anna_day2.edf", seed=2))
    user.will_pick(earlier)
    user.choose("Compare > Pin a page of another recording…")
    np.testing.assert_array_equal(pinned_page(user).lines[0].trace.values, expected)
    assert name in user.workspace.part(Pin).panel.caption.text()
    assert ("Check that" in user.messages) == is_doubted
    user.press("Ctrl+Shift+H")
    assert name not in user.workspace.part(Pin).panel.caption.text()
    user.restart()
    user.open(tmp_path / "anna_day2.edf")
    assert user.view.page_s == 10


def test_an_earlier_seizure_is_readable_beside_a_recording_that_has_none(user, tmp_path):
    user.open(earlier := tmp_path / shutil.copy(sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path))
    user.session.apply(proposing((44.5, 52.9)))
    user.press("N")
    gain = user.view.sensitivity
    user.open(write_noise_edf(tmp_path / "treated.edf"))
    pin_other(user, earlier)
    assert pinned_page(user).sensitivity == user.workspace.traces.page.sensitivity == gain


def test_halving_the_page_keeps_the_spot_that_was_pinned(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "day1.edf"))
    user.right_click_at(8.5, "Pin this page")
    window = pinned_page(user).axis.window
    assert window.start_s < 8.5 < window.stop_s and user.view.window == window


def test_pinning_another_recording_keeps_the_selected_mark_on_the_page(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "a_day2.edf"))
    user.session.apply(proposing((7, 9)))
    user.click_at(8)
    pin_other(user, write_noise_edf(tmp_path / "a_day1.edf", seed=1))
    assert user.view.window == (5.5, 10.5)


def click_pinned(user, time_s):
    user.click(user.workspace.part(Pin).panel.traces, QPoint(round(pinned_page(user).axis.x(time_s)), 200))


def test_a_key_after_a_click_on_a_pinned_mark_decides_that_mark(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "day1.edf"))
    user.session.apply(proposing((32, 35), (82, 85)))
    user.press("N")
    user.click_named("Pin this page")
    user.press("N")
    click_pinned(user, 33)
    user.press("R")
    assert [mark.state for mark in user.marks] == [State.REJECTED, State.UNDECIDED]


def test_a_click_on_another_recordings_mark_says_that_it_cannot_be_decided_there(user, tmp_path):
    user.open(earlier := write_noise_edf(tmp_path / "a_day1.edf"))
    user.session.apply(proposing((32, 35)))
    user.open(write_noise_edf(tmp_path / "a_day2.edf", duration_s=100))
    pin_other(user, earlier)
    click_pinned(user, 33)
    assert "open that recording" in user.messages and user.view.start_s == 0


def test_a_click_on_the_pinned_pages_labels_selects_no_mark_before_that_page(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "day1.edf"))
    user.session.apply(proposing((7, 9.9), (82, 85)))
    user.press("Right")
    user.click_named("Pin this page")
    user.press("N")
    click_pinned(user, 9.6)
    assert pinned_page(user).axis.window.start_s == 10 and user.session.current.span == (82, 85)
