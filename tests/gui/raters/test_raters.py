import shutil

import pytest

from reviewer.gui.raters.agreement_dialog import AgreementDialog
from reviewer.gui.raters.disputes import Disputes
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.rater_names import local_rater
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / "a.edf", labels=("Fp1", "T3"))


def reviewed(path, rater, *states):
    review = Review(open_recording(path), rater)
    review.apply(proposing((10, 15), (30, 35), (50, 55)))
    for mark, state in zip(review.marks, states, strict=False):
        review.apply(edits.decide(review, [mark], state))
    return review


def name_rater(user, name):
    user.choose("Rater's name…")
    user.dialog()
    user.press("Ctrl+A")
    user.type(name)
    user.press("Return")


def merge(user, other):
    user.will_pick(other.path)
    user.choose("Merge another review…")
    user.settle()


def test_the_name_is_remembered_and_keeps_decisions_apart(user, path):
    reviewed(path, "first", State.ACCEPTED)
    name_rater(user, "second")
    user.restart()
    user.open(path)
    user.press("N", "R")
    assert (user.marks[0].decision.rater, user.marks[0].opinions[0].state) == ("second", State.ACCEPTED)
    name_rater(user, "Consensus")
    assert "choose another" in user.dialog().problem.text()


def test_others_work_is_explained_on_opening_and_can_be_continued(user, path):
    reviewed(path, "first", State.ACCEPTED)
    user.open(path)
    assert "first reviewed this recording" in user.messages
    user.click_button("Continue as first")
    assert user.marks[0].state is State.ACCEPTED
    user.click_button("Back to")
    assert (user.session.review.rater, user.marks[0].state) == (local_rater(), State.UNDECIDED)
    user.press("N", "A")
    assert "first reviewed this recording" not in user.messages


def test_blind_mode_is_remembered_and_shows_nothing_of_other_raters(user, path, tmp_path):
    reviewed(path, "second", State.REJECTED)
    other = reviewed(shutil.copyfile(path, tmp_path / "b.edf"), "first", State.ACCEPTED)
    other.apply(edits.add(other, Span(70, 75), "a secret type"))
    user.choose("Blind to other raters")
    user.restart()
    user.open(path)
    merge(user, other)
    user.press("N", "J")
    assert "blind mode off" in user.messages and "added" not in user.messages
    assert [(mark.state, mark.opinions) for mark in user.marks] == [(State.UNDECIDED, ())] * 3
    assert "first" not in user.workspace.details.text.toPlainText()
    assert user.workspace.details.kind.findText("a secret type") < 0
    user.choose("Blind to other raters")
    assert len(user.marks) == 4 and "Accepted by first" in user.workspace.details.text.toPlainText()


def test_a_merged_review_is_compared_and_its_disagreements_settled(user, path, tmp_path):
    reviewed(path, "first", State.ACCEPTED, State.ACCEPTED, State.REJECTED)
    other = reviewed(shutil.copyfile(path, tmp_path / "b.edf"), "second", State.ACCEPTED, *[State.REJECTED] * 2)
    user.open(path)
    merge(user, other)
    user.choose("Agreement…")
    dialog = user.dialog(AgreementDialog)
    figures = {name.text(): figure.text() for name, figure in dialog.figures}
    assert (figures["Event F1"], figures["Cohen's kappa, by time"]) == ("0.67", "0.40")
    user.click_button("Settle disagreements (1)", dialog)
    assert [mark.span for mark in user.workspace.queue.table.items] == [(30, 35)]
    assert user.workspace.part(Disputes).text() == "first: accepted; second: rejected"
    user.press("A")
    result = finished_review(open_recording(path))
    assert (result.rater, [mark.state for mark in result.marks]) == (CONSENSUS, [*[State.ACCEPTED] * 2, State.REJECTED])
    assert result.seen_by("second").marks[1].state is State.REJECTED
    assert local_rater() != CONSENSUS


def test_a_conflict_is_announced_and_the_merge_undone_by_one_key(user, path, tmp_path):
    before = reviewed(path, None, State.ACCEPTED).marks
    user.open(path)
    merge(user, reviewed(shutil.copyfile(path, tmp_path / "b.edf"), None, State.REJECTED))
    user.click_button("Show my conflicts")
    assert "was accepted" in user.session.current.note
    user.press("Ctrl+Z")
    assert user.marks == before


def test_a_decision_made_while_the_other_file_is_read_is_not_overwritten(user, path, tmp_path):
    other = reviewed(shutil.copyfile(path, tmp_path / "b.edf"), None, State.REJECTED)
    reviewed(path, None)
    user.open(path)
    user.will_pick(other.path)
    user.window.trigger("rater.merge")
    user.session.apply(edits.decide(user.session.review, user.marks[:1], State.ACCEPTED))
    user.settle()
    assert sorted(mark.state for mark in user.marks[:2]) == [State.ACCEPTED, State.UNDECIDED]
