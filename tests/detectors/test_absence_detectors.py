"""What holds for both `wavelet` and `spikewave`."""

import subprocess
import sys
from dataclasses import replace
from statistics import median

import numpy as np
import pytest

from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.szcore import SUFFIX, read_szcore
from reviewer.kinds import ABSENCE, is_seizure
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing, edges_of, events_of, sine
from tests.support import sample

BANANA = (
    "Fp1-F7 F7-T7 T7-P7 P7-O1 Fp1-F3 F3-C3 C3-P3 P3-O1 Fz-Cz Cz-Pz Fp2-F4 F4-C4 C4-P4 P4-O2 Fp2-F8 F8-T8 T8-P8 P8-O2"
)
HEADSET = "AF3 AF4 F3 F4 F7 F8 FC5 FC6 O1 O2 P7 P8 T7 T8"


@pytest.fixture(params=["wavelet", "spikewave"])
def name(request):
    return request.param


def finds(name, recording, *edges_s):
    return edges_of(events_of(name, recording)) == pytest.approx(edges_s, abs=0.5)


@pytest.mark.parametrize("sfreq", [100, 128, 200, 250, 256, 500])
def test_a_discharge_is_found_at_any_rate(name, sfreq):
    (event,) = events_of(name, Drawing(sfreq=sfreq).add(20, 28).recording())
    assert event.span == pytest.approx((20, 28), abs=0.5)
    assert (event.kind, event.frequency_hz) == (ABSENCE, pytest.approx(3, abs=0.15))
    assert 0.5 < event.score <= 1


@pytest.mark.parametrize("labels", ["Fp1", "Fz", "Fp1 Fp2", "Fp1 Fp2 F3 F4", "AF7 AF8 TP9 TP10", HEADSET])
def test_few_or_unusual_channels_will_do(name, labels):
    assert finds(name, Drawing(labels=labels.split()).add(20, 28, uv=450).recording(), 20, 28)


@pytest.mark.parametrize("pairs", [BANANA, "Fp1-T7", "F7-Fp1", "Fp1-F7 Fp2-F8"])
def test_a_bipolar_file_will_do(name, pairs):
    assert finds(name, Drawing(noise_uv=5).add(20, 28).bipolar(pairs.split()), 20, 28)


def test_a_wearable_channel_without_an_electrode_name_will_do(name):
    assert finds(name, recording_from_array(Drawing(labels=["Fz"]).add(20, 28).samples, ["EEG 1"], 128), 20, 28)


def test_a_recording_without_eeg_is_refused_by_naming_what_is_missing(name):
    with pytest.raises(ReviewerError, match=f"{name} needs .*channel"):
        events_of(name, recording_from_array(np.ones((1, 1280)), ["ECG"], 128))


def test_a_low_voltage_discharge_is_found(name):
    assert finds(name, Drawing(noise_uv=3).add(20, 28, uv=60).recording(), 20, 28)


def test_a_seizure_that_slows_stays_one_event(name):
    assert finds(name, Drawing().add(15, 40, hz=3.8, end_hz=2.2).recording(), 15, 40)


def test_a_seizure_that_falters_stays_one_event(name):
    assert finds(name, Drawing().add(15, 21).add(21.8, 28).recording(), 15, 28)


def test_seizures_a_few_seconds_apart_stay_two(name):
    assert finds(name, Drawing().add(15, 21).add(24.5, 30).recording(), 15, 21, 24.5, 30)


def test_a_seizure_of_minutes_does_not_become_its_own_background(name):
    assert finds(name, Drawing(420, ["Fp1", "Fp2"]).add(60, 360).recording(), 60, 360)


@pytest.mark.parametrize("noise_uv", [0, 10])
def test_rhythmic_delta_is_no_seizure(name, noise_uv):
    assert finds(name, Drawing(noise_uv=noise_uv).add(20, 30, shape=sine).recording())


def test_the_threshold_follows_the_background_into_sleep(name):
    drawing = Drawing(900, ["Fp1", "Fp2"], noise_uv=4)
    drawing.samples[:, 300 * 128 :] *= 10
    assert finds(name, drawing.add(100, 106, uv=80).add(700, 706, uv=600).recording(), 100, 106, 700, 706)


@pytest.mark.parametrize("chunk_s", [1, 47.3, 130])
def test_events_do_not_depend_on_the_chunk_size(name, chunk_s):
    drawing = Drawing(400, ["Fp1", "Fp2", "T7", "T8"])
    for span in [(0, 4), (22, 27), (45, 50), (50.8, 54), (108, 135), (200, 290), (395, 400)]:
        drawing.add(*span)
    whole = detect(drawing.recording(), stock_model(name)).events
    assert len(whole) == 6
    assert detect(drawing.recording(), stock_model(name), chunk_s=chunk_s).events == whole


def test_no_event_crosses_a_gap(name):
    recording = Drawing().add(24, 36).recording([Span(0, 30), Span(30.7, 60.7)])
    first, second = events_of(name, recording)
    assert edges_of([first, second]) == pytest.approx([24, 30, 30.7, 36.7], abs=0.4)
    assert first.span.stop_s <= 30 and second.span.start_s >= 30.7


@pytest.mark.parametrize("value", [0.0, 3276.7, np.nan])
def test_a_flat_clipped_or_missing_stretch_neither_makes_nor_hides_an_event(name, value):
    drawing = Drawing(150).add(120, 126)
    drawing.samples[:, 10 * 128 : 110 * 128] = value
    drawing.row("Fp1")[:] = value
    assert finds(name, drawing.recording(), 120, 126)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_an_empty_recording_has_no_events(name, value):
    recording = recording_from_array(np.full((2, 1280), value), ["Fp1", "Fp2"], 128)
    assert finds(name, recording)
    assert stock_model(name).scan(recording).evidence(recording.span).dropped == ()


def test_a_file_of_three_seconds_is_judged(name):
    assert finds(name, Drawing(3).add(0, 3).recording(), 0, 3)
    assert finds(name, Drawing(3).recording())
    assert finds(name, Drawing(0.1).recording())


def test_a_channel_marked_bad_is_not_used(name):
    drawing = Drawing().add(20, 28, field=lambda label: label == "Fp1")
    recording = drawing.recording()
    channels = [replace(channel, bad=channel.label == "Fp1") for channel in recording.channels]
    assert finds(name, recording.with_channels(channels))


def test_evidence_passes_its_threshold_in_the_event_and_not_before(name):
    lane = stock_model(name).scan(Drawing().add(20, 28).recording()).evidence(Span(15, 25)).lanes[0]
    times_s, values = lane.curves[0].times_s, lane.curves[0].values
    assert (values[(times_s > 21) & (times_s < 25)] > lane.threshold).all()
    assert np.median(values[times_s < 19]) < lane.threshold
    assert any(span.start_s < 21 and span.stop_s >= 25 for span in lane.active)


def test_evidence_breaks_at_a_gap_and_is_empty_past_the_end(name):
    scan = stock_model(name).scan(Drawing().recording([Span(0, 30), Span(34, 64)]))
    curve = scan.evidence(Span(27, 37)).lanes[0].curves[0]
    drawn_s = curve.times_s[np.isfinite(curve.values)]
    assert drawn_s.min() < 27.3 and drawn_s.max() > 36.7 and not ((drawn_s > 30) & (drawn_s < 34)).any()
    assert np.isnan(curve.values[:-1]).sum() == 1
    for window in (Span(31, 33), Span(70, 80), Span(-10, 0)):
        assert all(curve.values.size == 0 for lane in scan.evidence(window).lanes for curve in lane.curves)


def test_evidence_names_the_check_that_dropped_a_candidate(name):
    scan = stock_model(name).scan(Drawing().add(20, 30, shape=sine).recording())
    (dropped,) = scan.evidence(Span(22, 26)).dropped
    assert "spike" in dropped.dropped_by and "needed" in dropped.reason
    assert dropped.span == pytest.approx((20, 30), abs=1)


def test_detecting_imports_no_scipy():
    code = "import reviewer.detectors.wavelet, reviewer.detectors.spikewave, reviewer.detectors.measures, sys;"
    assert subprocess.run([sys.executable, "-c", code + "sys.exit('scipy' in sys.modules)"]).returncode == 0


def scored(name, folder):
    """The edge errors of each seizure that was found, and the number of false marks."""
    errors_s, false = [], 0
    for path in find_recordings([sample(f"eeg/{folder}")]):
        truth = [one.span for one in read_szcore(path.with_name(path.stem + SUFFIX)).events if is_seizure(one.kind)]
        with open_recording(path) as recording:
            marks = [event.span for event in events_of(name, recording)]
        false += sum(not any(mark.overlap_s(span) for span in truth) for mark in marks)
        for span in truth:
            errors_s += [np.abs(np.subtract(mark, span)) for mark in marks if mark.overlap_s(span)][:1]
    return errors_s, false


def test_the_textbook_seizure_is_one_mark_with_both_edges_within_a_second(name):
    with open_recording(sample("eeg/swd/mgh_50s.edf")) as recording:
        assert edges_of(events_of(name, recording)) == pytest.approx([21.1, 45.7], abs=1)


def test_real_and_spliced_discharges_are_found(name):
    assert len(scored(name, "swd")[0]) == 3
    errors_s, _ = scored(name, "spliced")
    assert len(errors_s) >= {"wavelet": 54, "spikewave": 59}[name]
    assert median(np.ravel(errors_s)) <= 0.3


@pytest.mark.parametrize("folder", ["background", "mimics"])
def test_real_eeg_without_absences_gives_at_most_one_mark(name, folder):
    assert scored(name, folder)[1] <= 1
