from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.clock import clock_text, duration_text, elapsed_text


@given(st.integers(0, 86399))
def test_elapsed_time_is_written_as_python_writes_it(seconds):
    assert elapsed_text(seconds) == str(timedelta(seconds=seconds))


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [
        (90061, 0, "25:01:01"),
        (43.7, 0, "0:00:43"),
        (59.996, 2, "0:01:00.00"),
        (-61.5, 1, "−0:01:01.5"),
        (-0.001, 1, "0:00:00.0"),
    ],
)
def test_elapsed_time_carries_and_has_no_negative_zero(seconds, decimals, text):
    assert elapsed_text(seconds, decimals) == text


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [(0.9, 0, "23:59:58"), (1.9999999, 0, "00:00:00"), (1.996, 2, "00:00:00.00"), (3602.126, 2, "01:00:00.13")],
)
def test_the_clock_shows_the_second_begun_and_passes_midnight(seconds, decimals, text):
    assert clock_text(datetime(2020, 1, 1, 23, 59, 58), seconds, decimals) == text


def test_an_unknown_start_gives_elapsed_time():
    assert clock_text(None, 3725) == "1:02:05"


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(4.26, "4.3 s"), (59.97, "1 min"), (125, "2 min 5 s"), (3599.7, "1 h"), (91800, "25 h 30 min")],
)
def test_durations_never_show_sixty_of_a_unit(seconds, text):
    assert duration_text(seconds) == text
