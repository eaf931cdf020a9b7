"""The rules that `svm` and `pursuit` share."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy import score_recordings
from reviewer.detectors.model import stock_model
from reviewer.detectors.pursuit import pursuit_windows
from reviewer.detectors.runner import detect
from reviewer.detectors.svm import svm_windows
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE, SHORT_DISCHARGE
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.simulation import Patient, simulate_recording
from reviewer.simulation.signals import LABELS
from reviewer.spans import Span
from tests.support import sample

ELECTRODES = ["Fp1", "Fp2", "F7", "T7", "T8"]
PATIENT = Patient(seizure_s=7, short_discharges_per_hour=8, flutters_per_hour=0)
each_detector = pytest.mark.parametrize("name", ["svm", "pursuit"])
each_preset = pytest.mark.parametrize("preset", ["default", "published"])
model_of = cache(stock_model)


@cache
def simulated(sfreq=256):
    return simulate_recording(hours=0.035, seed=4, sfreq=sfreq, patient=PATIENT)


TRUTH = simulated().events
SEIZURES = [span for span, kind in TRUTH if kind == ABSENCE]


def samples(span=None, sfreq=256):
    recording = simulated(sfreq).recording
    return recording.read_many([LABELS.index(label) for label in ELECTRODES], *(span or recording.span))


def run(model, samples_uv, labels=ELECTRODES, sfreq=256, **options):
    return detect(recording_from_array(samples_uv, labels, sfreq, **options), model)


def absences(detection):
    return [event.span for event in detection.events if event.kind == ABSENCE]


def near(spans, within_s=0.4):
    return [pytest.approx(span, abs=within_s) for span in spans]


@each_detector
def test_a_new_simulated_patient_is_found_with_bounds_types_and_reasons(name):
    events = run(model_of(name), samples()).events
    assert [event.span for event in events] == near(span for span, _ in TRUTH)
    assert [event.kind for event in events] == [kind for _, kind in TRUTH]
    assert {event.kind for event in events} == {ABSENCE, SHORT_DISCHARGE}
    assert all(
        0 < event.score < 1 and "threshold" in event.reason and 2.6 < event.frequency_hz < 3.8 for event in events
    )


@each_detector
@each_preset
def test_the_real_textbook_seizure_is_found_by_a_model_that_says_it_is_simulated(name, preset):
    model = model_of(name, preset)
    with open_recording(sample("eeg/swd/mgh_50s.edf")) as recording:
        covered_s = sum(span.overlap_s(Span(21.1, 45.7)) for span in absences(detect(recording, model)))
    assert covered_s > (24 if preset == "default" else 12)
    assert "simulated EEG only" in model.trained_on


@each_detector
def test_the_default_meets_its_target_on_real_eeg(name):
    spliced = score_recordings(model_of(name), sorted(sample("eeg/spliced").glob("*.edf"))).score
    background = score_recordings(model_of(name), sorted(sample("eeg/background").glob("*.edf"))).score
    assert spliced.found_count >= 48
    assert background.false_per_hour <= 2


@each_detector
@each_preset
def test_events_do_not_depend_on_the_chunk_size(name, preset):
    recording = recording_from_array(samples(), ELECTRODES, 256)
    whole, *others = (detect(recording, model_of(name, preset), chunk_s=size).events for size in (600, 1, 37.3))
    assert whole and others == [whole, whole]


@each_detector
@pytest.mark.parametrize("sfreq", [128, 200, 250, 500])
def test_bounds_move_under_a_tenth_of_a_second_with_the_sampling_rate(name, sfreq):
    usual = absences(run(model_of(name), samples()))
    assert absences(run(model_of(name), samples(sfreq=sfreq), sfreq=sfreq)) == near(usual, 0.1)


@pytest.mark.parametrize(("name", "windows"), [("svm", svm_windows), ("pursuit", pursuit_windows)])
@pytest.mark.parametrize("sfreq", [128, 200, 250, 500])
def test_features_move_under_a_twentieth_of_their_deviation_with_the_sampling_rate(name, windows, sfreq):
    usual, other = (
        windows(simulated(rate).recording, model_of(name).parameters).table(Span(0, 126)) for rate in (256, sfreq)
    )
    assert (np.abs(other.values - usual.values).mean(axis=0) < usual.values.std(axis=0) / 20).all()


@each_detector
@each_preset
@pytest.mark.parametrize("filling", [np.nan, 0.0, 3276.7])
def test_a_dead_recording_gives_no_event_and_says_so(name, preset, filling):
    detection = run(model_of(name, preset), np.full((5, 20 * 256), filling))
    assert not detection.events
    assert "flat, missing or too short" in detection.notes[-1]


@each_detector
@pytest.mark.parametrize("filling", [np.nan, np.inf, 0.0, 3276.7])
def test_a_dead_stretch_hides_only_itself(name, filling):
    samples_uv = samples()
    start_s, stop_s = SEIZURES[0].padded(3)
    samples_uv[:2, round(start_s * 256) : round(stop_s * 256)] = filling
    samples_uv[2:, round(start_s * 256) : round(stop_s * 256)] = 0
    assert absences(run(model_of(name), samples_uv)) == near(SEIZURES[1:])


@each_detector
def test_clipped_and_low_voltage_seizures_are_found(name):
    assert absences(run(model_of(name), np.clip(samples(), -120, 120))) == near(SEIZURES)
    assert absences(run(model_of(name), samples() / 4)) == near(SEIZURES)


@each_detector
def test_no_event_crosses_a_gap(name):
    cut_s = round(SEIZURES[0].middle_s)
    segments = [Span(0, cut_s), Span(cut_s + 0.25, 126.25)]
    events = run(model_of(name), samples(), segments=segments).events
    assert [sum(event.span.overlap_s(SEIZURES[0].clipped(part)) > 1 for event in events) for part in segments] == [1, 1]
    assert not any(event.span.overlap_s(Span(cut_s, cut_s + 0.25)) for event in events)


@each_detector
@each_preset
@pytest.mark.parametrize("length_s", [0.1, 1.9, 2, 3])
def test_a_very_short_file_is_judged_where_it_can_be(name, preset, length_s):
    start_s = round(SEIZURES[0].start_s) + 1
    detection = run(model_of(name, preset), samples(Span(start_s, start_s + length_s)))
    if length_s == 3:
        assert absences(detection) == [Span(0, 3)]
    elif length_s < 2:
        assert not detection.events and "too short" in detection.notes[-1]


@each_detector
def test_one_wearable_channel_stands_in_and_is_named(name):
    fp1, _, f7, *_ = samples()
    detection = run(model_of(name), (f7 - fp1)[None], ["F7-Fp1"])
    assert absences(detection) == near(SEIZURES)
    assert "F7" in detection.notes[0] and "F7" in detection.events[0].channels[0]


@each_detector
def test_a_recording_without_a_frontal_channel_is_refused(name):
    with pytest.raises(ReviewerError, match=f"{name} needs Fp"):
        run(model_of(name), samples()[:2], ["O1", "O2"])


@each_detector
def test_an_event_of_impossible_voltage_is_dropped_and_shown_as_such(name):
    model = model_of(name).with_values({"most_uv": 50})
    recording = recording_from_array(samples(), ELECTRODES, 256)
    assert not detect(recording, model).events
    assert [event.dropped_by for event in model.scan(recording).evidence(SEIZURES[0]).dropped] == ["over 50 µV"]


@each_detector
@each_preset
def test_evidence_breaks_at_gaps_and_serves_any_window(name, preset):
    recording = recording_from_array(samples(), ELECTRODES, 256, segments=[Span(0, 6), Span(10, 130)])
    scan = model_of(name, preset).scan(recording)
    lanes = scan.evidence(Span(-2, 16)).lanes
    decision = lanes[0].curves[0]
    assert len(lanes) == 4 and all(curve.values.shape == curve.times_s.shape for lane in lanes for curve in lane.curves)
    assert decision.times_s[np.isnan(decision.values)].tolist() == [6]
    assert (np.diff(decision.times_s) > 0).all()
    for window in (Span(-20, -10), Span(7, 9), Span(500, 510)):
        assert not scan.evidence(window).lanes[0].curves[0].values.size
    seizure = Span(SEIZURES[0].start_s + 4, SEIZURES[0].stop_s + 4)
    assert any(span.overlap_s(seizure) for span in scan.evidence(seizure).lanes[0].active)


@each_detector
def test_a_model_without_training_or_of_the_other_detector_is_refused(name):
    other = model_of("svm" if name == "pursuit" else "pursuit")
    for fitted, cause in ((None, "needs a trained model"), (other.fitted, "not this detector's")):
        with pytest.raises(ReviewerError, match=cause):
            run(replace(model_of(name), fitted=fitted), samples())
