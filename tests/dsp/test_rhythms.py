import numpy as np
import pytest

from reviewer.dsp.derivations import Deriver
from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.pages import read_traces
from reviewer.dsp.rhythms import mains_hz, rhythm_hz
from reviewer.recording.opening import open_recording
from reviewer.spans import Span
from tests.support import sample

SFREQ = 256


@pytest.mark.parametrize("high_hz", [15, 70, None])
@pytest.mark.parametrize("length_s", [0.6, 1, 3, 10])
def test_noise_has_no_rhythm(high_hz, length_s):
    noise = DisplayFilters(1, high_hz).apply(np.random.default_rng(0).normal(0, 20, (200, 16 * SFREQ)), SFREQ)
    found = [rhythm_hz(row[4 * SFREQ :][: round(length_s * SFREQ)], SFREQ) for row in noise]
    assert found.count(None) >= 198


@pytest.mark.parametrize(("hz", "length_s"), [(3, 1.2), (3, 6), (10, 0.6), (10, 2)])
def test_a_sine_in_some_noise_has_its_frequency(hz, length_s):
    times_s = np.arange(length_s * SFREQ) / SFREQ
    samples = 50 * np.sin(2 * np.pi * hz * times_s) + np.random.default_rng(0).normal(0, 10, times_s.size)
    assert rhythm_hz(samples, SFREQ) == pytest.approx(hz, rel=0.04)


def test_a_real_absence_has_its_rhythm():
    with open_recording(sample("eeg/swd/mgh_50s.edf")) as recording:
        line = (Deriver(recording.channels).derive("F3", "C3"), DisplayFilters())
        traces = [read_traces(recording, [line], Span(start_s, start_s + 3))[0] for start_s in range(23, 41, 3)]
    assert [rhythm_hz(trace.values, line[0].sfreq) for trace in traces] == pytest.approx([3.2] * 6, abs=0.6)


@pytest.mark.parametrize(("hz", "size_uv", "found"), [(50, 40, 50), (59.9, 40, 60), (50, 10, None), (40, 40, None)])
def test_mains_is_named_when_it_outweighs_the_rest(hz, size_uv, found):
    times_s = np.arange(10 * SFREQ) / SFREQ
    samples = size_uv * np.sin(2 * np.pi * hz * times_s) + np.random.default_rng(0).normal(0, 20, times_s.size)
    assert mains_hz(samples, SFREQ) == found
