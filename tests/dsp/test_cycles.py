import numpy as np
import pytest

from reviewer.dsp.cycles import likeness_by_lag, repetition, running_likeness


def test_likeness_by_lag_equals_the_sums_written_out():
    samples = np.random.default_rng(0).normal(5, 1, 200)
    x = samples - samples.mean()
    pairs = [(x[lag:], x[: 200 - lag]) for lag in range(61)]
    assert likeness_by_lag(samples, 60) == pytest.approx([2 * a @ b / (a @ a + b @ b) for a, b in pairs])


@pytest.mark.parametrize(("lags", "frame"), [(range(6, 10), 5), (range(5, 36), 0), (range(5, 36), 9)])
def test_running_likeness_equals_the_sums_written_out(lags, frame):
    samples = np.random.default_rng(1).normal(size=(3, 160)) * np.repeat([1, 100, 5, 30, 2] * 2, 16)
    likeness = running_likeness(samples, lags, frame=16, width=3)
    frames = samples[1].reshape(10, 16)
    x = np.pad((frames / np.sqrt((frames**2).mean(axis=1, keepdims=True))).ravel(), 64)
    middle = 64 + np.arange(16 * max(frame - 1, 0), 16 * min(frame + 2, 10))
    expected = [x[middle - lag // 2] @ x[middle - lag // 2 + lag] / (x[middle] @ x[middle]) for lag in lags]
    assert likeness[:, 1, frame] == pytest.approx(expected, abs=0.1 if frame in (0, 9) else 1e-9)


@pytest.mark.parametrize("frequency_hz", [2.3, 3.07, 4.8])
def test_repetition_reads_a_frequency_between_samples_and_not_its_half(frequency_hz):
    likeness, found_hz = repetition(np.sin(2 * np.pi * frequency_hz * np.arange(400) / 64), 64, (2.2, 5))
    assert likeness > 0.95 and found_hz == pytest.approx(frequency_hz, abs=0.02)
