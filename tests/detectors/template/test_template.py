from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from benchmarks.accuracy import score_recordings
from reviewer.detectors.model import read_model, stock_model, write_model
from reviewer.detectors.runner import detect
from reviewer.detectors.template import template_from
from reviewer.detectors.template.shapes import fitted_from, parametric_templates
from reviewer.detectors.template.stages import TemplateParameters, band_gain, kernels_of, match, spike_locking
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.spans import Span
from tests.support import sample

MODEL = stock_model("template")
PUBLISHED = stock_model("template", "published")


def eeg(duration_s, *seizures, hz=3.0, spike_uv=150.0):
    """Noise, with a sine and a narrow pulse in each cycle during each seizure."""
    times_s = np.arange(round(duration_s * 128)) / 128
    samples = np.random.default_rng(0).normal(0, 12, times_s.size)
    train = 120 * np.sin(2 * np.pi * hz * times_s) - spike_uv * np.exp(-(((times_s * hz % 1 - 0.3) / 0.05) ** 2))
    for start_s, stop_s in seizures:
        samples += train * ((times_s >= start_s) & (times_s < stop_s))
    return samples


def recorded(samples, sfreq=128, **options):
    return recording_from_array(samples[None], ["Fz-Pz"], sfreq, **options)


def marks(samples, model=MODEL, **options):
    return [event.span for event in detect(recorded(samples, **options), model).events]


def near(*spans, within_s=0.4):
    return [pytest.approx(span, abs=within_s) for span in spans]


def test_the_noise_filter_is_chebyshev_ii_of_order_18_and_50_db():
    bins_hz = np.linspace(0.1, 63, 700)
    warped, low, high = (np.tan(np.pi * hz / 128) for hz in (bins_hz, 0.5, 35))
    polynomial = np.polynomial.Chebyshev.basis(18)(warped * (high - low) / (warped**2 - low * high))
    assert band_gain(bins_hz) == pytest.approx(1 / np.sqrt(1 + (1e5 - 1) / polynomial**2), abs=1e-6)


@pytest.mark.parametrize(("hz", "band"), [(2, "Delta"), (6, "Theta"), (10, "Alpha"), (20, "Beta")])
def test_a_sine_shows_in_its_own_band_only(hz, band):
    scan = PUBLISHED.scan(recorded(100 * np.sin(2 * np.pi * hz * np.arange(60 * 128) / 128)))
    curves = [curve for lane in scan.evidence(Span(25, 35)).lanes[2:] for curve in lane.curves]
    expected = dict.fromkeys(["Delta", "Theta", "Alpha", "Beta"], 0) | {band: 100 / np.sqrt(2)}
    assert {curve.name: curve.values.std() for curve in curves} == pytest.approx(expected, abs=0.5)


def test_matching_agrees_with_a_calculation_sample_by_sample():
    delta = eeg(12, (5, 12))
    kernel = kernels_of(parametric_templates(), TemplateParameters())[6]
    assert (kernel.frequency_hz, kernel.samples.size) == (4.0, 128)
    matching = match(delta, [kernel], window_s=2.0)
    for at in (300, 640, 1000):
        pearson = [abs(np.corrcoef(delta[i - 64 : i + 64], kernel.samples)[0, 1]) for i in range(at - 9, at + 9)]
        cross = [abs(delta[i - 64 : i + 64] @ kernel.samples) for i in range(at - 128, at + 128)]
        expected = [max(pearson), np.mean(cross) / max(cross), delta[at - 64 : at + 64].std(), 0]
        assert [row[at] for row in matching] == pytest.approx(expected)


@pytest.mark.parametrize("index", range(9))
def test_each_of_the_nine_templates_is_best_for_its_own_frequency(index):
    sine = 100 * np.sin(2 * np.pi * (2.5 + index / 4) * np.arange(1280) / 128)
    matching = match(sine, kernels_of(parametric_templates(), TemplateParameters()), 2.0)
    assert matching.template[640] == index
    assert matching.steadiness[640] == pytest.approx(2 / np.pi, abs=0.02)


def test_spike_locking_is_one_for_a_pulse_each_cycle_and_nought_for_steady_fast_activity():
    index = np.arange(640)
    delta = np.sin(2 * np.pi * index / 32)
    assert spike_locking(delta, 1.0 * (index % 32 == 5)) == pytest.approx(1)
    assert spike_locking(delta, np.sin(2 * np.pi * index / 5)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("gain", [1, -1, 0.15, 8])
@pytest.mark.parametrize("hz", [2.5, 3.1, 4.5])
def test_a_discharge_is_marked_whatever_its_size_and_sign(gain, hz):
    (event,) = detect(recorded(gain * eeg(40, (20, 28), hz=hz) + 4000), MODEL).events
    assert [event.span] == near((20, 28))
    assert (event.kind, event.channels, event.frequency_hz) == (ABSENCE, ("Fz-Pz",), pytest.approx(hz, abs=0.05))
    assert f"{hz} Hz in Fz-Pz" in event.reason
    assert "threshold 0.75" in event.reason


def test_rhythmic_delta_without_spikes_is_marked_only_as_published():
    samples = eeg(60, (20, 40), spike_uv=0)
    assert marks(samples) == []
    assert max(mark.overlap_s(Span(20, 40)) for mark in marks(samples, PUBLISHED)) > 19


@pytest.mark.parametrize("value", [0.0, 3000.0, np.nan])
def test_a_flat_clipped_or_missing_stretch_gives_no_mark(value):
    samples = eeg(120, (80, 88))
    samples[20 * 128 : 70 * 128] = value
    assert marks(samples) == near((80, 88))
    assert marks(np.full(1280, value)) == marks(np.full(1280, value), PUBLISHED) == []


def test_a_discharge_with_clipped_peaks_is_still_found():
    assert marks(eeg(40, (20, 28)).clip(-100, 100)) == near((20, 28))


def test_a_discharge_is_cut_at_a_gap():
    assert marks(eeg(60, (25, 35)), segments=[Span(0, 30), Span(100.3, 130.3)]) == near((25, 30), (100.3, 105.3))


def test_three_seconds_are_enough():
    assert (marks(eeg(3, (0, 3))), marks(eeg(3)), marks(eeg(0.1))) == (near((0, 3)), [], [])


def test_a_substitute_channel_is_named_and_the_lack_of_one_refused():
    detection = detect(recording_from_array(eeg(40, (20, 28))[None], ["F7-Fp1"], 128), MODEL)
    assert detection.notes == ("This recording has no usable Fz-Pz, so the search used F7-Fp1 as recorded.",)
    assert detection.events[0].channels == ("F7-Fp1",)
    with pytest.raises(ReviewerError, match="template needs Fz-Pz"):
        detect(recording_from_array(eeg(10)[None], ["O1"], 128), MODEL)


@pytest.mark.parametrize("model", [MODEL, PUBLISHED], ids=["default", "published"])
def test_the_chunk_size_changes_nothing(model):
    with open_recording(sample("eeg/spliced/mgh_10s_day2.edf")) as recording:
        first, second = (detect(recording, model, chunk_s=size).events for size in (11.1, 600))
    assert first == second != ()


@pytest.mark.parametrize("sfreq", [128, 200, 250, 256, 500])
def test_the_sampling_rate_moves_the_bounds_by_under_a_twentieth_of_a_second(sfreq):
    with open_recording(sample("eeg/swd/mgh_50s.edf")) as original:
        (event,) = detect(original, MODEL).events
        samples = resample_poly(original.read(16, 0, 50) - original.read(18, 0, 50), sfreq, 200, padtype="line")
    assert marks(samples, sfreq=sfreq) == near(event.span, within_s=0.05)


def test_a_page_of_evidence_agrees_with_the_detection():
    samples = eeg(300, (150, 200)) + eeg(300, (205, 260), spike_uv=0)
    recording = recorded(samples)
    (event,) = detect(recording, MODEL).events
    page = Span(197, 207)
    evidence = MODEL.scan(recording).evidence(page)
    whole = MODEL.scan(recording).candidates(recording.span, recording.span)
    assert list(evidence.dropped) == [item for item in whole if item.dropped_by and item.span.overlap_s(page)]
    dropped = evidence.dropped[-1]
    assert dropped.dropped_by == "no spikes in step with the waves"
    assert evidence.lanes[0].active[0] == event.span.clipped(page)
    assert evidence.lanes[0].active[-1] == dropped.span.clipped(page)


@pytest.mark.parametrize("window", [Span(-5, 5), Span(25.5, 45.5), Span(32, 38), Span(65, 90), Span(500, 510)])
def test_evidence_is_drawn_only_where_there_is_eeg(window):
    recording = recorded(eeg(60), segments=[Span(0, 30), Span(40, 70)])
    expected_s = sum(window.overlap_s(segment) for segment in recording.segments)
    for curve in (curve for lane in MODEL.scan(recording).evidence(window).lanes for curve in lane.curves):
        assert np.diff(curve.times_s)[np.isfinite(np.diff(curve.values))].sum() == pytest.approx(expected_s, abs=0.1)


@pytest.mark.parametrize("selection", [Span(9, 21), Span(12, 14)])
def test_a_template_from_a_selection_finds_what_the_shipped_ones_miss(selection, tmp_path):
    samples = eeg(80, (10, 20), (50, 60), hz=1.8)
    template = template_from(recorded(samples), selection)
    assert template.frequency_hz == pytest.approx(1.8, abs=0.1)
    write_model(tmp_path / "own.json", replace(MODEL, fitted=fitted_from([template])))
    assert marks(samples) == []
    assert marks(samples, read_model(tmp_path / "own.json")) == near((10, 20), (50, 60), within_s=0.6)


@pytest.mark.parametrize(
    ("samples", "span", "message"),
    [
        (eeg(10, (0, 10)), Span(2, 2.5), "at least 1 s"),
        (eeg(10, (0, 10)), Span(20, 30), "at least 1 s"),
        (np.zeros(1280), Span(2, 6), "no slow waves"),
        (np.full(1280, np.nan), Span(2, 6), "no slow waves"),
    ],
)
def test_a_selection_that_cannot_be_a_template_is_refused(samples, span, message):
    with pytest.raises(ReviewerError, match=message):
        template_from(recorded(samples), span)


@pytest.mark.parametrize(
    "samples", [[], "text", [1.0] * 200, [np.nan, 1.0] * 100, [[1.0, 2.0]] * 100, [0.0, 1.0] * 9999, [10**400] * 100]
)
def test_damaged_templates_are_refused(samples):
    with pytest.raises(ReviewerError, match="templates are damaged"):
        marks(eeg(5), replace(MODEL, fitted={"templates": [{"frequency_hz": 3, "samples": samples}]}))


def test_spliced_discharges_are_found_and_background_is_left_alone():
    spliced, background = (
        score_recordings(MODEL, sorted(sample(f"eeg/{folder}").glob("*.edf"))).score
        for folder in ("spliced", "background")
    )
    assert spliced.found_count >= 48
    assert background.false_per_hour <= 2
