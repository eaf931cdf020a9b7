"""The same event looks the same however the reader came to it."""

import shutil

import pytest
from PySide6.QtCore import QPoint

from reviewer.gui.traces.page import HEADER
from tests.support import proposing, sample, write_noise_edf


@pytest.fixture
def absences(user, tmp_path):
    """Ten, of 5 to 12 s. The first, from 44.5 s, is selected."""
    user.open(path := tmp_path / shutil.copy(sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path))
    user.press("Ctrl+R")
    user.settle()
    return path


def test_every_event_has_one_gain_and_the_readers_page_length(user, absences):
    shown = set()
    for _ in user.marks:
        shown.add((user.view.sensitivity, user.view.page_s, user.workspace.traces.page.is_gain_automatic))
        user.press("N")
    ((gain, page_s, is_automatic),) = shown
    assert gain >= 20 and page_s == 10 and is_automatic

    user.press("Home")
    gains = []
    for _ in range(7):
        gains.append(user.view.sensitivity)
        user.press("Right")
    assert gains == [7, 7, 7, 7, gain, gain, 7]


def test_the_event_gain_is_the_readers_to_change_and_to_turn_off(user, absences):
    user.pick(user.workspace.toolbar.sensitivity, "20 µV/mm")
    user.press("Home")
    assert (user.view.sensitivity, user.workspace.traces.page.is_gain_automatic) == (7, False)
    user.press("N", "N")
    user.restart()
    user.open(absences)
    assert user.view.sensitivity == 20
    user.click_named("Automatic gain on events")
    assert (user.view.sensitivity, user.workspace.toolbar.automatic.isChecked()) == (7, False)


@pytest.mark.parametrize("on_events", [(), ("Up",)])
def test_a_gain_that_was_tried_on_the_background_does_not_stay_on_the_events(user, tmp_path, on_events):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((22, 26)))
    user.press("N", *on_events)
    gain = user.view.sensitivity
    user.press("Home", *["Down"] * 12, "0", "N")
    assert user.view.sensitivity == gain


def test_fitted_events_are_never_shown_larger_than_the_background(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((22, 26)))
    user.press("N", "Home", *["Down"] * 12, "N")
    assert user.view.sensitivity == 500


def test_a_gain_that_was_fitted_on_a_large_screen_is_fitted_again_on_a_small_one(user, tmp_path):
    user.window.resize(1920, 1400)
    user.open(path := write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((22, 26)))
    user.press("N")
    on_large = user.view.sensitivity
    user.restart()
    user.open(path)
    assert user.view.shows_event and user.view.sensitivity > on_large


def test_a_decision_does_not_change_the_gain_until_the_page_moves(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((22, 26)))
    user.press("N")
    gain = user.view.sensitivity
    user.press("R", "Esc")
    assert user.view.sensitivity == gain > 7
    user.press("Shift+Right")
    assert user.view.sensitivity == 7


def test_a_long_event_is_shown_by_its_onset_with_its_end_one_key_away(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((30, 55)))
    pages = []
    for key in "N//":
        user.press(key)
        pages.append((*user.view.window, user.session.cursor_s))
    assert pages == [(29, 39, 30), (47, 57, 55), (29, 39, 30)]


def test_the_page_goes_to_an_edge_that_is_nudged_or_whose_label_is_clicked(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((30, 55)))
    user.press("N", "Ctrl+Shift+Right")
    assert user.view.start_s == pytest.approx(47.1)
    user.press("Alt+Left")
    assert user.view.start_s == pytest.approx(28.9)
    traces = user.workspace.traces
    user.click(traces, QPoint(round(traces.axis.right) - 50, HEADER // 2))
    assert user.view.start_s == pytest.approx(47.1)


def test_the_top_line_keeps_the_peaks_of_an_absence(user, absences):
    for _ in user.marks:
        page = user.workspace.traces.page
        assert page.y(0, page.lines[0].trace.values).min() > HEADER / 2
        user.press("N")
