from dataclasses import replace

import numpy as np
import pytest

from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing, bell, frontal, sine
from tests.support import sample


@pytest.mark.parametrize("sfreq", [100, 128, 200, 250, 256, 500])
def test_a_sine_reads_its_frequency_and_twice_its_amplitude(sfreq):
    drawing = Drawing(sfreq=sfreq, noise_uv=0).add(20, 30, hz=3.3, uv=200, shape=sine)
    measures = measure_event(drawing.recording(), Span(20, 30))
    assert (measures.duration_s, measures.channel) == (10, "Fz")
    assert (measures.onset_hz, measures.end_hz) == pytest.approx((3.3, 3.3), abs=0.03)
    assert measures.amplitude_uv == pytest.approx(200 * frontal("Fz"), rel=0.02)


def test_slowing_shows_between_onset_and_end():
    measures = measure_event(Drawing().add(20, 26, hz=4).add(26, 32, hz=2.5).recording(), Span(20, 32))
    assert (measures.onset_hz, measures.end_hz) == pytest.approx((4, 2.5), abs=0.05)


def test_offset_mains_a_blink_and_a_loose_electrode_leave_the_amplitude_alone():
    drawing = Drawing(sfreq=256, noise_uv=2).add(20, 30)
    clean = measure_event(drawing.recording(), Span(20, 30))
    assert clean.amplitude_uv == pytest.approx(np.ptp(drawing.row("Fz")[20 * 256 : 21 * 256]), rel=0.05)
    drawing.samples += 5e4 + 100 * np.sin(2 * np.pi * 50 * drawing.times_s)
    drawing.row("Fp1")[:] += 900 * bell(drawing.times_s, 25, 0.08)
    drawing.row("O2")[:] += drawing.rng.normal(0, 500, drawing.times_s.size)
    noisy = measure_event(drawing.recording(), Span(20, 30))
    assert (noisy.channel, noisy.amplitude_uv) == ("Fz", pytest.approx(clean.amplitude_uv, rel=0.03))


def test_bad_and_non_eeg_channels_are_never_the_maximum():
    samples = Drawing(labels=["Fz"]).add(20, 30).samples * [[1], [2], [9]]
    recording = recording_from_array(samples, ["F3", "F4", "ECG"], 128)
    assert measure_event(recording, Span(20, 30)).channel == "F4"
    marked = recording.with_channels([replace(channel, bad=channel.label == "F4") for channel in recording.channels])
    assert measure_event(marked, Span(20, 30)).channel == "F3"


@pytest.mark.parametrize("span", [Span(24.9, 25.1), Span(22, 28)])
def test_a_single_transient_has_an_amplitude_but_no_frequency(span):
    drawing = Drawing(noise_uv=2)
    drawing.row("C3")[:] += 400 * bell(drawing.times_s, 25, 0.02)
    measures = measure_event(drawing.recording(), span)
    assert (measures.onset_hz, measures.end_hz, measures.channel) == (None, None, "C3")
    assert measures.amplitude_uv == pytest.approx(400, rel=0.05)


def test_a_span_over_a_gap_is_measured_on_both_sides_of_it():
    recording = Drawing().add(26, 30, hz=4).add(30, 34, hz=2.5).recording([Span(0, 30), Span(50, 80)])
    measures = measure_event(recording, Span(26, 54))
    assert (measures.duration_s, measures.onset_hz, measures.end_hz) == pytest.approx((28, 4, 2.5), abs=0.05)


@pytest.mark.parametrize("span", [Span(35, 45), Span(90, 95), Span(20, 20), Span(2, 6), Span(12, 16)])
def test_where_nothing_was_recorded_only_the_duration_is_known(span):
    drawing = Drawing()
    drawing.samples[:, : 10 * 128] = np.nan
    drawing.samples[:, 10 * 128 : 18 * 128] = 3276.7
    assert measure_event(drawing.recording([Span(0, 30), Span(50, 80)]), span) == EventMeasures(span.duration_s)


def test_the_textbook_seizure_ends_at_the_rate_of_its_wave_crests():
    from scipy.signal import butter, find_peaks, sosfiltfilt

    with open_recording(sample("eeg/swd/mgh_50s.edf")) as recording:
        measures = measure_event(recording, Span(21.1, 45.7))
        fz = recording.read([channel.label for channel in recording.channels].index("Fz"), 0, 50)
    crests_s = find_peaks(-sosfiltfilt(butter(2, [1.5, 5], "band", fs=200, output="sos"), fz), height=50)[0] / 200
    last_s = crests_s[(crests_s > 43.7) & (crests_s < 45.7)]
    assert measures.end_hz == pytest.approx(1 / np.diff(last_s).mean(), abs=0.15)
    assert measures.onset_hz > measures.end_hz + 0.4
