import numpy as np
import pytest

from reviewer.dsp.cycles import levelled, likeness_by_lag, repetition, running_likeness


def test_likeness_by_lag_equals_the_sums_written_out():
    samples = np.random.default_rng(0).normal(5, 1, 200)
    x = samples - samples.mean()
    pairs = [(x[lag:], x[: 200 - lag]) for lag in range(61)]
    assert likeness_by_lag(samples, 60) == pytest.approx([2 * a @ b / (a @ a + b @ b) for a, b in pairs])


def test_running_likeness_equals_the_sums_written_out():
    samples = np.random.default_rng(1).normal(size=(2, 160))
    likeness = running_likeness(samples, range(6, 10), frame=16, width=3)
    x, middle = samples[1], np.arange(64, 112)
    expected = [x[middle - lag // 2] @ x[middle - lag // 2 + lag] / (x[middle] @ x[middle]) for lag in range(6, 10)]
    assert likeness[:, 1, 5] == pytest.approx(expected)


def test_levelled_frames_are_equally_large():
    samples = np.random.default_rng(2).normal(size=(1, 64)) * np.repeat([1, 100, 5, 30], 16)
    assert (levelled(samples, 16, 1).reshape(4, 16) ** 2).mean(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("frequency_hz", [2.3, 3.07, 4.8])
def test_repetition_reads_a_frequency_between_samples_and_not_its_half(frequency_hz):
    likeness, found_hz = repetition(np.sin(2 * np.pi * frequency_hz * np.arange(400) / 64), 64, (2.2, 5))
    assert likeness > 0.95 and found_hz == pytest.approx(frequency_hz, abs=0.02)
