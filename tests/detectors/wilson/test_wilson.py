from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from benchmarks.accuracy import score_recordings
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.wilson.rhythm import rhythm_by_epoch
from reviewer.detectors.wilson.stages import WilsonParameters, amplitudes_of, ratios_of
from reviewer.errors import ReviewerError
from reviewer.kinds import OTHER_SEIZURE
from reviewer.learning.blocks import blocks_of
from reviewer.learning.refits.registry import refit_for
from reviewer.progress import no_progress
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.spans import Span
from tests.learning.labelled import labelled
from tests.support import sample

MODEL = stock_model("wilson")


def eeg(duration_s, *seizures, channels=6, involved=4, sfreq=128):
    """Noise, with a 7 Hz rhythm in the first `involved` channels during each seizure."""
    samples = np.random.default_rng(0).normal(0, 10, (channels, round(duration_s * sfreq)))
    times_s = np.arange(samples.shape[1]) / sfreq
    for start_s, stop_s in seizures:
        samples[:involved] += 80 * np.sin(2 * np.pi * 7 * times_s) * ((times_s >= start_s) & (times_s < stop_s))
    return samples


def recorded(samples, sfreq=128, **options):
    return recording_from_array(samples, TEN_TWENTY[: len(samples)], sfreq, **options)


def marks(samples, model=MODEL, **options):
    return [event.span for event in detect(recorded(samples, **options), model).events]


def test_the_amplitude_is_the_mean_absolute_difference_of_each_second():
    samples = eeg(4, channels=1)[:, :385]
    samples[0, 140:150] = samples[0, 270:] = np.nan
    steps = [abs(samples[0, index + 1] - samples[0, index]) for index in range(256)]
    expected = [128 * np.mean(steps[:128]), 128 * np.nanmean(steps[128:]), np.nan]
    assert amplitudes_of(samples, 128)[0] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("preset", ["default", "published"])
def test_a_sine_travels_four_times_its_height_a_cycle_and_mains_is_removed(preset):
    times_s = np.arange(20 * 500) / 500
    samples = sum(50 * np.sin(2 * np.pi * hz * times_s) for hz in (3, 50, 60))
    scan = stock_model("wilson", preset).scan(recorded(samples[None], 500))
    assert scan.amplitudes(Span(0, 20), range(5, 15)) == pytest.approx(4 * 50 * 3, rel=0.01)


def test_ratios_are_those_of_the_method_followed_epoch_by_epoch():
    amplitudes = np.random.default_rng(1).lognormal(5, 0.35, (6, 400))
    amplitudes[:5, 120:200] *= 3
    ratios = ratios_of(amplitudes, WilsonParameters())
    seizure = (ratios >= 1.8).sum(axis=0) >= 4
    for epoch in range(50, 400):
        background = [before for before in range(epoch - 15) if not seizure[before]][-25:]
        assert ratios[:, epoch] == pytest.approx(amplitudes[:, epoch] / np.median(amplitudes[:, background], axis=1))
    assert seizure.sum() > 50


def test_a_seizure_is_marked_with_its_channels_and_the_reason():
    (event,) = detect(recorded(eeg(100, (60, 70))), MODEL).events
    assert (event.span, event.kind, event.channels) == (Span(60, 70), OTHER_SEIZURE, TEN_TWENTY[:4])
    assert "at least 4 channels" in event.reason
    assert "threshold 1.8" in event.reason


def test_three_channels_are_too_few_unless_no_others_have_a_signal():
    samples = eeg(100, (60, 70), involved=3)
    assert marks(samples) == []
    samples[3:5], samples[5] = 7.0, np.nan
    assert marks(samples) == marks(samples[:1]) == [Span(60, 70)]
    assert "only 1 channel" in detect(recorded(samples[:1]), MODEL).notes[0]


def test_a_long_seizure_does_not_become_its_own_background():
    assert marks(eeg(1300, (700, 1250), channels=4)) == [Span(700, 1250)]


def test_a_lasting_change_of_level_becomes_the_background_after_the_hold():
    (mark,) = marks(eeg(1500, (500, 1500), channels=4), MODEL.with_values({"hold_s": 120}))
    assert mark == pytest.approx(Span(500, 500 + 120 + 15), abs=2)


@pytest.mark.parametrize("seizure", [Span(0, 30), Span(10, 18), Span(30, 110)])
def test_a_seizure_in_the_first_forty_seconds_is_found(seizure):
    assert marks(eeg(120, seizure)) == [seizure]


def test_only_the_published_preset_keeps_single_epochs():
    samples = eeg(100, (60, 61))
    samples[:, 60 * 128 : 61 * 128] *= 2
    assert (marks(samples), marks(samples, stock_model("wilson", "published"))) == ([], [Span(60, 61)])


@pytest.mark.parametrize("value", [0.0, 3000.0, np.nan])
@pytest.mark.parametrize("dead", [Span(0, 100), Span(50, 100), Span(50, 800)])
def test_a_flat_clipped_or_missing_stretch_is_neither_seizure_nor_background(value, dead):
    seizure = Span(dead.stop_s + 50, dead.stop_s + 60)
    samples = eeg(dead.stop_s + 100, seizure, channels=4)
    samples[:, dead.start_s * 128 : dead.stop_s * 128] = value
    assert marks(samples) == [seizure]


def test_a_seizure_is_cut_at_a_gap_and_resumes_with_the_first_whole_second():
    segments = [Span(0, 70.5), Span(200.25, 279.75)]
    assert marks(eeg(150, (60, 80.25)), segments=segments) == [Span(60, 70.5), Span(201, 210)]


def test_three_seconds_give_no_mark_and_a_note():
    detection = detect(recorded(eeg(3, (0, 3))), MODEL)
    assert detection.events == ()
    assert "too short" in detection.notes[0]


def test_a_recording_without_good_eeg_is_refused():
    recording = recording_from_array(eeg(10, channels=2), ["ECG", "Fz"], 128)
    with pytest.raises(ReviewerError, match="needs a good EEG channel"):
        detect(recording.with_channels([recording.channels[0], replace(recording.channels[1], bad=True)]), MODEL)


@pytest.mark.parametrize("preset", ["default", "published"])
def test_the_chunk_size_changes_nothing(preset):
    with open_recording(sample("eeg/other_seizures/chb01_03.edf")) as recording:
        first, second = (detect(recording, stock_model("wilson", preset), chunk_s=size).events for size in (33.3, 4000))
    assert first == second != ()


@pytest.mark.parametrize("sfreq", [128, 200, 250, 256, 500])
def test_the_sampling_rate_moves_the_ratios_by_under_two_percent(sfreq):
    with open_recording(sample("eeg/swd/mgh_50s.edf")) as original:
        other = recorded(resample_poly(original.read_many(range(19), 0, 50), sfreq, 200, axis=1, padtype="line"), sfreq)
        expected, found = (MODEL.scan(item).ratios(item.span, range(1, 49)) for item in (original, other))
        assert found == pytest.approx(expected, rel=0.02)
        assert [event.span for event in detect(other, MODEL).events] == [detect(original, MODEL).events[0].span]


def test_a_page_of_evidence_agrees_with_the_detection_deep_inside_a_seizure():
    recording = recorded(eeg(1400, (900, 1305), (1308, 1310)))
    (event,) = detect(recording, MODEL).events
    evidence = MODEL.scan(recording).evidence(Span(1299, 1309))
    ratio, channels, rhythm = evidence.lanes
    assert rhythm.active == (event.span.clipped(Span(1299, 1309)),)
    assert ratio.active == (event.span.clipped(Span(1299, 1309)), Span(1308, 1309))
    assert channels.curves[0].values[:20:2].tolist() == [4] * 6 + [0] * 3 + [4]
    assert np.array_equal(ratio.curves[0].values >= ratio.threshold, channels.curves[0].values >= channels.threshold)
    assert [(item.span, item.dropped_by) for item in evidence.dropped] == [(Span(1308, 1310), "shorter than 4 s")]


@pytest.mark.parametrize("window", [Span(-5, 5), Span(25.5, 45.5), Span(32, 38), Span(65, 90), Span(500, 510)])
def test_evidence_is_drawn_only_where_there_is_eeg(window):
    recording = recorded(eeg(60), segments=[Span(0, 30), Span(40, 70)])
    curve = MODEL.scan(recording).evidence(window).lanes[0].curves[0]
    drawn_s = np.diff(curve.times_s)[np.isfinite(np.diff(curve.values))].sum()
    assert drawn_s == pytest.approx(sum(window.overlap_s(segment) for segment in recording.segments), abs=1)


@pytest.mark.parametrize(("folder", "least"), [("other_seizures", 2), ("spliced", 48)])
def test_real_seizures_are_found(folder, least):
    assert score_recordings(MODEL, sorted(sample(f"eeg/{folder}").glob("*.edf"))).score.found_count >= least


def verdicts(samples):
    recording = recorded(samples)
    return [event.dropped_by for event in MODEL.scan(recording).candidates(recording.span, recording.span)]


def test_movement_without_rhythm_is_kept_only_by_the_published_preset():
    samples = eeg(100)
    samples[:, 60 * 128 : 75 * 128] *= 5
    assert verdicts(samples) == ["no lasting rhythm"]
    assert marks(samples, stock_model("wilson", "published")) == [Span(60, 75)]


@pytest.mark.parametrize(("end_hz", "verdict"), [(12, "alpha that does not evolve"), (7, "")])
def test_a_rhythm_at_the_rate_of_alpha_must_evolve(end_hz, verdict):
    samples = eeg(100)
    samples[:, 60 * 128 : 80 * 128] += 80 * np.sin(2 * np.pi * np.cumsum(np.linspace(12, end_hz, 20 * 128)) / 128)
    assert verdicts(samples) == [verdict]


def test_a_page_takes_the_verdict_from_rhythm_that_lies_off_it():
    samples = eeg(300, (200, 215))
    samples[:, 100 * 128 : 200 * 128] *= 5
    assert marks(samples) == [Span(100, 215)]
    assert MODEL.scan(recorded(samples)).evidence(Span(110, 120)).dropped == ()


@pytest.mark.parametrize("hz", [2, 4, 8])
def test_the_rate_and_likeness_of_a_sine_are_known(hz):
    likeness, rates_hz = rhythm_by_epoch(np.sin(2 * np.pi * hz * np.arange(10 * 128) / 128)[None], 128)[:, 0]
    assert (likeness, rates_hz) == (pytest.approx([1] * 6, abs=0.02), pytest.approx([hz] * 6))


def test_retraining_gives_up_no_seizure_to_avoid_movement_that_the_rhythm_check_drops_anyway():
    samples = eeg(2400, (100, 120), involved=6)
    for start_s in range(200, 2390, 30):
        samples[:, start_s * 128 : (start_s + 6) * 128] *= 7
    recording, refit = recording_from_array(samples, TEN_TWENTY[:6], 128), refit_for(MODEL, 0)
    measure, blocks = refit.measurer(recording), blocks_of([labelled(recording, [(100, 120)])])
    model = refit.fit({block: measure(block) for block in blocks}, no_progress).model
    assert [event.span for event in detect(recording, model).events] == [(100, 120)]
