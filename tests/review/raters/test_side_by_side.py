"""What one rater does or undoes never costs another anything."""

from dataclasses import replace

import pytest

from reviewer.exchange.exporting import unfinished_notices
from reviewer.learning.material import opened_material
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.report.settings import ReportSettings, comments_for, keep_settings, kept_settings
from reviewer.review import edits
from reviewer.review.raters.consensus import carry_over
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span
from tests.support import proposing


@pytest.fixture
def other(path):
    return Review(open_recording(path), "second")


def correct(review, index, **fields):
    review.refresh()
    channels = list(review.recording.channels)
    channels[index] = replace(channels[index], **fields)
    review.apply(edits.correct_channels(review, channels))


def write(review, **fields):
    review.refresh()
    review.apply(keep_settings(review, replace(kept_settings(review) or ReportSettings(), **fields)))


def test_undo_leaves_anothers_channel_correction(review, other):
    correct(review, 0, bad=True)
    correct(other, 1, stated_unit="mV")
    assert review.undo().is_whole
    assert [(channel.bad, channel.stated_unit) for channel in review.recording.channels] == [
        (False, "uV"),
        (False, "mV"),
    ]


def test_undo_leaves_a_value_that_another_has_since_set_and_says_so(review, other):
    correct(review, 0, stated_unit="mV")
    correct(other, 0, stated_unit="V")
    assert not review.undo().is_whole
    assert review.recording.channels[0].stated_unit == "V"


def test_undo_leaves_anothers_comment(review, other):
    write(review, text="Mine.")
    write(other, text="Theirs.")
    review.undo()
    other.refresh()
    assert (kept_settings(review), kept_settings(other).text) == (None, "Theirs.")


@pytest.mark.parametrize("later", [(10, 15), (20, 25)])
def test_undo_leaves_anothers_later_run(review, other, later):
    review.apply(proposing((10, 15)))
    other.refresh()
    other.apply(proposing(later))
    review.undo()
    other.refresh()
    assert [mark.span for mark in other.marks] == [later]


def test_undo_leaves_a_run_that_another_is_working_through(review, other):
    review.apply(proposing((10, 15), (20, 25)))
    other.refresh()
    other.apply(edits.decide(other, other.marks[:1], State.ACCEPTED))
    assert not review.undo().is_whole
    other.refresh()
    assert len(other.marks) == 2


def test_a_comment_is_its_authors_and_hidden_from_a_blind_rater(review, other):
    for rater in (review, other):
        rater.apply(edits.add(rater, Span(10, 15), "absence"))
    write(review, text="Clearly absences.")
    other.refresh()
    other.blind = True
    assert (kept_settings(other), comments_for(other)) == (None, {})
    other.blind = False
    assert comments_for(other) == {}
    assert comments_for(other.seen_by(CONSENSUS)) == {"first": "Clearly absences."}


@pytest.mark.parametrize("withdraw", [Review.undo, lambda rater: rater.apply(edits.remove(rater, rater.marks))])
def test_the_consensus_does_not_keep_in_silence_what_both_raters_withdrew(review, other, withdraw):
    for rater in (review, other):
        rater.apply(edits.add(rater, Span(10, 15), "absence"))
    consensus = Review(review.recording, CONSENSUS)
    consensus.apply(carry_over(consensus))
    assert len(consensus.marks_in_state(State.ACCEPTED)) == 1
    for rater in (review, other):
        withdraw(rater)
    consensus.refresh()
    assert "bring the consensus up to date" in " ".join(unfinished_notices(consensus))
    with opened_material([review.recording.path]) as material:
        assert "bring the consensus up to date" in " ".join(material.notices)
    consensus.apply(carry_over(consensus))
    assert consensus.marks_in_state(State.ACCEPTED) == []


def test_a_correction_stays_with_its_channel_when_a_column_is_left_out(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("".join(f"{n % 7},{n % 11},{n % 13}\n" for n in range(2000)))
    correct(Review(open_recording(path, layout=TextLayout(100, "uV", ("Fp1", "C3", "O1")))), 1, bad=True)
    review = Review(open_recording(path, layout=TextLayout(100, "uV", ("-", "C3", "O1"))))
    assert [(channel.label, channel.bad) for channel in review.recording.channels] == [("C3", True), ("O1", False)]


def test_anothers_note_can_be_read_but_changes_nobodys_result(review, other):
    review.apply(edits.add(review, Span(10, 15), "absence"))
    review.apply(edits.declare_reviewed(review, Span(0, 600)))
    other.apply(edits.add(other, Span(40, 40), "note", note="electrode fixed"))
    finished = finished_review(review.recording)
    assert (finished.rater, unfinished_notices(finished), finished.marks[1].note) == ("first", [], "electrode fixed")
    assert [mark.kind for mark in finished.marks_in_state(State.ACCEPTED)] == ["absence"]
