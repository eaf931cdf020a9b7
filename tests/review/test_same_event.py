"""No edit takes an event out of the queue that the rater did not decide. The recording is real, with ten absences."""

import shutil

import pytest

from reviewer import run_command
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.exchange.marks.importing import plan_import
from reviewer.recording.opening import open_recording
from reviewer.report.findings import findings_of
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import proposing, sample

DAY = "eeg/spliced/mgh_50s_day1.edf"


@pytest.fixture(scope="module")
def absences():
    with open_recording(sample(DAY)) as recording:
        spans = [event.span for event in detect(recording, stock_model("spikewave")).events]
    assert len(spans) == 10
    return [Span(round(start_s, 3), round(stop_s, 3)) for start_s, stop_s in spans]


@pytest.fixture
def review(tmp_path):
    return Review(open_recording(shutil.copyfile(sample(DAY), tmp_path / "day.edf")), "first")


def undecided(review):
    return [mark.span for mark in review.marks_in_state(State.UNDECIDED)]


def test_an_edge_dragged_over_the_next_proposal_and_back_leaves_it_in_the_queue(review, absences):
    review.apply(proposing(*absences))
    review.apply(edits.move(review, review.marks[0], Span(absences[0].start_s, absences[1].stop_s + 1)))
    assert absences[1] in undecided(review)
    review.apply(edits.move(review, review.marks[0], absences[0]))
    assert undecided(review) == absences
    review.apply(proposing(*(span.padded(0.1) for span in absences)))
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    assert len(findings_of(review, 3).absences) == 10


@pytest.mark.parametrize("kind", ["artefact", "hyperventilation"])
def test_a_mark_drawn_over_two_proposals_and_retyped_leaves_both(review, absences, kind):
    review.apply(proposing(*absences))
    (change,) = review.apply(edits.add(review, Span(absences[0].start_s - 1, absences[1].stop_s + 1), "absence"))
    review.apply(edits.retype(review, [review.mark_list.by_id[change.after.id]], kind))
    assert undecided(review) == absences


def test_a_rejected_half_second_does_not_hide_an_absence_that_is_proposed_later(review):
    review.apply(proposing((103, 103.5)))
    review.apply(edits.decide(review, review.marks, State.REJECTED))
    review.apply(proposing((100, 108)))
    assert undecided(review) == [(100, 108)]


@pytest.mark.parametrize("drawn", [False, True])
def test_a_slight_overlap_does_not_fold_a_long_proposal_into_a_short_mark(review, drawn):
    review.apply(edits.add(review, Span(100, 101), "absence") if drawn else proposing((100, 101)))
    review.apply(proposing((100.95, 109.95), detector="wilson"))
    review.apply(edits.decide(review, review.marks[:1], State.REJECTED))
    assert undecided(review) == [(100.95, 109.95)]


def test_a_mark_keeps_its_id_when_detectors_run_and_when_it_is_decided(review, absences):
    review.apply(proposing(*absences, detector="wilson"))
    ids = [mark.id for mark in review.marks]
    review.apply(proposing(*(span.padded(0.3) for span in absences), detector="spikewave"))
    review.apply(proposing(*(span.padded(0.5) for span in absences), detector="wilson"))
    assert [mark.id for mark in review.marks] == ids
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    assert [mark.id for mark in Review(review.recording, "first").marks] == ids


def test_an_import_answers_the_same_event_and_no_other(review, tmp_path):
    review.apply(proposing((100, 108), (200, 209)))
    (tmp_path / "marks.tsv").write_text("onset\tduration\teventType\n100.5\t7\tsz\n200\t1\tsz\n")
    review.apply(plan_import(review, tmp_path / "marks.tsv").edit)
    assert undecided(review) == [(200, 209)]


def test_another_raters_short_mark_does_not_stand_in_for_a_long_proposal(review):
    review.apply(proposing((100, 109)))
    review.apply(edits.add(review, Span(100, 101), "absence"))
    assert undecided(review.seen_by("second")) == [(100, 101), (100, 109)]


def test_a_note_is_no_seizure_and_answers_nothing(review):
    review.apply(proposing((100, 108)))
    review.apply(edits.add(review, Span(100, 108), "note", note="absence? seizure?"))
    assert (undecided(review), findings_of(review, 3).events) == ([(100, 108)], ())


def test_a_rejected_sliver_does_not_answer_a_proposal_once_the_rest_is_removed(review):
    review.apply(proposing((100, 108)))
    review.apply(edits.split(review, review.marks[0], 100.5))
    review.apply(edits.decide(review, review.marks[:1], State.REJECTED))
    review.apply(edits.remove(review, review.marks[1:]))
    assert undecided(review) == [(100, 108)]


def test_a_tail_that_is_split_off_and_removed_is_not_proposed_again(review):
    review.apply(proposing((100, 108)))
    review.apply(edits.split(review, review.marks[0], 106))
    review.apply(edits.decide(review, review.marks[:1], State.ACCEPTED))
    review.apply(edits.remove(review, review.marks[1:]))
    assert [mark.span for mark in review.marks] == [(100, 106)]


def test_a_run_that_takes_undecided_proposals_out_of_the_queue_says_so(review, capsys):
    for threshold, told in ((0.5, False), (0.999, True)):
        assert run_command("detect", review.recording.path, "--set", f"threshold={threshold}") == 0
        assert ("have left the queue" in capsys.readouterr().err) is told
