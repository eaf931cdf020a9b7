from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from reviewer.detectors.model import read_model, stock_model, write_model
from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.fitting import Example, fit_weights
from reviewer.detectors.spikewave.frames import FrameReader
from reviewer.detectors.spikewave.leads import choose_leads
from reviewer.detectors.spikewave.proposals import rhythmic_spans
from reviewer.detectors.spikewave.score import STOCK_WEIGHTS, TERMS, Weights, terms_of
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE, SHORT_DISCHARGE
from reviewer.recording.channels import identify_channels
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY, side_of
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing, bell, blink, edges_of, events_of, frontal, sine, spike_wave

found_in = partial(events_of, "spikewave")
FULL_OR_SINGLE = pytest.mark.parametrize("labels", [TEN_TWENTY, ["Fp1"]], ids=["full", "single"])


def features_in(drawing, start_s, stop_s):
    return stock_model("spikewave").scan(drawing.recording()).features(Span(start_s, stop_s))


def dropped_in(drawing):
    return [
        event.dropped_by for event in stock_model("spikewave").scan(drawing.recording()).evidence(Span(24, 26)).dropped
    ]


def test_it_is_the_default():
    assert DEFAULT_DETECTOR == "spikewave"


@FULL_OR_SINGLE
@pytest.mark.parametrize("hz", [2.5, 3, 4, 5])
@pytest.mark.parametrize("form", [{}, {"spike_s": 0.024}, {"spikes": 2}], ids=["sharp", "blunt", "polyspike"])
def test_edges_sit_on_the_first_spike_and_the_end_of_the_last_wave(labels, hz, form):
    (event,) = found_in(Drawing(labels=labels).add(20.1, 26.1, hz, shape=partial(spike_wave, **form)).recording())
    assert event.span == pytest.approx((20.1, 26.1), abs=0.15)
    assert event.frequency_hz == pytest.approx(hz, abs=0.2)


@pytest.mark.parametrize("factor", [0.1, 8, -1])
def test_voltage_and_polarity_change_nothing(factor):
    drawing = Drawing().add(20, 26, uv=100)
    (usual,) = found_in(drawing.recording())
    drawing.samples *= factor
    (scaled,) = found_in(drawing.recording())
    assert (*scaled.span, scaled.score) == pytest.approx((*usual.span, usual.score), abs=0.01)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_noise_changes_nothing(mains_hz):
    drawing = Drawing(sfreq=256).add(20, 26, uv=100)
    (usual,) = found_in(drawing.recording())
    drawing.samples += drawing.rng.uniform(0, 300, (19, 1)) * np.sin(2 * np.pi * mains_hz * drawing.times_s)
    (noisy,) = found_in(drawing.recording())
    assert (*noisy.span, noisy.score) == pytest.approx((*usual.span, usual.score), abs=0.01)


def test_short_discharges_are_typed_apart_by_a_setting():
    recording = Drawing().add(10, 11.7).add(20, 22.6).add(30, 33.4).recording()
    assert [event.kind for event in found_in(recording)] == [SHORT_DISCHARGE, SHORT_DISCHARGE, ABSENCE]
    assert [event.kind for event in found_in(recording, seizure_s=2)] == [SHORT_DISCHARGE, ABSENCE, ABSENCE]


def test_a_clear_discharge_scores_above_a_faint_one_and_the_threshold_parts_them():
    recording = Drawing().add(10, 14, uv=70).add(40, 48).recording()
    faint, clear = found_in(recording)
    assert faint.score < clear.score
    assert [event.span for event in found_in(recording, threshold=faint.score + 0.01)] == [clear.span]


def test_a_tail_that_has_lost_its_spikes_stays_in_the_event():
    drawing = Drawing().add(20, 26).add(26.7, 30, hz=2.1, shape=sine)
    assert edges_of(found_in(drawing.recording())) == pytest.approx([20, 30], abs=0.5)


@FULL_OR_SINGLE
@pytest.mark.parametrize("pause_s", [0, 1])
def test_a_seizure_that_starts_out_of_rhythmic_delta_starts_at_its_first_spike(labels, pause_s):
    drawing = Drawing(labels=labels).add(10, 30 - pause_s, hz=2.7, uv=250, shape=sine).add(30, 36)
    assert edges_of(found_in(drawing.recording())) == pytest.approx([30, 36], abs=0.2)


def test_long_rhythmic_delta_after_a_seizure_does_not_hide_it():
    (event,) = found_in(Drawing().add(20, 26).add(26, 50, hz=2.7, uv=250, shape=sine).recording())
    assert event.span.start_s == pytest.approx(20, abs=0.2) and 26 < event.span.stop_s < 30


def test_a_burst_of_muscle_inside_a_seizure_does_not_cut_it():
    drawing = Drawing().add(20, 32)
    drawing.samples[:, 25 * 128 : 27 * 128] += drawing.rng.normal(0, 150, (19, 256))
    assert edges_of(found_in(drawing.recording())) == pytest.approx([20, 32], abs=0.2)


def test_unmarked_bad_channels_are_outvoted():
    drawing = Drawing().add(20, 28)
    drawing.row("F3")[:] = drawing.rng.normal(0, 2000, drawing.times_s.size)
    drawing.row("Fp2")[:] = np.cumsum(drawing.rng.normal(0, 200, drawing.times_s.size))
    drawing.row("Pz")[:] = np.nan
    drawing.row("T8")[:] = 0
    assert edges_of(found_in(drawing.recording())) == pytest.approx([20, 28], abs=0.15)


@pytest.mark.parametrize("labels", [TEN_TWENTY, ["Fp1", "Fp2", "F3", "F4"]])
@pytest.mark.parametrize("noise_uv", [0, 10])
def test_a_signal_identical_in_every_channel_is_the_reference(labels, noise_uv):
    assert not found_in(Drawing(labels=labels, noise_uv=noise_uv).add(20, 28, field=lambda _: 1).recording())


def test_unnamed_channels_find_a_discharge_but_not_the_reference():
    drawing = Drawing().add(10, 18).add(40, 48, field=lambda _: 1)
    recording = recording_from_array(drawing.samples, [f"E{number + 10}" for number in range(19)], 128)
    assert edges_of(found_in(recording)) == pytest.approx([10, 18], abs=0.2)


def test_one_hemisphere_alone_is_no_absence():
    drawing = Drawing().add(20, 28, field=lambda label: frontal(label) * (side_of(label) == "left"))
    assert dropped_in(drawing) == ["one hemisphere only"]


def test_one_electrode_alone_is_no_absence():
    assert not found_in(Drawing().add(20, 28, field=lambda label: label == "F3").recording())


@FULL_OR_SINGLE
@pytest.mark.parametrize("hz", [1, 1.5, 2])
def test_periodic_discharges_are_too_slow(labels, hz):
    assert not found_in(
        Drawing(labels=labels).add(20, 40, hz, shape=lambda since_s, _: spike_wave(since_s, 0.3) - 0.4).recording()
    )


@FULL_OR_SINGLE
@pytest.mark.parametrize("hz", [2.5, 3, 4])
def test_a_run_of_blinks_is_no_seizure(labels, hz):
    def near_the_eyes(label):
        return np.exp(3 * (POSITIONS[label][1] - 1))

    assert not found_in(Drawing(labels=labels).add(20, 28, hz, shape=blink, field=near_the_eyes).recording())


@FULL_OR_SINGLE
@pytest.mark.parametrize("hz", [1.5, 2.5, 3])
def test_chewing_is_no_seizure(labels, hz):
    drawing = Drawing(labels=labels, sfreq=256)

    def bite(since_s, period_s):
        muscle = np.diff(drawing.rng.standard_normal((len(labels), since_s.size + 1)))
        return sine(since_s, period_s) + 0.6 * muscle * bell(since_s, period_s / 2, 0.05)

    assert not found_in(drawing.add(20, 30, hz, uv=200, shape=bite).recording())


@FULL_OR_SINGLE
def test_a_fast_heartbeat_is_no_seizure(labels):
    def beat(since_s, _):
        return bell(since_s, 0.06, 0.01) - 0.3 * bell(since_s, 0.085, 0.01) + 0.25 * bell(since_s, 0.25, 0.04)

    assert not found_in(Drawing(120, labels, noise_uv=5).add(0, 120, hz=2.7, uv=150, shape=beat).recording())


@pytest.mark.parametrize("hz", [4.5, 6, 9, 12])
def test_bursts_of_theta_alpha_or_spindles_are_no_seizure(hz):
    assert not found_in(Drawing().add(20, 28, hz, uv=200, shape=sine).recording())


def test_features_match_a_signal_whose_answers_are_known():
    """A 20 Hz carrier whose energy goes as 1 + cos(phase) has a locking of exactly one half."""
    drawing = Drawing(labels=["Fz"], noise_uv=0)
    phase = 2 * np.pi * 3.2 * drawing.times_s
    carrier = np.sqrt(1 + np.cos(phase)) * np.sin(2 * np.pi * 19.2 * drawing.times_s)
    drawing.samples += 100 * np.cos(phase) + 30 * carrier
    features = features_in(drawing, 1, 59)
    assert features.frequency_hz == pytest.approx(3.2)
    assert features.locking == pytest.approx(0.5, abs=0.03)
    assert features.spike_size == pytest.approx(0.3, abs=0.03)
    assert features.spike_likeness > 0.98
    assert features.wave_rise is features.symmetry is features.eyes is None


def test_rise_is_the_size_over_that_of_the_background():
    drawing = Drawing()
    drawing.samples[:, 20 * 128 : 40 * 128] *= 4
    features = features_in(drawing, 20, 40)
    assert (features.wave_rise, features.spike_rise, features.abruptness) == pytest.approx((4, 4, 4), rel=0.15)


def test_any_recorded_span_has_features():
    drawing = Drawing()
    drawing.samples[:, :1280] = np.nan
    scan = stock_model("spikewave").scan(drawing.recording([Span(0, 30), Span(40, 70)]))
    for span in (Span(2, 6), Span(20, 20.01), Span(28, 45), Span(69, 90)):
        assert 0 <= STOCK_WEIGHTS.score(scan.features(span)) < 0.5
    assert scan.features(Span(28, 45)).duration_s == 5
    assert scan.features(Span(32, 38)) is None


def test_fitting_learns_to_drop_what_a_reader_rejects_and_the_model_file_keeps_it(tmp_path):
    recording = Drawing().add(10, 12).add(40, 48).recording()
    model = stock_model("spikewave")
    brief, long = found_in(recording)
    examples = [Example(model.scan(recording).features(event.span), event is long, 30) for event in (brief, long)]
    write_model(tmp_path / "model.json", replace(model, fitted=fit_weights(examples).as_fitted()))
    assert [event.span for event in detect(recording, read_model(tmp_path / "model.json")).events] == [long.span]


def test_the_fit_is_a_minimum_of_the_penalised_likelihood():
    drawing = Drawing().add(10, 12, uv=90).add(25, 28, uv=70).add(40, 48)
    features = [features_in(drawing, *span) for span in ((10, 12), (25, 28), (40, 48))]
    examples = [Example(one, label, 5) for one, label in zip(features, (True, False, True), strict=True)]

    def loss(weights):
        total = (weights.intercept - STOCK_WEIGHTS.intercept) ** 2 / len(TERMS) ** 2
        total += sum((weights.coefficients[name] - STOCK_WEIGHTS.coefficients[name]) ** 2 for name in TERMS)
        for one, label, weight in examples:
            odds = np.exp(weights.intercept + sum(weights.coefficients[k] * v for k, v in terms_of(one).items()))
            total -= weight * np.log((odds if label else 1) / (1 + odds))
        return total

    best = fit_weights(examples)
    assert loss(best) < loss(STOCK_WEIGHTS)
    for name, value in best.coefficients.items():
        assert loss(Weights(best.intercept, {**best.coefficients, name: value + 0.3})) > loss(best)


def test_discharges_in_many_minutes_of_unbroken_delta_do_not_depend_on_the_chunk_size():
    drawing = Drawing(900, ["Fp1", "Fp2"]).add(30, 850, hz=2.4, end_hz=4, shape=sine, uv=100)
    onsets_s = range(100, 850, 130)
    for onset_s in onsets_s:
        drawing.add(onset_s, onset_s + 7, uv=400)
    whole, *chunked = (
        detect(drawing.recording(), stock_model("spikewave"), chunk_s=chunk_s).events for chunk_s in (900, 600, 60)
    )
    assert [event.span.start_s for event in whole] == pytest.approx(list(onsets_s), abs=0.5)
    assert chunked == [whole, whole]


def test_a_rhythm_of_over_half_an_hour_is_examined_only_near_the_window():
    recording = Drawing(2000, ["Fp1"]).add(10, 1990, shape=sine).recording()
    assert rhythmic_spans(FrameReader(recording), recording.span, Span(900, 910)) == [Span(780, 1030)]


@pytest.mark.parametrize(
    "fitted", [{}, {"intercept": 10**400}, {"intercept": "nan", "coefficients": dict.fromkeys(TERMS, 1)}]
)
def test_a_damaged_model_is_refused(fitted):
    with pytest.raises(ReviewerError, match="train it again"):
        replace(stock_model("spikewave"), fitted=fitted).scan(Drawing(3).recording())


def test_a_dense_cap_gives_nine_leads_that_share_no_electrode():
    labels = list(POSITIONS)
    leads = choose_leads(identify_channels(labels, [256] * len(labels), ["uV"] * len(labels)))
    used = [index for lead in leads for index, _ in lead.derivation.terms]
    assert (len(leads), len(set(used))) == (9, 18)


def test_a_single_channel_is_noted():
    assert "Fp1" in detect(Drawing(3, ["Fp1"]).recording(), stock_model("spikewave")).notes[0]
    assert detect(Drawing(3).recording(), stock_model("spikewave")).notes == ()
