"""Decisions go from a study's parts into the study, and back out in each part's own time."""

from datetime import datetime

import pytest

from reviewer import open_recording, open_review, run_command
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.review.notices import cautions
from reviewer.review.review import Review
from reviewer.review.studies.making import make_study
from reviewer.review.studies.neighbours import continuing, files_beside
from tests.support import cut_into_parts, proposing, write_noise_edf


@pytest.fixture
def parts(path, tmp_path_factory):
    return cut_into_parts(path, tmp_path_factory.mktemp("parts"), [(0, 200), (200, 400), (450, 600)])


@pytest.fixture
def study(parts):
    return parts[0].with_name("stay.study")


def summary(path, rater="first"):
    with open_review(path, rater=rater) as review:
        return [(*mark.span, mark.state.value, mark.note) for mark in review.marks]


def reviewed(part, proposed, decided):
    Review(open_recording(part)).apply(proposing(*proposed), undoable=False)
    with open_review(part, rater="first") as review:
        for mark, state in zip(review.marks, decided, strict=False):
            review.decide(state, mark)
        review.declare_reviewed()


def test_decisions_proposals_and_reviewed_time_come_along_and_an_event_across_a_join_is_one(parts, study):
    reviewed(parts[0], [(10, 15), (196, 200)], ["rejected", "accepted"])
    reviewed(parts[1], [(0, 6), (10, 15)], ["accepted"])
    before = parts[0].with_name("c.edf.review.sqlite").read_bytes()
    make_study(study, parts)
    assert summary(study) == [(10, 15, "rejected", ""), (196, 206, "accepted", ""), (210, 215, "undecided", "")]
    assert [mark[:3] for mark in summary(study, "second")][1] == (196, 206, "undecided")
    assert open_review(study, rater="first").reviewed == [(0, 400)]
    assert parts[0].with_name("c.edf.review.sqlite").read_bytes() == before


def test_later_edits_on_either_side_are_kept_and_until_then_the_study_says_what_it_lacks(parts, study):
    reviewed(parts[1], [(10, 15), (30, 35), (50, 55)], ["accepted", "accepted"])
    make_study(study, parts)
    with open_review(study, rater="first") as review:
        review.decide("rejected", review.marks[0])
    with open_review(parts[1], rater="first") as review:
        review.write_note(review.marks[1], "stares")
        review.decide("unsure", review.marks[2])
    assert "latest edits made in a.edf" in " ".join(cautions(Review(open_recording(study))))
    make_study(study, parts)
    assert summary(study) == [(210, 215, "rejected", ""), (230, 235, "accepted", "stares"), (250, 255, "unsure", "")]
    assert cautions(Review(open_recording(study))) == []


def test_a_later_part_keeps_the_review_with_its_undo_and_an_earlier_one_moves_its_marks(parts, study):
    make_study(study, parts[1:2])
    with open_review(study, rater="first") as review:
        review.add(10, 15, note="own")
    reviewed(parts[2], [(5, 9)], ["accepted"])
    make_study(study, parts[2:])
    assert Review(open_recording(study), "first").undo_label == "Add mark"
    assert summary(study) == [(10, 15, "accepted", "own"), (255, 259, "accepted", "")]
    assert "now begins with c.edf" in " ".join(make_study(study, parts[:1]))
    assert summary(study) == [(210, 215, "accepted", "own"), (455, 459, "accepted", "")]
    assert cautions(Review(open_recording(study))) == []


def test_marks_are_exported_for_each_part_in_its_own_time(parts, study, tmp_path, capsys):
    make_study(study, parts)
    with open_review(study) as review:
        for span in ((196, 206), (460, 470)):
            review.add(*span)
    assert run_command("export", study, "--format", "szcore", "--per-part", "--out", tmp_path / "out") == 0
    spans = {
        name: [each.span for each in read_szcore(tmp_path / "out" / f"{name}_events.tsv").events] for name in "cab"
    }
    assert spans == {"c": [(196, 200)], "a": [(0, 6)], "b": [(10, 20)]}
    assert "cut at the join: 1" in capsys.readouterr().err


def test_only_files_that_continue_a_recording_are_its_neighbours(path, parts, tmp_path):
    folder = parts[0].parent
    write_noise_edf(folder / "undated.edf", 60, ["Fp1", "Fp2"], 32)
    cut_into_parts(path, folder, [(0, 100)], datetime(2024, 3, 5, 9), ["days_later"])
    cut_into_parts(
        write_noise_edf(tmp_path / "x.edf", 60), folder, [(0, 60)], datetime(2024, 3, 2, 0, 5), ["other_cap"]
    )
    recording = open_recording(parts[1])
    assert {part.path for part in continuing(recording, files_beside(recording))} == {parts[0], parts[2]}
