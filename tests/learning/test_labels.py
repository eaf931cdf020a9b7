from dataclasses import replace

import pytest

from reviewer.learning.labels import Label, Positive, labels_of
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


@pytest.fixture
def review(tmp_path):
    """Accepted at 10, rejected at 30, unsure at 50, undecided at 70."""
    review = Review(open_recording(write_noise_edf(tmp_path / "a.edf", 200, ["Fz"])), "ann")
    review.apply(proposing((10, 15), (30, 34), (50, 55), (70, 75)))
    for mark, state in zip(review.marks, (State.ACCEPTED, State.REJECTED, State.UNSURE), strict=False):
        review.apply(edits.decide(review, [mark], state))
    return review


def test_unreviewed_time_yields_no_example(review):
    labels = labels_of(review)
    assert (labels.positives, labels.hard_negatives) == ((Positive(Span(10, 15), "absence"),), (Span(30, 34),))
    assert (labels.negatives, labels.left_out) == ((), 2)
    assert [(*window.span, window.label) for window in labels.windows(2.0)] == [
        (10, 12, Label.POSITIVE),
        (12, 14, Label.POSITIVE),
        (30, 32, Label.HARD_NEGATIVE),
        (32, 34, Label.HARD_NEGATIVE),
    ]


def test_unsure_and_undecided_marks_are_cut_out_of_reviewed_time(review):
    review.apply(edits.declare_reviewed(review, Span(0, 100)))
    assert labels_of(review).negatives == ((0, 9.5), (15.5, 30), (34, 49.5), (55.5, 69.5), (75.5, 100))


def test_a_proposal_accepted_as_artefact_is_a_hard_negative_but_a_drawn_artefact_is_not(review):
    review.apply(edits.retype(review, review.marks[:1], "artefact"))
    review.apply(edits.add(review, Span(100, 190), "artefact"))
    labels = labels_of(review)
    assert (labels.positives, labels.hard_negatives) == ((), ((10, 15), (30, 34)))


def test_time_after_a_seizure_with_no_end_is_not_normal(review):
    review.apply(edits.add(review, Span(110, 110), "absence"))
    review.apply(edits.declare_reviewed(review, Span(100, 200)))
    assert labels_of(review).negatives == ((100, 109.5), (170.5, 200))


def test_overlapping_accepted_marks_are_one_event_and_win_over_a_rejection(review):
    review.apply(edits.add(review, Span(14, 31), "other seizure"))
    labels = labels_of(review)
    assert (labels.positives, labels.hard_negatives) == ((((10, 31), "other seizure"),), ((31.5, 34),))


def test_no_label_crosses_a_gap(review):
    review.apply(edits.declare_reviewed(review, Span(0, 20)))
    broken = replace(review.recording, segments=(Span(0, 12), Span(13, 18), Span(19, 202)))
    labels = labels_of(Review(broken, "ann"))
    assert labels.positive_spans == [(10, 12), (13, 15)]
    assert labels.negatives == ((0, 9.5), (15.5, 18), (19, 20))


def test_another_raters_decisions_are_no_labels(review):
    review.apply(edits.declare_reviewed(review, Span(0, 100)))
    assert labels_of(review.seen_by("bob")).known == []
