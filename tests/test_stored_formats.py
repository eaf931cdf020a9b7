"""Files as released versions wrote them. Never regenerate one: add a folder for the new version beside it."""

import shutil
import struct
from pathlib import Path

import pytest

from reviewer.detectors.model import read_model
from reviewer.detectors.runner import detect
from reviewer.dsp.montages import read_montage
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.state.montage_library import MontageLibrary
from reviewer.gui.shell.state.place import Place
from reviewer.gui.shell.state.view import View
from reviewer.preferences import Preferences
from reviewer.recording.opening import open_recording
from reviewer.review.patients import patient_of
from reviewer.review.review import Review
from reviewer.simulation import simulate_recording
from reviewer.video.clips import clips_of

VERSION_1 = Path(__file__).parent / "fixtures" / "format-1"


def write_recording(path):
    """Byte by byte, since the review knows it by its fingerprint."""
    fields = [
        ("0", 8),
        ("X", 80),
        ("X", 80),
        ("02.03.24", 8),
        ("23.59.00", 8),
        (768, 8),
        ("", 44),
        (120, 8),
        (1, 8),
        (2, 4),
    ]
    fields += [("Fp1", 16), ("X1", 16)]
    for field in [("", 80), ("uV", 8), (-500, 8), (500, 8), (-500, 8), (500, 8), ("", 80), (64, 8), ("", 32)]:
        fields += [field] * 2
    samples = [index * index % 101 - 50 for index in range(120 * 128)]
    header = "".join(str(value).ljust(width) for value, width in fields)
    path.write_bytes(header.encode() + struct.pack(f"<{len(samples)}h", *samples))
    return path


def test_a_review_opens_whole_with_its_history(tmp_path):
    shutil.copyfile(VERSION_1 / "review.sqlite", tmp_path / "a.edf.review.sqlite")
    review = Review(open_recording(write_recording(tmp_path / "a.edf")), "first")
    assert [(mark.span, mark.state, mark.kind, mark.note) for mark in review.marks] == [
        ((10.5, 15.25), "accepted", "absence", "starrt, 凝视"),
        ((30, 34), "rejected", "absence", ""),
        ((50, 55), "undecided", "absence", ""),
        ((70, 90), "accepted", "hyperventilation", ""),
    ]
    proposal = review.marks[0].proposals[0]
    assert (proposal.span, proposal.score, proposal.run.parameters["slow_threshold"]) == ((10, 15), 0.8, 0.05)
    assert [(opinion.rater, opinion.state) for opinion in review.marks[2].opinions] == [("second", "unsure")]
    assert (review.reviewed_spans, review.recording.channels[1].electrode, patient_of(review)) == (
        [(0, 60)],
        "T7",
        "p1",
    )
    (clip,) = clips_of(review, ())
    assert (clip.path, clip.camera, clip.start_s) == (tmp_path / "a.mp4", "bed", 2.5)
    while review.undo():
        pass
    assert [mark.state for mark in review.marks] == ["undecided"]


@pytest.mark.parametrize("path", sorted(VERSION_1.glob("model-*.json")), ids=lambda path: path.stem)
def test_a_model_opens_and_finds_absences(path):
    simulation = simulate_recording(hours=0.1, seed=1, sfreq=128)
    found = detect(simulation.recording, read_model(path)).events
    longest = max(simulation.events, key=lambda event: event.span.duration_s)
    assert any(event.span.overlap_s(longest.span) for event in found)


def test_a_montage_opens():
    montage = read_montage(VERSION_1 / "home" / "montages" / "mine.json")
    assert (montage.name, montage.chains) == ("Mine", ((("Fp1", "T7"),), (("C3", "Avg"), ("C4", "Lap"))))


def test_settings_and_the_place_are_kept(tmp_path, user_home):
    shutil.copytree(VERSION_1 / "home", user_home, dirs_exist_ok=True)
    preferences, view = Preferences(), View(open_recording(write_recording(tmp_path / "a.edf")))
    library = MontageLibrary(preferences)
    Place("a").restore(view, library.montages)
    assert (view.window, view.sensitivity, view.filters.notch_hz, view.montage) == (
        (20, 35),
        20,
        50,
        library.on_key("F6"),
    )
    assert DetectorChoice(preferences).model("wavelet").parameters.shortest_s == 3
    assert Review(view.recording).rater == "first"
