from functools import partial

import numpy as np
import pytest
from scipy import signal

from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span

BAND = partial(butterworth_gain, order=6, low_hz=1.0, high_hz=25.0)
LOW_PASS = partial(butterworth_gain, order=6, high_hz=25.0)


def conditioner(samples, sfreq, response=BAND, segments=None):
    recording = recording_from_array(samples[None], ["Fz"], sfreq, segments=segments)
    return Conditioner(recording, [Derivation.of_channel(recording.channels, 0)], 128, response), recording


def sine(hz, times_s):
    return 100 * np.sin(2 * np.pi * hz * times_s)


def test_the_butterworth_gain_is_that_of_scipy():
    bins_hz = np.linspace(0, 60, 200)
    high, low = (signal.freqs(*signal.butter(6, *edge, analog=True), bins_hz)[1] for edge in ((1, "high"), (25, "low")))
    assert BAND(bins_hz) == pytest.approx(np.abs(high * low), abs=1e-9)


@pytest.mark.parametrize("sfreq", [100, 128, 200, 250, 256, 500, 173.61, 1000 / 3])
def test_a_sine_keeps_its_size_and_time_at_any_rate(sfreq):
    times_s = np.arange(round(300 * sfreq)) / sfreq
    source, recording = conditioner(sine(5.3, times_s) + sine(0.05, times_s) + 3000, sfreq)
    wanted = source.samples_in(Span(10, 290))
    # A rate that is no whole number may be off by a sample of the file's.
    tolerance_uv = 0.1 if sfreq % 1 == 0 else 100 * 2 * np.pi * 5.3 / sfreq
    assert np.abs(source.read(recording.span, wanted)[0] - sine(5.3, np.array(wanted) / 128)).max() < tolerance_uv


def test_noise_is_filtered_as_scipy_filters_it_in_one_piece():
    noise = np.random.default_rng(0).normal(0, 50, 300 * 128)
    sections = signal.butter(4, (1, 25), "bandpass", fs=128, output="sos")
    source, recording = conditioner(noise, 128, lambda bins_hz: signal.sosfreqz(sections, bins_hz, fs=128)[1])
    difference = source.read(recording.span, range(noise.size))[0] - signal.sosfilt(sections, noise)
    assert np.abs(difference[1280:]).max() < 0.01


def test_a_low_pass_keeps_offset_and_drift():
    source, recording = conditioner(500 + 3 * np.arange(300 * 250) / 250, 250, LOW_PASS)
    wanted = source.samples_in(Span(1, 299))
    assert np.abs(source.read(recording.span, wanted)[0] - (500 + 3 * np.array(wanted) / 128)).max() < 0.01


def test_values_do_not_depend_on_the_window():
    noise = np.random.default_rng(0).normal(0, 50, 300 * 200)
    (first, recording), (second, _) = conditioner(noise, 200), conditioner(noise, 200)
    whole = first.read(recording.span, range(300 * 128))
    assert np.array_equal(second.read(recording.span, range(14000, 15000)), whole[:, 14000:15000])


def test_nothing_is_filtered_across_a_gap():
    segments = [Span(0, 20), Span(20.5, 40.5)]
    source, _ = conditioner(np.append(sine(5, np.arange(2560) / 128), np.full(2560, 900.0)), 128, segments=segments)
    after = source.read(segments[1], range(41 * 128))[0]
    assert np.flatnonzero(np.isfinite(after)).tolist() == list(range(2624, 5184))
    assert np.nanmax(np.abs(after)) < 0.01


def test_missing_samples_stay_missing_and_do_not_spread():
    samples = sine(5, np.arange(60 * 256) / 256)
    samples[20 * 256 : 22 * 256] = np.nan
    source, recording = conditioner(samples, 256)
    assert np.flatnonzero(np.isnan(source.read(recording.span, range(60 * 128)))).tolist() == list(range(2560, 2816))
