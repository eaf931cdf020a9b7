"""Files as released versions wrote them. Never regenerate one: add a folder for the new version beside it."""

import json
import shutil
import struct
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from reviewer.detectors.model import read_model, stock_model
from reviewer.detectors.runner import detect
from reviewer.dsp.montages import read_montage
from reviewer.exchange.dataset.members import Pseudonyms
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.state.montage_library import MontageLibrary
from reviewer.gui.shell.state.place import Place
from reviewer.gui.shell.state.view import View
from reviewer.preferences import Preferences
from reviewer.recording.opening import open_recording
from reviewer.report.settings import ReportSettings, kept_settings
from reviewer.review import edits
from reviewer.review.notices import cautions
from reviewer.review.patients import patient_of
from reviewer.review.raters.consensus import overtaken_count
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review
from reviewer.simulation import simulate_recording
from reviewer.spans import Span
from reviewer.video.clips import clips_of
from tests.detectors.drawn_eeg import Drawing

VERSION_1 = Path(__file__).parent / "fixtures" / "format-1"


def write_recording(path, day="02.03.24", time="23.59.00", modulus=101):
    """Byte by byte, since the review knows it by its fingerprint."""
    fields = [
        ("0", 8),
        ("X", 80),
        ("X", 80),
        (day, 8),
        (time, 8),
        (768, 8),
        ("", 44),
        (120, 8),
        (1, 8),
        (2, 4),
    ]
    fields += [("Fp1", 16), ("X1", 16)]
    for field in [("", 80), ("uV", 8), (-500, 8), (500, 8), (-500, 8), (500, 8), ("", 80), (64, 8), ("", 32)]:
        fields += [field] * 2
    samples = [index * index % modulus - 50 for index in range(120 * 128)]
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


def stored_review(folder, fixture, rater="first"):
    shutil.copyfile(fixture, folder / "a.edf.review.sqlite")
    return Review(open_recording(write_recording(folder / "a.edf")), rater)


def test_reading_a_format_1_review_leaves_its_file_as_it_is_and_editing_keeps_a_copy(tmp_path, user_home):
    original = (VERSION_1 / "review.sqlite").read_bytes()
    review = stored_review(tmp_path, VERSION_1 / "review.sqlite")
    marks = review.marks
    assert review.path.read_bytes() == original
    review.apply(edits.declare_reviewed(review, Span(60, 70)))
    assert Review(review.recording, "first").marks == marks
    (kept,) = (user_home / "backups").glob("*set-aside*")
    assert replace(review.location.store, path=kept).is_older_format()


def test_proposals_that_format_1_hid_come_back_undecided_and_the_user_is_told(tmp_path):
    """Format 1 showed only the four decided marks. An edge had been dragged over 14-19 s and back."""
    review = stored_review(tmp_path, VERSION_1 / "review-hidden.sqlite")
    assert [(mark.span, mark.state) for mark in review.marks if mark.decision] == [
        ((5, 10), "accepted"),
        ((29, 43), "accepted"),
        ((60, 60.5), "rejected"),
        ((80, 84), "accepted"),
    ]
    returned = [(14, 19), (30, 34), (38, 42), (57, 65)]
    assert [mark.span for mark in review.marks if not mark.decision] == returned
    assert [mark.span for mark in review.returned_marks] == returned
    assert "wrongly hid 4 proposals" in " ".join(cautions(review))
    review.apply(edits.decide(review, review.returned_marks, State.REJECTED))
    assert cautions(review) == []
    while review.undo():
        pass
    assert [mark.decision for mark in review.marks] == [None] * 7


def test_the_settings_of_format_1_are_parted_among_their_authors_with_each_ones_undo(tmp_path):
    first = stored_review(tmp_path, VERSION_1 / "review-raters.sqlite")
    second, consensus = Review(first.recording, "second", blind=True), first.seen_by(CONSENSUS)
    assert kept_settings(first) == ReportSettings(4, "By the first.", "2024-03-01 drug")
    assert kept_settings(second).text == ""
    assert ([mark.state for mark in consensus.marks], cautions(consensus)) == (["accepted"], [])
    while first.undo():
        pass
    assert [(channel.bad, channel.stated_unit) for channel in first.recording.channels] == [
        (False, "uV"),
        (False, "mV"),
    ]
    assert second.redo() and [mark.span for mark in second.marks] == [(10, 15), (40, 45)]
    consensus.refresh()
    assert "bring the consensus up to date" in " ".join(cautions(consensus))


def test_a_split_in_format_1_hides_nothing_and_an_adjudicators_own_ruling_stands(tmp_path):
    """A mark was stretched over 20-25 s and split. Both raters accepted 50-55 s, and the consensus rejected it."""
    review = stored_review(tmp_path, VERSION_1 / "review-split.sqlite")
    assert [mark.span for mark in review.returned_marks] == [(20, 25)]
    assert overtaken_count(review.seen_by(CONSENSUS)) == 0
    review.undo()
    assert overtaken_count(review.seen_by(CONSENSUS)) == 1


def test_a_format_2_review_opens_whole_with_its_history(tmp_path):
    review = stored_review(tmp_path, VERSION_1.with_name("format-2") / "review.sqlite")
    assert [(mark.span, mark.state, mark.kind, mark.note) for mark in review.marks] == [
        ((10, 15), "accepted", "absence", ""),
        ((30, 34), "undecided", "absence", ""),
        ((50, 50), "accepted", "note", "coughs"),
    ]
    assert (review.marks[0].decision.channels, review.marks[0].decision.signs) == (("Fp1",), ("staring",))
    assert (review.recording.channels[1].stated_unit, kept_settings(review)) == ("mV", ReportSettings(4, "Typical."))
    while review.undo():
        pass
    assert (review.contents.decisions, kept_settings(review)) == ({}, None)


@pytest.mark.parametrize("path", sorted(VERSION_1.parent.glob("*/model-*.json")), ids=lambda p: p.parent.name + p.stem)
def test_a_model_opens_and_finds_absences(path):
    simulation = simulate_recording(hours=0.1, seed=1, sfreq=128)
    found = detect(simulation.recording, read_model(path)).events
    longest = max(simulation.events, key=lambda event: event.span.duration_s)
    assert any(event.span.overlap_s(longest.span) for event in found)


def test_a_model_of_format_1_is_everyones_and_one_of_format_2_knows_its_patient_and_their_cycle():
    first, second = (read_model(VERSION_1.with_name(f"format-{n}") / "model-spikewave.json") for n in (1, 2))
    assert not first.belongs_to_another("anyone")
    assert (second.belongs_to_another("SIM1"), second.belongs_to_another("anyone")) == (False, True)
    simulation = simulate_recording(hours=0.1, seed=1, sfreq=128)
    match = second.scan(simulation.recording).evidence(simulation.events[0].span).lanes[1]
    assert (match.title, len(match.active)) == ("Match", 1)


def test_a_wilson_model_or_run_from_before_the_rhythm_check_still_marks_what_has_no_rhythm():
    drawing, model = Drawing(200), read_model(VERSION_1 / "model-wilson.json")
    drawing.samples[:, 100 * 128 : 120 * 128] += drawing.rng.normal(0, 100, (19, 20 * 128))
    recording = drawing.recording()
    assert not detect(recording, stock_model("wilson")).events
    stored = json.loads((VERSION_1 / "model-wilson.json").read_text())["model"]["parameters"]
    run = SimpleNamespace(detector="wilson", model_id="", parameters=stored)
    for each in (model, DetectorChoice(Preferences()).model_of_run(run)):
        assert [event.span for event in detect(recording, each).events] == [(100, 120)]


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


def test_a_study_opens_with_its_review(tmp_path):
    write_recording(tmp_path / "a.edf")
    write_recording(tmp_path / "b.edf", "03.03.24", "00.02.00", 103)
    shutil.copy(VERSION_1 / "stay.study", tmp_path)
    shutil.copy(VERSION_1.with_name("format-2") / "review-study.sqlite", tmp_path / "stay.study.review.sqlite")
    review = Review(open_recording(tmp_path / "stay.study"), "first")
    assert (list(review.recording.gaps), review.recording.duration_s) == ([(120, 180)], 300)
    assert ([(mark.span, mark.state) for mark in review.marks], cautions(review)) == ([((190, 195), "accepted")], [])


def test_a_table_opens_as_it_was_answered_for(tmp_path, user_home):
    shutil.copytree(VERSION_1 / "home", user_home, dirs_exist_ok=True)
    (tmp_path / "t.csv").write_bytes("".join(f"{n % 7},{n % 5}\n" for n in range(4000)).encode())
    recording = open_recording(tmp_path / "t.csv")
    assert (recording.duration_s, [channel.electrode for channel in recording.channels]) == (20, ["Fp1", "Fp2"])
    assert recording.read(0, 0, 0.02).tolist() == [0, 1000, 2000, 3000]


def test_a_patient_keeps_the_pseudonym_of_earlier_datasets(user_home):
    shutil.copytree(VERSION_1 / "home", user_home, dirs_exist_ok=True)
    assert Pseudonyms().subject("p1") == "sub-165a268121"
