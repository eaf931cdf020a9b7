import pytest

from reviewer.errors import ReviewerError
from reviewer.exchange.exporting import unfinished_notices
from reviewer.recording.opening import open_recording
from reviewer.report.findings import shortfall
from reviewer.review import edits
from reviewer.review.raters.consensus import Panel, carry_over, open_disputes, overtaken_count
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


@pytest.fixture
def review(tmp_path):
    return Review(open_recording(write_noise_edf(tmp_path / "a.edf", labels=("Fp1", "T3"))), blind=True)


def draw(review, rater, *spans, kind="absence", read=None):
    review.rater = rater
    for span in spans:
        review.apply(edits.add(review, Span(*span), kind))
    if read:
        review.apply(edits.declare_reviewed(review, Span(*read)))


def decide(review, rater, *states):
    review.rater = rater
    for mark, state in zip(review.marks, states, strict=False):
        review.apply(edits.decide(review, [mark], state))


def settle(review):
    review.apply(carry_over(review))
    return finished_review(review.recording, CONSENSUS if CONSENSUS in review.raters else "a")


def test_only_what_all_agree_on_is_carried_over(review):
    review.apply(proposing((10, 15), (20, 25), (30, 35), (40, 45), (50, 55), (60, 65)))
    decide(review, "a", State.ACCEPTED, State.REJECTED, State.ACCEPTED, State.UNSURE, State.ACCEPTED)
    decide(review, "b", State.ACCEPTED, State.REJECTED, State.REJECTED, State.UNSURE)
    assert [mark.state for mark in settle(review).marks] == [State.ACCEPTED, State.REJECTED, *[State.UNDECIDED] * 4]
    assert [Panel(review.contents).dispute(mark) for mark in open_disputes(review.contents)] == [
        "a: accepted; b: rejected",
        "a: unsure; b: unsure",
        "a: accepted; no one else has read it",
    ]
    assert review.apply(carry_over(review)) == []


def test_near_edges_meet_in_the_middle_and_far_ones_types_splits_and_omissions_are_disputed(review):
    draw(review, "a", (10, 15), (20, 25), (30, 35), (40, 50), (60, 65), read=(0, 100))
    draw(review, "b", (10.4, 15.8), (20, 28), (40, 44), (45, 50), read=(5, 120))
    draw(review, "b", (30, 35), kind="artefact")
    consensus = settle(review)
    assert [mark.span for mark in consensus.marks_in_state(State.ACCEPTED)] == [(10.2, 15.4)]
    assert consensus.reviewed_spans == [(5, 100)]
    assert [Panel(review.contents).dispute(mark) for mark in open_disputes(review.contents)] == [
        "Edges differ by 3.0 s",
        "a: absence; b: artefact",
        "b: accepted; a: read it, marked it with other edges",
        "a: accepted; b: read it, marked it with other edges",
        "b: accepted; a: read it, marked it with other edges",
        "a: accepted; b: read it, marked nothing",
    ]


def test_sleep_that_one_rater_marked_is_carried_over(review):
    draw(review, "a", (0, 100), kind="sleep")
    draw(review, "b", read=(0, 120))
    assert [mark.kind for mark in settle(review).marks_in_state(State.ACCEPTED)] == ["sleep"]


def test_a_ruling_stays_but_an_event_reopens_when_a_rater_changes_their_mind(review):
    review.apply(proposing((10, 15), (20, 25)))
    decide(review, "a", State.ACCEPTED, State.ACCEPTED)
    decide(review, "b", State.ACCEPTED, State.REJECTED)
    consensus = settle(review)
    consensus.apply(edits.decide(consensus, consensus.marks[1:], State.REJECTED))
    review.refresh()
    decide(review, "b", State.REJECTED)
    assert [mark.state for mark in settle(review).marks] == [State.UNDECIDED, State.REJECTED]


def test_one_rater_makes_no_consensus(review):
    draw(review, "a", (10, 15))
    with pytest.raises(ReviewerError, match="two raters"):
        carry_over(review)


def test_a_settled_event_that_both_raters_have_since_rejected_is_open_again(review):
    review.apply(proposing((10, 15)))
    for state in (State.ACCEPTED, State.REJECTED):
        for rater in "ab":
            decide(review, rater, state)
        if state is State.ACCEPTED:
            assert overtaken_count(settle(review)) == 0
    stale = finished_review(review.recording)
    assert (overtaken_count(stale), len(open_disputes(review.contents))) == (1, 1)
    assert "up to date" in " ".join(unfinished_notices(stale))
    assert "changed by the raters" in shortfall(stale)
    assert [mark.state for mark in settle(review).seen_by(CONSENSUS).marks] == [State.UNDECIDED]
    assert len(open_disputes(review.contents)) == 1
