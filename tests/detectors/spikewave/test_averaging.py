"""Faint discharges, and what only laying the cycles on each other can tell."""

from functools import partial

import numpy as np
import pytest

from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.beat import Beat
from reviewer.detectors.spikewave.frames import SFREQ, FrameReader
from reviewer.detectors.spikewave.stretch import Stretch
from reviewer.kinds import ABSENCE
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing, bell, edges_of, events_of, frontal, sine

found_in = partial(events_of, "spikewave")


def features_in(recording, start_s, stop_s):
    return stock_model("spikewave").scan(recording).features(Span(start_s, stop_s))


def with_shared_noise(drawing, uv):
    """One more source, whose field runs from front to back as a discharge's does."""
    source = Drawing(labels=["Fz"], noise_uv=uv, seed=9).samples
    drawing.samples += np.array([[POSITIONS[label][1]] for label in drawing.labels]) * source
    return drawing


def test_under_shared_noise_the_leads_together_follow_the_phase_better_than_any_one():
    drawing = with_shared_noise(Drawing(noise_uv=4), 30)
    since_s = drawing.times_s - 20
    phase = 2 * np.pi * (3.4 * since_s - 0.04 * since_s**2)
    drawing.samples += 25 * np.array([[frontal(label)] for label in drawing.labels]) * np.cos(phase)
    recording = drawing.recording()
    stretch = Stretch(FrameReader(recording), recording.span, Span(20, 28))
    guesses = np.vstack([Beat(stretch).phase, np.unwrap(np.angle(stretch.waves))])
    together, *by_lead = (guesses[:, stretch.core] - phase[20 * SFREQ : 28 * SFREQ]).std(axis=1)
    assert together < min(by_lead)


@pytest.mark.parametrize("seed", range(3))
def test_a_discharge_under_noise_that_all_leads_share_is_one_whole_absence(seed):
    (event,) = found_in(with_shared_noise(Drawing(noise_uv=4, seed=seed), 15).add(20, 26, uv=70).recording())
    assert event.kind == ABSENCE
    assert event.span == pytest.approx((20, 26), abs=0.4)


def test_spike_certainty_grows_with_duration_for_spikes_but_not_for_noise():
    spiky, smooth = (Drawing().add(10, 40, uv=80, **shape).recording() for shape in ({}, {"shape": sine}))
    brief, long = (features_in(spiky, 12, stop_s).spike_certainty for stop_s in (16, 36))
    assert long > 2 * brief > 8
    assert features_in(smooth, 12, 36).spike_certainty < 4


@pytest.mark.parametrize("noise_uv", [0, 12])
def test_sharpness_is_the_locked_harmonic_over_the_wave_whatever_the_noise(noise_uv):
    drawing = Drawing(labels=["Fz"], noise_uv=noise_uv)
    phase = 2 * np.pi * 3.2 * drawing.times_s
    drawing.samples += 100 * np.cos(phase) + 10 * np.cos(6 * phase)
    features = features_in(drawing.recording(), 5, 55)
    assert features.sharpness == pytest.approx(0.1, abs=0.02)
    assert features.jitter < 0.04


def test_delta_with_alpha_riding_on_its_crests_is_no_seizure():
    drawing = Drawing()

    def crested(since_s, period_s):
        alpha = np.sin(2 * np.pi * (10 * since_s + drawing.rng.random()))
        return sine(since_s, period_s) + 0.12 * alpha * bell(since_s, period_s / 2, 0.1)

    assert not found_in(drawing.add(20, 28, uv=250, shape=crested).recording())


def test_a_spike_on_the_flank_of_its_wave_counts():
    def flanked(since_s, period_s):
        return sine(since_s, period_s) + 0.7 * bell(since_s, period_s / 12, 0.012)

    assert edges_of(found_in(Drawing().add(20, 26, shape=flanked).recording())) == pytest.approx([20, 26], abs=0.35)


@pytest.mark.parametrize("reference", [["Cz"], ["T7", "T8"], TEN_TWENTY], ids=["vertex", "ears", "average"])
def test_the_reference_changes_nothing(reference):
    drawing = Drawing().add(20, 26, uv=100)
    (usual,) = found_in(drawing.recording())
    drawing.samples -= np.mean([drawing.row(label) for label in reference], axis=0)
    assert edges_of(found_in(drawing.recording())) == pytest.approx(list(usual.span), abs=0.02)


def test_an_unnamed_channel_at_a_fractional_rate_keeps_time():
    samples = Drawing(300, ["Fz"], sfreq=173.61).add(280, 286).samples
    assert edges_of(found_in(recording_from_array(samples, ["EEG"], 173.61))) == pytest.approx([280, 286], abs=0.15)


def test_faint_discharges_in_quick_succession_are_each_found():
    drawing, edges_s = Drawing(), [time_s for start_s in range(3, 55, 7) for time_s in (start_s, start_s + 4)]
    for start_s in edges_s[::2]:
        drawing.add(start_s, start_s + 4, uv=100)
    assert edges_of(found_in(drawing.recording())) == pytest.approx(edges_s, abs=0.4)


@pytest.mark.parametrize("chunk_s", [1, 41, 67])
def test_a_chunk_may_end_in_the_rhythmic_delta_before_a_seizure(chunk_s):
    recording = Drawing(200, ["Fp1", "Fp2"]).add(20, 120, hz=2.7, uv=150, shape=sine).add(120, 126).recording()
    whole = detect(recording, stock_model("spikewave")).events
    assert edges_of(whole) == pytest.approx([120, 126], abs=0.3)
    assert detect(recording, stock_model("spikewave"), chunk_s=chunk_s).events == whole


@pytest.mark.parametrize("labels", [TEN_TWENTY, ["Fz"]], ids=["full", "single"])
def test_two_seizures_with_unbroken_rhythmic_delta_between_them_stay_two(labels):
    drawing = Drawing(70, labels).add(15, 23).add(23, 40, hz=2.7, uv=250, shape=sine).add(40, 45)
    first, second = found_in(drawing.recording())
    assert (first.span.start_s, *second.span) == pytest.approx((15, 40, 45), abs=0.3)
    assert 23 <= first.span.stop_s < 27
