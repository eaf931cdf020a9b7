import numpy as np
import pytest

from reviewer.live.timeline import Timeline

SFREQ = 250


def places_of(stamps_s, size=10, arrivals_s=None):
    timeline, numbers = Timeline(SFREQ, 1), np.arange(len(stamps_s), dtype=float)[:, None]
    arrivals_s = np.maximum.accumulate(stamps_s) if arrivals_s is None else arrivals_s
    placed = []
    for first in range(0, len(stamps_s), size):
        part = slice(first, first + size)
        placed += timeline.add(numbers[part], stamps_s[part], arrivals_s[part][-1])
    placed += timeline.flush()
    assert np.array_equal(np.concatenate([rows for _, rows in placed]), numbers)
    return np.concatenate([places for places, _ in placed])


def jittered(kind, times_s):
    rng = np.random.default_rng(0)
    if kind == "normal":
        return times_s + rng.normal(0, 0.01, times_s.size)
    if kind == "on arrival":
        return np.maximum.accumulate(times_s + rng.exponential(0.02, times_s.size))
    if kind == "chunks dated back":
        return times_s + rng.exponential(0.01, times_s.size // 25).repeat(25)
    burst = {"short bursts": 10, "long bursts": 250}[kind]
    return times_s[burst - 1 :: burst].repeat(burst) + rng.uniform(0, 0.005, times_s.size // burst).repeat(burst)


JITTERS = ["normal", "on arrival", "chunks dated back", "short bursts", "long bursts"]
EVERY = np.arange(60 * SFREQ)


@pytest.mark.parametrize("size", [1, 10, 4000])
@pytest.mark.parametrize("lost", [1, 12, 100, 1_000_000])
def test_exact_stamps_show_any_dropout_to_the_sample(size, lost):
    places = np.r_[0:1003, 1003 + lost : 1020 + lost, 1020 + 2 * lost : 1500 + 2 * lost]
    assert np.array_equal(places_of(5000 + places / SFREQ, size), places)


@pytest.mark.parametrize("kind", JITTERS)
@pytest.mark.parametrize("rate", [0.98, 1.0, 1.02])
def test_jitter_and_drift_are_no_dropouts(kind, rate):
    assert np.array_equal(places_of(jittered(kind, EVERY / SFREQ * rate)), EVERY)


@pytest.mark.parametrize("rate", [0.99, 0.9999, 1.0001, 1.01])
def test_drift_of_exact_stamps_is_no_dropout(rate):
    assert np.array_equal(places_of(EVERY / SFREQ * rate, 1000), EVERY)


@pytest.mark.parametrize("kind", JITTERS)
def test_a_dropout_is_found_among_jitter(kind):
    true = EVERY + 2 * SFREQ * (EVERY >= 5000)
    places = places_of(jittered(kind, true / SFREQ))
    assert np.flatnonzero(np.diff(places) != 1).tolist() == [4999]
    assert abs(places[-1] - true[-1]) <= 0.06 * SFREQ


@pytest.mark.parametrize("speed", [2, 1000])
def test_a_stall_that_a_rush_makes_up_is_no_dropout(speed):
    times_s = EVERY / SFREQ
    stamps_s = np.where(times_s < 20, times_s, np.maximum(times_s, 23 + (times_s - 20) / speed))
    assert np.array_equal(places_of(stamps_s), EVERY)


@pytest.mark.parametrize("wrong_s", [0.0, np.nan, 119.5, 121.0, 1e9])
def test_one_wrong_stamp_moves_nothing(wrong_s):
    stamps_s = 100 + EVERY / SFREQ
    stamps_s[20 * SFREQ] = wrong_s
    assert np.array_equal(places_of(stamps_s, 1, EVERY / SFREQ), EVERY)


@pytest.mark.parametrize("leap_s", [-5000, 1.7e9])
@pytest.mark.parametrize("pause_s", [0, 40])
def test_when_the_senders_clock_is_set_anew_ours_measures_the_pause(leap_s, pause_s):
    true = EVERY + pause_s * SFREQ * (EVERY >= 5000)
    places = places_of(6000 + true / SFREQ + leap_s * (EVERY >= 5000), 1, true / SFREQ)
    assert np.abs(places - true).max() <= 1


def test_late_samples_are_held_for_a_moment_only():
    timeline = Timeline(SFREQ, 1)
    timeline.add(np.zeros((10, 1)), np.arange(10) / SFREQ, 0.0)
    assert timeline.add(np.zeros((1, 1)), np.array([4.0]), 4.0) == []
    ((places, _),) = timeline.add(np.zeros((0, 1)), np.empty(0), 4.31)
    assert places.tolist() == [4 * SFREQ]
