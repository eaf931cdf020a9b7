"""A doctor confirms a technician's result."""

import pytest

from reviewer.report.findings import shortfall
from reviewer.review import edits
from reviewer.review.handover import take_up
from reviewer.review.notices import cautions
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


def test_what_is_to_be_confirmed_shows_as_the_screener_left_it_and_own_corrections_stay(doctor):
    student = Review(doctor.recording, "a student", blind=True)
    student.apply(edits.set_signs(student, student.marks[0], ["jerks"]))
    student.apply(edits.decide(student, student.marks[:1], State.ACCEPTED))
    doctor.refresh()
    assert (doctor.marks[0].span, doctor.marks[0].signs) == ((10, 14), ("staring",))
    doctor.apply(edits.move(doctor, doctor.marks[0], Span(10, 15)))
    doctor.apply(edits.set_signs(doctor, doctor.marks[0], []))
    doctor.apply(edits.agree(doctor, doctor.marks[:1]))
    assert (doctor.marks[0].state, doctor.marks[0].span, doctor.marks[0].signs) == ("accepted", (10, 15), ())


@pytest.mark.parametrize(
    "change",
    [
        lambda review: edits.move(review, review.marks[0], Span(10, 39)),
        lambda review: edits.decide(review, review.marks[:1], State.REJECTED),
        lambda review: edits.set_signs(review, review.marks[0], ["unresponsive"]),
    ],
)
def test_a_screeners_change_after_the_confirmation_is_flagged_until_it_is_decided_again(doctor, review, change):
    doctor.apply(edits.agree(doctor, doctor.marks_in_state(State.UNDECIDED)))
    assert cautions(doctor) == []
    review.refresh()
    review.apply(change(review))
    doctor.refresh()
    assert "has changed 1 of the confirmed" in cautions(doctor)[0] and "changed by the screener" in shortfall(doctor)
    doctor.apply(edits.decide(doctor, doctor.marks[:1], State.ACCEPTED))
    assert cautions(doctor) == []


def test_whoever_confirms_has_the_last_word_even_with_nothing_to_decide(doctor, review):
    review.refresh()
    assert finished_review(review.recording).rater == doctor.output_raters[0] == review.output_raters[0] == "doctor"
