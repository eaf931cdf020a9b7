"""Which proposals are one event, and which have been answered."""

import pytest

from reviewer.errors import ReviewerError
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import finished_review
from reviewer.spans import Span
from tests.support import proposing


def summary(review):
    return [(*mark.span, mark.state.value) for mark in review.marks]


def decide(review, index, state):
    review.apply(edits.decide(review, [review.marks[index]], state))


def test_overlapping_proposals_of_several_detectors_are_one_mark(review):
    review.apply(proposing((9, 17), (40, 44), detector="wilson"))
    review.apply(proposing((10, 15)))
    assert [(mark.span, mark.detectors) for mark in review.marks] == [
        ((10, 15), ("wavelet", "wilson")),
        ((40, 44), ("wilson",)),
    ]


def test_one_long_proposal_does_not_join_two_events(review):
    review.apply(proposing((10, 15), (18, 23)))
    review.apply(proposing((9, 24), detector="wilson"))
    assert [(mark.span, len(mark.detectors)) for mark in review.marks] == [((9, 24), 1), ((10, 15), 1), ((18, 23), 1)]


def test_a_long_seizure_is_not_hidden_by_a_short_mark_inside_it(review):
    review.apply(proposing((100, 103)))
    decide(review, 0, State.REJECTED)
    review.apply(proposing((60, 200), detector="wilson"))
    assert summary(review) == [(60, 200, "undecided"), (100, 103, "rejected")]


@pytest.mark.parametrize("state", [State.ACCEPTED, State.REJECTED, State.UNSURE])
def test_running_again_changes_no_decision_and_does_not_ask_again(review, state):
    review.apply(proposing((10, 15)))
    decide(review, 0, state)
    decision = review.marks[0].decision
    review.apply(proposing((9, 16.5), (15.9, 16.2), (30, 35)))
    review.apply(proposing((11, 14), detector="wilson"))
    assert review.marks[0].decision == decision
    assert [mark.span for mark in review.marks_in_state(State.UNDECIDED)] == [(15.9, 16.2), (30, 35)]


def test_the_part_trimmed_off_is_not_proposed_again(review):
    review.apply(proposing((10, 60)))
    review.apply(edits.move(review, review.marks[0], Span(10, 14)))
    decide(review, 0, State.ACCEPTED)
    review.apply(proposing((10.2, 60.1)))
    assert summary(review) == [(10, 14, "accepted")]


def test_a_proposal_keeps_its_origin_whatever_is_done_to_its_mark(review):
    review.apply(proposing((10, 15)))
    (original,) = review.marks[0].proposals
    review.apply(edits.move(review, review.marks[0], Span(11, 14)))
    review.apply(edits.retype(review, review.marks, "artefact"))
    decide(review, 0, State.REJECTED)
    review.apply(proposing())
    assert review.marks[0].proposals == (original,)
    assert (original.span, original.kind, original.score) == ((10, 15), "absence", 0.8)


def test_a_new_run_replaces_the_undecided_proposals_but_deletes_none(review):
    review.apply(proposing((10, 15)))
    review.apply(proposing((50, 55)))
    assert (summary(review), len(review.contents.proposals)) == ([(50, 55, "undecided")], 2)
    review.undo()
    assert summary(review) == [(10, 15, "undecided")]


def test_the_same_run_twice_is_stored_once(review):
    review.apply(proposing((10, 15)))
    review.apply(proposing((10, 15)))
    assert (len(review.contents.proposals), len(review.trail)) == (1, 1)


@pytest.mark.parametrize("kind", ["hyperventilation", "artefact", "eating"])
def test_a_long_drawn_stretch_does_not_answer_the_events_inside_it(review, kind):
    review.apply(edits.add(review, Span(0, 180), kind))
    review.apply(proposing((10, 15)))
    assert [mark.span for mark in review.marks_in_state(State.UNDECIDED)] == [(10, 15)]


def test_split_halves_are_decided_apart_and_merge_keeps_both_notes(review):
    review.apply(proposing((10, 20)))
    review.apply(edits.split(review, review.marks[0], 14))
    decide(review, 0, State.ACCEPTED)
    for index, note in enumerate(["stares", "blinks"]):
        review.apply(edits.write_note(review, review.marks[index], note))
    assert summary(review) == [(10, 14, "accepted"), (14, 20, "undecided")]
    review.apply(edits.merge(review, review.marks))
    assert (summary(review), review.marks[0].note) == ([(10, 20, "undecided")], "stares\nblinks")


def test_removing_resets_a_proposed_mark_and_deletes_a_drawn_one(review):
    review.apply(proposing((10, 15)))
    review.apply(edits.move(review, review.marks[0], Span(11, 14)))
    review.apply(edits.add(review, Span(30, 33), "absence"))
    review.apply(edits.remove(review, review.marks))
    assert summary(review) == [(10, 15, "undecided")]


@pytest.mark.parametrize("span", [Span(5, 4), Span(700, 710), Span(float("nan"), 3), Span(1, float("inf"))])
def test_an_impossible_mark_is_refused(review, span):
    with pytest.raises(ReviewerError):
        edits.add(review, span, "absence")


def test_reviewed_time_can_be_declared_and_withdrawn_in_parts(review):
    for span in (Span(0, 100), Span(50, 900)):
        review.apply(edits.declare_reviewed(review, span))
    review.apply(edits.withdraw_reviewed(review, Span(80, 120)))
    assert review.reviewed_spans == [(0, 80), (120, 600)]
    assert review.seen_by("second").reviewed_spans == []


def test_raters_decide_apart_and_blind_hides_the_others(review):
    review.apply(proposing((10, 15)))
    decide(review, 0, State.REJECTED)
    review.apply(edits.add(review, Span(30, 33), "absence"))
    second = review.seen_by("second")
    assert summary(second) == [(10, 15, "undecided"), (30, 33, "undecided")]
    assert [mark.opinions[0].state for mark in second.marks] == [State.REJECTED, State.ACCEPTED]
    second.blind = True
    assert [(mark.span, mark.opinions) for mark in second.marks] == [((10, 15), ())]


def test_exports_never_pick_silently_among_raters(review):
    review.apply(edits.add(review, Span(30, 33), "absence"))
    assert finished_review(review.recording).rater == "first"
    second = review.seen_by("second")
    second.apply(edits.add(second, Span(50, 53), "absence"))
    with pytest.raises(ReviewerError, match="first, second"):
        finished_review(review.recording)
    with pytest.raises(ReviewerError, match="decided nothing"):
        finished_review(review.recording, "third")


@pytest.mark.parametrize(("span", "kind"), [(Span(0, 30), "hyperventilation"), (Span(100, 105), "absence")])
def test_a_slip_of_the_finger_cannot_merge_unrelated_marks(review, span, kind):
    review.apply(edits.add(review, Span(10, 15), "absence"))
    review.apply(edits.add(review, span, kind))
    with pytest.raises(ReviewerError, match="merged"):
        edits.merge(review, review.marks)
