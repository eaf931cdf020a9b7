from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, signal

from reviewer.dsp.montages import standard_montages
from reviewer.errors import ReviewerError
from reviewer.gui.measuring.state import power_density, voltage_field
from reviewer.gui.shell.state.place import Place
from reviewer.gui.shell.state.view import View
from reviewer.preferences import Preferences
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.recording.typed_times import parse_time
from reviewer.spans import Span, subtracted

SEGMENTS = [Span(0, 95), Span(400, 407), Span(1000, 1098)]
WITH_GAPS = recording_from_array(np.zeros((1, 200 * 8)), ["Cz"], 8, segments=SEGMENTS)
TWO_DAYS = recording_from_array(np.zeros((1, 48 * 3600)), ["Cz"], 1, start=datetime(2024, 3, 1, 22, 0))


@given(start_s=st.floats(0, 60), length_s=st.floats(0, 28), direction=st.sampled_from([-1, 1]))
def test_paging_on_from_any_event_shows_every_recorded_second(start_s, length_s, direction):
    view = View(WITH_GAPS)
    origin_s = start_s if direction > 0 else 1000 + start_s
    view.show_event(Span(origin_s, origin_s + length_s))
    seen = [view.window]
    for _ in range(30):
        view.scroll(direction * view.page_s)
        seen.append(view.window)
    ahead = Span(origin_s, 1098) if direction > 0 else Span(0, origin_s)
    unseen = subtracted([segment.clipped(ahead) for segment in SEGMENTS], seen)
    assert sum(span.duration_s for span in unseen) < 1e-6


@pytest.mark.parametrize(
    ("text", "near_s", "time_s"),
    [
        ("23:30", 0, 5400),
        ("1:00:05 AM", 0, 10805),
        ("23.30.00", 90_000, 91_800),
        ("12:00 am", 0, 7200),
        ("9:00 day 3", 0, 35 * 3600),
        ("+25:00:00,5", 0, 90_000.5),
        ("75,5 s", 0, 75.5),
    ],
)
def test_typed_times(text, near_s, time_s):
    assert parse_time(text, TWO_DAYS, near_s) == time_s


@pytest.mark.parametrize("text", ["", "soon", "25:00", "10:75", "21:00 day 1", "999999"])
def test_a_time_that_is_not_in_the_recording_is_refused(text):
    with pytest.raises(ReviewerError):
        parse_time(text, TWO_DAYS, 0)


@pytest.mark.parametrize("junk", [None, "x", -3.0, [1, 2, 3, 4], ["a"], {"Cz": 5}, {"Cz": [[], [1], 0]}])
def test_a_damaged_place_is_ignored(junk):
    Preferences("places/f").set(
        montage="As recorded", **dict.fromkeys(("start_s", "page_s", "sensitivity", "filters", "styles"), junk)
    )
    view = View(WITH_GAPS)
    Place("f").restore(view, standard_montages())
    assert (view.window, view.sensitivity, view.filters.high_hz) == ((0, 10), 7, 70)


def test_the_spectrum_equals_welchs():
    samples = np.random.default_rng(0).normal(5, 20, 3000)
    frequencies_hz, density = power_density(samples, 100)
    expected_hz, expected = signal.welch(samples, 100, nperseg=400, nfft=1600)
    assert frequencies_hz == pytest.approx(expected_hz)
    assert density[1:-1] == pytest.approx(expected[1:-1])


def test_the_voltage_map_equals_scipys_thin_plate_spline():
    voltages = dict(zip(TEN_TWENTY, np.random.default_rng(0).normal(0, 50, 19), strict=True))
    spline = interpolate.RBFInterpolator([POSITIONS[name] for name in voltages], list(voltages.values()))
    field = voltage_field(voltages, 1.0, 5)
    assert [field[3, 1], field[0, 4]] == pytest.approx(spline([(-0.5, 0.5), (1, -1)]))
