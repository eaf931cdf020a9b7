"""The same event looks the same however the reader came to it."""

import shutil
from dataclasses import replace

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QPoint

from reviewer.gui.traces.page import HEADER
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.review import edits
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


def write_disturbed_edf(path, disturbance):
    """Noise of 20 µV, plus a share of `disturbance(times_s)` that differs between the electrodes."""
    rng, times_s = np.random.default_rng(0), np.arange(120 * 256) / 256
    values = (rng.normal(0, 20, times_s.size) + rng.uniform(-1, 1) * disturbance(times_s) for _ in TEN_TWENTY)
    signals = zip(TEN_TWENTY, values, strict=True)
    edfio.Edf([edfio.EdfSignal(each, 256, label=name, physical_dimension="uV") for name, each in signals]).write(path)
    return path


@pytest.mark.parametrize("count", [1, 5])
def test_rejected_artefacts_do_not_flatten_the_events_after_them(user, tmp_path, count):
    user.open(write_disturbed_edf(tmp_path / "chewing.edf", lambda t: 1500 * np.sin(20 * t) * (t < 80)))
    user.session.apply(proposing(*[(12 * n + 2, 12 * n + 6) for n in range(count)], score=0.9))
    user.press("N")
    assert user.view.sensitivity >= 100
    user.press(*"R" * count)
    user.session.apply(proposing((102, 106), detector="spikewave", score=0.6))
    user.press("N")
    assert user.session.current.span == (102, 106) and user.view.sensitivity <= 20


def test_the_event_gain_is_fitted_again_once_the_notch_takes_the_mains_away(user, tmp_path):
    user.open(write_disturbed_edf(tmp_path / "mains.edf", lambda t: 1500 * np.sin(2 * np.pi * 50 * t)))
    user.session.apply(proposing((22, 26)))
    user.press("N")
    assert user.view.sensitivity >= 100
    user.click_button("Turn on the 50 Hz notch")
    assert user.view.shows_event and user.view.sensitivity <= 20


def test_the_event_gain_is_fitted_again_once_the_channels_are_corrected(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    review, right = user.session.review, user.session.recording.channels
    user.session.apply(edits.correct_channels(review, [replace(each, stated_unit="mV") for each in right]))
    user.session.apply(proposing((22, 26)))
    user.press("N")
    assert user.view.sensitivity == 500
    user.session.apply(edits.correct_channels(review, right))
    assert user.view.shows_event and user.view.sensitivity <= 20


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
