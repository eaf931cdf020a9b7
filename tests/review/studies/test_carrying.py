"""Decisions go from a study's parts into the study, and back out in each part's own time."""

from dataclasses import replace
from datetime import datetime

import pytest

from reviewer import open_recording, open_review, run_command
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.review.notices import cautions
from reviewer.review.patients import patient_of, set_patient
from reviewer.review.records import current
from reviewer.review.reported import add_to_diary
from reviewer.review.review import Review
from reviewer.review.studies.carrying import parts_notice
from reviewer.review.studies.making import OtherPatientError, make_study
from reviewer.review.studies.neighbours import continuing, files_beside
from tests.support import cut_into_parts, proposing, write_noise_edf


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / "night.edf", 600, ["Fp1", "F7"])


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
    assert (196, 206, "undecided", "") in summary(study, "second")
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
    assert parts_notice(Review(open_recording(study))) == ""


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
    assert parts_notice(Review(open_recording(study))) == ""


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
    write_noise_edf(folder / "undated.edf", 60, ["Fp1", "F7"])
    cut_into_parts(path, folder, [(0, 100)], datetime(2024, 3, 5, 9), ["days_later"])
    cut_into_parts(
        write_noise_edf(tmp_path / "x.edf", 60), folder, [(0, 60)], datetime(2024, 3, 2, 0, 5), ["other_cap"]
    )
    recording = open_recording(parts[1])
    assert {part.path for part in continuing(recording, files_beside(recording))} == {parts[0], parts[2]}


def test_a_part_that_fills_a_gap_is_neither_reviewed_nor_detected(parts, study):
    make_study(study, parts[::2])
    assert run_command("detect", study, "--detector", "wilson") == 0
    open_review(study, rater="first").declare_reviewed()
    make_study(study, parts)
    review = Review(open_recording(study), "first")
    assert review.unreviewed_spans == [(200, 400)] and "has not looked at 3 min 20 s" in " ".join(cautions(review))


def test_a_study_made_again_from_other_files_does_not_inherit_their_marks(parts, study):
    make_study(study, parts)
    with open_review(study, rater="first") as review:
        for span in ((10, 15), (210, 215)):
            review.add(*span)
        review.declare_reviewed()
    study.unlink()
    assert "a.edf is no longer part of the study" in " ".join(
        make_study(again := study.with_name("b.study"), parts[::2])
    )
    assert summary(again) == [(10, 15, "accepted", "")]
    assert open_review(again, rater="first").reviewed == [(0, 200), (450, 600)]


def test_the_diary_entries_of_the_parts_that_stay_outlast_a_part_that_leaves(parts, study):
    make_study(study, parts)
    Review(open_recording(study), "first").apply(add_to_diary([(20, "stared"), (220, "blinked"), (500, "fell")]))
    study.unlink()
    make_study(again := study.with_name("b.study"), parts[::2])
    assert [mark.span.start_s for mark in Review(open_recording(again), "first").marks] == [20, 500]


def test_an_event_decided_whole_in_the_study_is_not_doubled_by_its_half_in_a_part(parts, study):
    make_study(study, parts)
    open_review(study, rater="first").add(196, 206)
    open_review(parts[0], rater="first").add(196, 200)
    open_review(parts[1], rater="first").add(0, 6)
    make_study(study, parts)
    assert summary(study) == [(196, 206, "accepted", "")]


def test_an_undecided_half_stays_in_the_queue_beside_a_decided_one(parts, study):
    reviewed(parts[0], [(197, 200)], [])
    reviewed(parts[1], [(0, 6)], ["rejected"])
    make_study(study, parts)
    assert [mark[:3] for mark in summary(study)] == [(197, 200, "undecided"), (200, 206, "rejected")]


def test_an_earlier_part_brings_back_nothing_that_was_removed_and_doubles_nothing(parts, study):
    reviewed(parts[1], [(10, 15), (30, 35)], ["accepted", "accepted"])
    make_study(study, parts[1:])
    with open_review(study, rater="first") as review:
        review.decide("rejected", review.marks[0])
    make_study(study, parts)
    with open_review(parts[1], rater="first") as review:
        review.write_note(review.marks[1], "later")
    make_study(study, parts)
    assert summary(study) == [(210, 215, "rejected", ""), (230, 235, "accepted", "later")]


def test_a_file_that_the_user_gave_to_another_patient_is_not_added(parts, study):
    for part, name in zip(parts, ("one", "one", "other"), strict=True):
        Review(open_recording(part)).apply(set_patient(name))
    make_study(study, parts[:2])
    with pytest.raises(OtherPatientError, match=r"b\.edf"):
        make_study(study, parts[2:])


def test_a_part_without_a_patient_of_its_own_has_its_studys(parts, study):
    make_study(study, parts)
    assert {patient_of(Review(open_recording(each))) for each in (study, *parts)} == {"stay"}


def test_what_one_raters_model_proposed_in_a_part_does_not_reach_a_blind_rater_in_the_study(parts, study):
    reviewed(parts[0], [(10, 15)], [])
    edit = proposing((30, 35))
    run = replace(edit.runs[0], parameters={**edit.runs[0].parameters, "rater": "ann"})
    edit = replace(edit, put=(current(run),), runs=(run,), proposals=(replace(edit.proposals[0], run=run),))
    Review(open_recording(parts[1])).apply(edit, undoable=False)
    make_study(study, parts)
    seen = [Review(open_recording(study), rater, blind=True).marks for rater in ("ann", "bob")]
    assert [[mark.span.start_s for mark in marks] for marks in seen] == [[10, 230], [10]]
