"""Display filters, decimation, the scalogram and the trends."""

import numpy as np
import pytest
from scipy import signal

from reviewer.dsp import trends
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.filters import NO_FILTERS, DisplayFilters
from reviewer.dsp.morlet import scalogram
from reviewer.dsp.pages import read_traces
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.simulation import simulate_recording
from reviewer.spans import Span
from tests.support import write_noise_edf

SFREQ = 256
TIMES = np.arange(120 * SFREQ) / SFREQ


def one_channel(samples, **options):
    recording = recording_from_array(samples[None], ["Cz"], SFREQ, **options)
    return recording, Derivation.of_channel(recording.channels, 0)


def shown(samples, filters, window=Span(50, 60), columns=None, **options):  # noqa: B008
    recording, derivation = one_channel(samples, **options)
    return read_traces(recording, [(derivation, filters)], window, columns)[0]


def gain(filters, hz):
    return np.sqrt(2 * np.mean(shown(np.sin(2 * np.pi * hz * TIMES), filters).values[:-1] ** 2))


@pytest.mark.parametrize("hz", [0.1, 0.3, 0.5, 1, 1.6, 3, 5])
def test_the_low_filter_is_3_db_down_at_its_frequency(hz):
    assert gain(DisplayFilters(hz, None), hz) == pytest.approx(2**-0.5, rel=0.002)


@pytest.mark.parametrize("hz", [15, 30, 35, 50, 70, 100])
def test_the_high_filter_is_3_db_down_at_its_frequency(hz):
    assert gain(DisplayFilters(None, hz), hz) == pytest.approx(2**-0.5, rel=0.002)


@pytest.mark.parametrize("hz", [50, 60])
def test_the_notch_takes_the_mains_and_leaves_the_rest(hz):
    assert gain(DisplayFilters(None, None, hz), hz) < 0.002
    assert gain(DisplayFilters(None, None, hz), hz - 20) > 0.99


def test_the_low_filter_equals_a_recursive_one_run_over_the_whole_recording():
    samples = np.random.default_rng(0).normal(0, 30, TIMES.size) + 60_000 + 50 * TIMES
    whole = signal.lfilter(*signal.butter(1, 1, "high", fs=SFREQ), samples - samples[0])
    assert shown(samples, DisplayFilters(1, None)).values == pytest.approx(whole[50 * SFREQ : 60 * SFREQ + 1], abs=0.01)


def test_the_high_filter_leaves_a_spike_at_its_time():
    trace = shown((TIMES == 55).astype(float), DisplayFilters(None, 15))
    assert trace.times_s[trace.values.argmax()] == 55


def test_a_filter_at_or_above_nyquist_is_off():
    assert DisplayFilters(1, 70, 50).usable_at(100) == DisplayFilters(1, None, None)


@pytest.mark.parametrize("filters", [DisplayFilters(), DisplayFilters(0.1, 15, 50), DisplayFilters(None, 100, 60)])
def test_a_moment_looks_the_same_on_every_page(filters):
    samples = np.random.default_rng(1).normal(0, 30, TIMES.size).cumsum() + 200 * np.sin(2 * np.pi * 50 * TIMES)
    first, second = (shown(samples, filters, window).values for window in (Span(50, 60), Span(55, 65)))
    assert first[5 * SFREQ :] == pytest.approx(second[: 5 * SFREQ + 1], abs=0.1)


def test_nothing_is_filtered_or_drawn_across_a_gap():
    samples = np.where(TIMES < 55, 0.0, 5000.0)
    trace = shown(samples, DisplayFilters(), segments=[Span(0, 55), Span(57, 122)])
    assert np.nanmax(np.abs(trace.values)) < 0.01
    assert np.isnan(trace.values[(trace.times_s >= 55) & (trace.times_s < 57)]).tolist() == [True]


def test_squeezing_keeps_every_peak_in_its_own_pixel():
    samples = np.zeros(TIMES.size)
    samples[[1234, 20001]] = 300, -200
    trace = shown(samples, NO_FILTERS, Span(0, 120), columns=400)
    assert (trace.values.size, trace.values.max(), trace.values.min()) == (800, 300, -200)
    assert trace.times_s[trace.values.argmax()] == pytest.approx(1234 / SFREQ, abs=120 / 400)


@pytest.mark.parametrize("row", [5, 15, 30, 45])
def test_a_sine_reads_as_its_own_amplitude_and_frequency_in_the_scalogram(row):
    hz = np.geomspace(1, 30, 48)[row]
    result = scalogram(*one_channel(80 * np.sin(2 * np.pi * hz * TIMES)), Span(50, 60))
    assert result.amplitude_uv[row] == pytest.approx(80, rel=0.01)
    assert result.amplitude_uv.mean(axis=1).argmax() == row


def test_the_scalogram_puts_a_spike_at_its_time_and_nothing_in_a_gap():
    recording, derivation = one_channel(500.0 * (TIMES == 52.5), segments=[Span(0, 55), Span(57, 122)])
    highest = scalogram(recording, derivation, Span(50, 60)).amplitude_uv[-1]
    times_s = 50 + (np.arange(highest.size) + 0.5) * 10 / highest.size
    assert times_s[np.nanargmax(highest)] == pytest.approx(52.5, abs=0.025)
    assert (np.isnan(highest) == ((times_s >= 55) & (times_s < 57))).all()


def test_trends_of_a_sine_have_its_power_and_its_amplitude():
    *_, slow = trends.compute_trends(one_channel(40 * np.sin(2 * np.pi * 3.5 * TIMES))[0])
    assert slow.spike_wave_uv[30:90] == pytest.approx(40 / np.sqrt(2), rel=0.01)
    assert trends.SPECTRUM_HZ[slow.density[0, 60].argmax()] == 3.5
    *_, alpha = trends.compute_trends(one_channel(20 * np.sin(2 * np.pi * 10 * TIMES))[0])
    assert alpha.aeeg_uv[:, 30:90] == pytest.approx(40, rel=0.01)


def test_simulated_seizures_stand_out_in_the_band_power():
    simulation = simulate_recording(hours=0.2, seed=3, sfreq=128)
    *_, result = trends.compute_trends(simulation.recording)
    peaks = [np.nanmax(result.spike_wave_uv[int(e.span.start_s) : int(e.span.stop_s) + 1]) for e in simulation.events]
    assert np.median(peaks) > 3 * np.nanmedian(result.spike_wave_uv)


def test_trends_are_computed_once_and_again_when_their_cache_is_damaged(tmp_path, user_home):
    recording = open_recording(write_noise_edf(tmp_path / "a.edf", 2000, ["F3", "P3"], 64))
    *_, computed = first = list(trends.cached_trends(recording))
    (cached,) = trends.cached_trends(recording)
    np.testing.assert_array_equal(cached.density, computed.density)
    next(user_home.rglob("*.npz")).write_bytes(b"PK damaged")
    assert len(list(trends.cached_trends(recording))) == len(first) > 1


@pytest.mark.parametrize("hz", [50, 60])
def test_the_notch_is_as_wide_as_the_manual_says(hz):
    for side in (-1, 1):
        assert gain(DisplayFilters(None, None, hz), hz + side * 1.0) == pytest.approx(0.5, abs=0.01)
        assert gain(DisplayFilters(None, None, hz), hz + side * 1.55) == pytest.approx(2**-0.5, abs=0.01)
