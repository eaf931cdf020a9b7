"""A doctor confirms a technician's result."""

import pytest

from reviewer.review import edits
from reviewer.review.handover import take_up
from reviewer.review.records import State
from reviewer.review.review import Review, finished_review
from reviewer.review.worklist import read_item
from reviewer.spans import Span
from tests.support import proposing


@pytest.fixture
def doctor(review):
    review.apply(proposing((10, 30), (40, 45), (60, 65), (80, 85)))
    review.apply(edits.move(review, review.marks[0], Span(10, 14)))
    review.apply(edits.set_signs(review, review.marks[0], ["staring"]))
    for mark, state in zip(review.marks, [State.ACCEPTED, State.REJECTED, State.UNSURE, State.ACCEPTED], strict=True):
        review.apply(edits.decide(review, [mark], state))
    review.apply(edits.add(review, Span(100, 280), "hyperventilation"))
    review.apply(edits.declare_reviewed(review, Span(0, 600)))
    doctor = Review(review.recording, "doctor")
    doctor.apply(take_up(doctor, ["first"]))
    return doctor


def states(review):
    return "".join(mark.state[0].upper() if mark.state is not State.UNDECIDED else "-" for mark in review.marks)


def test_only_accepted_and_unsure_events_wait_and_the_time_stays_reviewed(doctor):
    assert (states(doctor), doctor.unreviewed_spans) == ("-R--A", [])
    assert not any(
        each.rater == "doctor" for each in (*doctor.contents.decisions.values(), *doctor.contents.reviewed.values())
    )


def test_agreeing_takes_the_screeners_edges_and_signs_and_keeps_both_names(doctor, review):
    theirs = review.marks
    doctor.apply(edits.agree(doctor, doctor.marks_in_state(State.UNDECIDED)[:2]))
    doctor.apply(edits.decide(doctor, doctor.marks_in_state(State.UNDECIDED), State.REJECTED))
    first = doctor.marks[0]
    assert (states(doctor), first.span, first.signs) == ("ARURA", (10, 14), ("staring",))
    assert (first.decision.rater, first.opinions[0].rater) == ("doctor", "first")
    review.refresh()
    assert [mark.decision for mark in review.marks] == [mark.decision for mark in theirs]
    assert finished_review(review.recording).rater == "doctor"


def test_a_rejection_that_the_screener_takes_back_returns_to_the_doctor(doctor, review):
    review.refresh()
    review.apply(edits.decide(review, review.marks[1:2], State.UNDECIDED))
    doctor.refresh()
    assert states(doctor) == "----A"


def test_a_blind_rater_gets_nothing_from_a_screener(doctor):
    blind = Review(doctor.recording, "doctor", blind=True)
    assert (states(blind), blind.reviewed_spans, blind.marks[0].signs) == ("----", [], ())


def test_the_worklist_tells_what_is_to_screen_and_what_to_confirm(review, path):
    review.apply(proposing((10, 15)))
    review.apply(edits.declare_reviewed(review, Span(0, 600)))
    assert read_item(path, "doctor").phase == "to screen"
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    assert [read_item(path, "doctor", blind=blind).phase for blind in (False, True)] == ["to confirm", "to screen"]
