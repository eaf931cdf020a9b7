from dataclasses import replace

import numpy as np
import pytest

from reviewer.detectors import usable
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.usable import measure_usability, usability_of
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing
from tests.support import sample

RNG = np.random.default_rng(0)
FAULTS = {
    "zero": (usable.FLAT, lambda samples, _: 0),
    "missing": (usable.FLAT, lambda samples, _: np.nan),
    "at the limit": (usable.SATURATED, lambda samples, _: 3200),
    "clipped": (usable.SATURATED, lambda samples, _: np.clip(samples * 300, -800, 800)),
    "mains": (usable.DISCONNECTED, lambda x, t: x / 4 + RNG.normal(0, 3000, (len(x), 1)) * np.sin(314 * t)),
    "amplifier noise": (usable.DISCONNECTED, lambda samples, _: RNG.normal(0, 0.4, samples.shape)),
    "movement": (usable.ARTEFACT, lambda samples, _: samples * 150),
    "muscle": (usable.ARTEFACT, lambda samples, _: RNG.normal(0, 200, samples.shape)),
}


@pytest.mark.parametrize("labels", [TEN_TWENTY, ["Fp1"]], ids=["full", "single"])
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_found_with_its_cause(labels, fault):
    cause, change = FAULTS[fault]
    drawing, part = Drawing(150, labels), slice(110 * 128, 130 * 128)
    drawing.samples[:, part] = change(drawing.samples[:, part], drawing.times_s[part])
    found = measure_usability(drawing.recording())
    assert found.unusable == ((Span(110, 130), cause),)
    assert (found.unusable_s, found.cause_at(120), found.cause_at(130)) == (20, cause, "")


def test_a_huge_seizure_mains_and_a_brief_pop_are_usable():
    drawing = Drawing(sfreq=256).add(20, 40, uv=1000)
    drawing.samples += RNG.uniform(0, 300, (19, 1)) * np.sin(2 * np.pi * 60 * drawing.times_s)
    drawing.samples[:, 50 * 256 : 51 * 256] *= 100
    assert measure_usability(drawing.recording()).unusable == ()


def test_one_dead_electrode_is_named_though_its_pair_still_shows_a_trace():
    drawing = Drawing()
    drawing.row("F3")[30 * 128 :] = 0
    found = measure_usability(drawing.recording())
    assert found.unusable == ()
    assert [item for item in found.faulty_s if item[1]] == [("F3-P3", 30)]


def test_a_stretch_ends_at_a_gap_at_any_rate():
    recording = recording_from_array(np.zeros((1, 5208)), ["Fz"], 173.6, segments=[Span(0, 12.5), Span(20, 37.5)])
    assert [span for span, _ in measure_usability(recording).unusable] == list(recording.segments)


@pytest.mark.parametrize("earlier_s", [10, 21, 30, 40, 50])
def test_a_recording_that_grew_gives_the_same_from_its_new_part(earlier_s):
    drawing = Drawing(labels=["Fz"])
    drawing.samples[:, 20 * 128 : 40 * 128] = 0
    earlier = measure_usability(recording_from_array(drawing.samples[:, : earlier_s * 128], ["Fz"], 128))
    whole = measure_usability(drawing.recording())
    drawing.samples[:, : 5 * 128] = 0
    assert measure_usability(drawing.recording(), earlier=earlier) == whole


def test_nothing_is_usable_without_a_good_channel():
    recording = Drawing(10, ["Fz"]).recording()
    found = usability_of(recording.with_channels([replace(recording.channels[0], bad=True)]))
    assert found.unusable == ((Span(0, 10), usable.NO_CHANNEL),)


def test_the_cache_gives_the_same_and_follows_channel_corrections(monkeypatch):
    with open_recording(sample("eeg/everyday/headset_21.edf")) as recording:
        first = usability_of(recording)
        assert first.unusable
        assert usability_of(recording.with_channels([replace(c, bad=True) for c in recording.channels])) != first
        monkeypatch.delattr(usable, "measure_usability")
        assert usability_of(recording) == first


def test_the_default_detector_says_that_it_saw_nothing():
    drawing = Drawing(300)
    drawing.samples[:, 100 * 128 : 220 * 128] = np.nan
    (note,) = detect(drawing.recording(), stock_model("spikewave")).notes
    assert note.startswith("Part of the EEG is flat")


def test_noise_over_one_whole_hemisphere_is_unusable_since_it_hides_a_seizure_from_the_detector():
    drawing = Drawing(120).add(50, 60)
    for label in ("Fp1", "F3", "F7", "T7"):
        drawing.row(label)[40 * 128 : 80 * 128] = drawing.rng.normal(0, 300, 40 * 128)
    assert measure_usability(drawing.recording()).unusable == ((Span(40, 80), usable.ARTEFACT),)
