from functools import partial

import numpy as np
import pytest
from scipy.signal import butter, fftconvolve, sosfilt

from reviewer.detectors.intervals import runs_of
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.wavelet.powers import RATE, PowerReader
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.spans import Span, merged
from tests.detectors.drawn_eeg import Drawing, bell, edges_of, events_of, sine
from tests.support import sample

published = partial(events_of, "wavelet", preset="published")


def verdicts(drawing, preset="published", **values):
    recording = drawing.recording()
    scan = stock_model("wavelet", preset).with_values(values).scan(recording)
    return [
        event.dropped_by
        for event in scan.candidates(recording.span, recording.span)
        if event.span.overlap_s(Span(21, 22))
    ]


def by_the_paper(samples, sfreq):
    """The paper's steps taken literally, on the whole signal and by convolution in time."""
    impulse = np.zeros(16 * sfreq)
    impulse[0] = 1
    for cutoff_hz, kind in ((0.5, "highpass"), (25, "lowpass")):
        impulse = sosfilt(butter(6, cutoff_hz, kind, fs=sfreq, output="sos"), impulse)
    without_delay = np.fft.fftshift(np.fft.irfft(np.abs(np.fft.rfft(impulse))))[1:]
    filtered = fftconvolve(np.pad(samples, 8 * sfreq, "reflect"), without_delay, "same")[8 * sfreq : -8 * sfreq]

    def power(frequency_hz):
        scaled_times = np.arange(-2 * sfreq, 2 * sfreq + 1) / sfreq * frequency_hz
        wavelet = np.pi**-0.25 * np.exp(2j * np.pi * scaled_times - scaled_times**2 / 2)
        return np.abs(fftconvolve(filtered, wavelet, "same") / sfreq) ** 2 * frequency_hz / filtered.var()

    spike_power, spans = power(15.3), []
    for first, stop in runs_of((power(2.7) > 0.05) | (power(3.3) > 0.05)):
        spikes, sizes = spike_power[first:stop], np.abs(filtered[first:stop])
        pulsing = stop - first >= 5 * sfreq or spikes.var() > 0.008
        plausible = (sizes > 500).mean() <= 0.1 and sizes.max() <= 1000
        if stop - first > 2 * sfreq and (spikes > 0.012).mean() > 0.12 and plausible and pulsing:
            spans.append(Span(first / sfreq, stop / sfreq))
    return spans


def test_the_published_preset_equals_the_paper_taken_literally():
    with open_recording(sample("eeg/spliced/mgh_50s_day1.edf")) as recording:
        rows = {channel.label: recording.read(index, 0, 600) for index, channel in enumerate(recording.channels)}
        found = edges_of(published(recording))
    literal = merged(by_the_paper(rows["Fp1"] - rows["T3"], 128) + by_the_paper(rows["Fp2"] - rows["T4"], 128))
    assert len(literal) >= 8
    assert found == pytest.approx(np.ravel(literal), abs=0.05)


@pytest.mark.parametrize(("variance_from", "share"), [("record", 1), ("buffer", 1), ("background", 1 / 4)])
def test_a_steady_sine_has_the_power_of_the_closed_form(variance_from, share):
    recording = Drawing(300, ["Fp1"], noise_uv=0).add(0, 300, uv=50, shape=sine).recording()
    (powers,) = PowerReader(recording, [3.0], variance_from).read(recording.span, Span(110, 130))
    assert powers.by_hz[3.0] == pytest.approx(share * np.sqrt(np.pi) / 3, rel=0.01)


def test_the_buffer_holds_thirty_seconds_and_moves_by_ten():
    drawing = Drawing(120, ["Fp1"], noise_uv=0).add(0, 60, uv=100, shape=sine).add(60, 120, uv=200, shape=sine)
    (powers,) = PowerReader(drawing.recording(), [3.0], "buffer").read(Span(0, 120), Span(0, 120))
    relative = powers.by_hz[3.0][np.array([45, 55, 65, 75]) * RATE] / (np.sqrt(np.pi) / 3)
    assert relative == pytest.approx([1, 1 / 2, 4 / 3, 1], rel=0.01)


def test_the_variance_of_a_long_record_is_drawn_from_all_of_it():
    samples = np.sin(2 * np.pi * 3 * np.arange(3 * 3600 * 64) / 64) * np.repeat([10, 10, 40], 3600 * 64)
    recording = recording_from_array(samples[None], ["Fp1"], 64)
    (powers,) = PowerReader(recording, [3.0], "record").read(recording.span, Span(100, 101))
    assert powers.by_hz[3.0] == pytest.approx(np.sqrt(np.pi) / 3 / 6, rel=0.05)


@pytest.mark.parametrize("variance_from", ["record", "buffer"])
def test_the_published_events_do_not_depend_on_the_chunk_size(variance_from):
    recording = Drawing(300, ["Fp1"]).add(20, 28).add(115, 125).add(236, 244).recording()
    model = stock_model("wavelet", "published").with_values({"variance_from": variance_from})
    whole = detect(recording, model).events
    assert len(whole) == 3
    assert detect(recording, model, chunk_s=25).events == whole


def test_an_envelope_of_two_seconds_or_less_is_no_candidate():
    assert verdicts(Drawing(labels=["Fp1"]).add(21, 22).add(40, 50)) == []


def test_waves_without_spikes_are_dropped():
    assert verdicts(Drawing(labels=["Fp1"]).add(20, 30, shape=sine)) == ["too few spikes"]


def test_too_many_large_samples_or_one_huge_one_make_an_artefact():
    large = Drawing(labels=["Fp1"]).add(20, 30, uv=1900)
    assert np.abs(large.samples).max() < 1000
    assert verdicts(large) == ["amplitude too high"]
    drawing = Drawing(labels=["Fp1"]).add(20, 30)
    assert verdicts(drawing) == [""]
    drawing.samples += 1400 * bell(drawing.times_s, 25.1, 0.03)
    assert verdicts(drawing) == ["amplitude too high"]
    assert verdicts(drawing, amplitude_uv=1000) == [""]


@pytest.mark.parametrize(("stop_s", "verdict"), [(23, "spikes do not pulse"), (27, "")])
def test_steady_fast_activity_is_dropped_only_in_a_short_envelope(stop_s, verdict):
    drawing = Drawing(labels=["Fp1"]).add(20, stop_s, shape=sine).add(19, stop_s + 1, hz=15.3, uv=80, shape=sine)
    assert verdicts(drawing) == [verdict]


def test_a_burst_of_noise_passes_the_paper_but_not_the_rhythm_check():
    drawing = Drawing(labels=["Fp1"])
    drawing.samples[:, 18 * 128 : 28 * 128] *= 12
    assert set(verdicts(drawing)) == {""}
    assert set(verdicts(drawing, "default")) == {"not rhythmic"}


def test_either_channel_alone_is_enough_and_both_make_one_event():
    drawing = Drawing().add(10, 16, field=lambda label: label == "Fp1").add(14, 20, field=lambda label: label == "Fp2")
    drawing.add(40, 46, field=lambda label: label == "Fp2")
    events = events_of("wavelet", drawing.recording())
    assert [event.channels for event in events] == [("Fp1-T7", "Fp2-T8"), ("Fp2-T8",)]
    assert edges_of(events) == pytest.approx([10, 20, 40, 46], abs=0.5)


def test_blinks_that_follow_a_discharge_are_trimmed_off():
    drawing = Drawing(labels=["Fp1"]).add(20, 26)
    drawing.samples += sum(400 * bell(drawing.times_s, at_s, 0.06) for at_s in (26.9, 27.6, 28.7, 29.5))
    assert edges_of(events_of("wavelet", drawing.recording())) == pytest.approx([20, 26], abs=0.5)
    assert events_of("wavelet", drawing.recording(), trim_edges=False)[0].span.stop_s > 29


def test_evidence_shows_each_power_with_its_threshold():
    lanes = stock_model("wavelet", "published").scan(Drawing().recording()).evidence(Span(0, 10)).lanes
    shown = [([curve.name for curve in lane.curves], lane.threshold) for lane in lanes]
    assert shown == [(["2.7 Hz", "3.3 Hz"], 0.05), (["15.3 Hz"], 0.012)]
