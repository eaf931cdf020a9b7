from dataclasses import replace

import pytest

from reviewer import open_review
from reviewer.detectors.model import patient_key, stock_model
from reviewer.gui.learning import retrain_dialog
from reviewer.gui.learning.learner import Learner
from reviewer.gui.learning.models_dialog import ModelsDialog
from reviewer.gui.learning.result_dialog import RetrainResultDialog
from reviewer.gui.learning.retrain_dialog import RetrainDialog
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.worklist.dialog import WorklistDialog
from reviewer.gui.worklist.folder import Worklist
from reviewer.learning import offers
from reviewer.learning.library import keep
from reviewer.learning.retraining import Retraining
from reviewer.learning.trial import Tested as Seizure
from reviewer.learning.trial import Trial
from reviewer.review.records import State
from reviewer.review.worklist import read_item
from tests.learning.drawn_patient import FAINT, LOOKALIKES, PLAIN, write_day


def learner_of(user):
    """Once it has nothing left to do."""
    learner = user.window.part(Learner)
    user.wait_for(lambda: not (learner.is_busy or user.window.jobs.running))
    return learner


def places(marks, spans):
    return [any(map(mark.span.overlap_s, spans)) for mark in marks]


def decide(user, count):
    for _ in range(count):
        user.press("A" if places([user.session.current], PLAIN + FAINT)[0] else "R")


@pytest.fixture
def user(user, tmp_path):
    user.open(write_day(tmp_path / "kim_day1.edf", 1))
    user.press("Ctrl+R")
    user.settle()
    return user


def test_three_accepted_marks_bring_an_offer_that_moves_nothing_until_one_key_takes_it(user):
    decide(user, 4)
    session, table = user.session, user.workspace.queue.table
    before = (list(table.items), session.current, user.view.window, table.geometry(), user.window.focusWidget())
    learner = learner_of(user)
    assert learner.button.text() == "Add 3 more like those you accepted (Y)"
    assert before == (list(table.items), session.current, user.view.window, table.geometry(), user.window.focusWidget())

    user.press("Y")
    assert (sum(places(user.marks, FAINT)), session.current) == (3, before[1])
    session.show_mark(next(mark for mark in user.marks if mark.detectors == ("learned",)))
    user.press("Shift+X")
    user.settle()
    assert [lane.title for lane in user.workspace.evidence.shown.evidence.lanes][:2] == ["Cycle, µV", "Match"]
    assert "No more" in learner_of(user).button.text()
    user.press("Ctrl+Z")
    assert not any(places(user.marks, FAINT))
    assert len(learner_of(user).offer) == 3


def test_lookalikes_of_a_rejected_mark_sink_with_the_next_decision_and_stay_in_the_queue(user):
    decide(user, 2)
    learner_of(user)
    assert list(user.session.queue.listed) == list(user.marks)
    decide(user, 1)
    user.settle()
    assert places(user.session.queue.undecided, LOOKALIKES) == [False, False, True, True, True]
    assert "3 like rejected ones last" in user.workspace.queue.progress.text()
    decide(user, 5)
    assert not user.session.marks.count(State.UNDECIDED)
    assert list(user.session.queue.listed) == list(user.marks)


def test_the_key_searches_from_one_mark_and_an_undone_decision_is_unlearned(user):
    user.press("Y")
    learner_of(user)
    assert "Accept a mark first" in user.messages
    user.press("A", "Y")
    assert len(learner_of(user).offer) == 3
    user.press("Ctrl+Z")
    assert not learner_of(user).offer


def test_most_decisions_start_no_new_search(user, monkeypatch):
    decide(user, 4)
    learner_of(user)
    monkeypatch.setattr(offers, "search", lambda *_, **__: pytest.fail("searched again"))
    user.session.show_mark(next(mark for mark in user.marks if places([mark], PLAIN[3:])[0]))
    user.press("A")
    assert len(learner_of(user).offer) == 3


def test_it_can_be_switched_off(user):
    user.choose("Learn while I review")
    decide(user, 4)
    assert not learner_of(user).offer


def test_the_next_recording_of_that_patient_gets_an_offer_but_not_another_patient_or_rater(user, tmp_path):
    decide(user, 4)
    learner_of(user)
    user.open(write_day(tmp_path / "lee_day2.edf", 3))
    assert not learner_of(user).offer
    user.open(write_day(tmp_path / "kim_day2.edf", 2))
    assert len(learner_of(user).offer) == len(PLAIN + FAINT)
    user.press("Ctrl+R")
    user.settle()
    assert len(learner_of(user).offer) == len(FAINT)
    user.press("A")
    user.settle()
    assert user.session.queue.sunk_count == len(LOOKALIKES) - 1
    user.session.review.rater = "someone else"
    user.session.review_changed()
    assert not user.window.part(Learner).offer
    assert not learner_of(user).offer


def test_a_retrained_model_runs_for_its_patient_only_and_not_for_a_blind_rater(user, tmp_path):
    decide(user, 4)
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    user.click_button("Use the new model", user.dialog(RetrainResultDialog))
    for name, seed, expected in (("lee_day2", 3, (0, 4)), ("kim_day2", 2, (3, 4))):
        user.open(write_day(tmp_path / f"{name}.edf", seed))
        user.press("Ctrl+R")
        user.settle()
        assert (sum(places(user.marks, FAINT)), sum(places(user.marks, LOOKALIKES))) == expected
    user.press("Shift+X")
    user.settle()
    assert user.workspace.evidence.shown.evidence.lanes[1].title == "Match"
    other = user.session.review.seen_by("someone else")
    other.blind = True
    assert DetectorChoice(user.window.preferences, other).model("spikewave") == stock_model("spikewave")


def test_in_the_window_a_patients_model_takes_no_undecided_mark_away_and_is_not_credited_with_that(user):
    decide(user, 6)
    waiting = [mark.span for mark in user.session.queue.undecided]
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    result = user.dialog(RetrainResultDialog).retraining
    assert result.new.repeated_count == result.old.repeated_count > 0
    user.click_button("Use the new model", user.dialog(RetrainResultDialog))
    user.session.detectors.use_model_file("spikewave", keep(replace(result.model, keeps_shipped=False)))
    user.press("Ctrl+R")
    user.settle()
    assert sum(places(user.session.queue.undecided, waiting)) == len(waiting) > 0
    assert sum(places(user.marks, FAINT)) == len(FAINT)


def test_another_patients_model_is_used_only_here_and_keeps_the_shipped_detectors_marks(user):
    choice = user.session.detectors
    choice.use_model_file("wilson", path := keep(replace(stock_model("wilson"), patient=patient_key("lee"))))
    assert choice.model("wilson").keeps_shipped
    assert DetectorChoice(user.window.preferences).model_file("wilson") is None
    choice.forget(path)
    assert choice.model_file("wilson") is None


@pytest.mark.parametrize("name", ["kim_day1.edf", "kim_day2.edf"])
def test_a_lost_seizure_is_one_click_away_and_enter_discards_the_model(user, tmp_path, monkeypatch, name):
    write_day(tmp_path / "kim_day2.edf", 2)
    seizure = Seizure(tmp_path / name, PLAIN[3], None)
    old, new = Trial((seizure._replace(score=0.9),)), Trial((seizure,))
    result = Retraining(stock_model("spikewave"), "patient", old, new, (), (seizure,))
    monkeypatch.setattr(retrain_dialog, "retrain", lambda *_, **__: result)
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    user.click_row(user.dialog(RetrainResultDialog).lost, 0)
    user.settle()
    assert (user.session.recording.path.name, user.view.window.overlap_s(PLAIN[3]) > 3) == (name, True)
    user.click_button("Back to the comparison")
    dialog = user.dialog(RetrainResultDialog)
    assert "misses 1 seizure" in dialog.verdict.text()
    user.press("Return")
    assert user.session.detectors.model_file("spikewave") is None
    assert not user.window.findChildren(RetrainResultDialog) or not dialog.isVisible()


def become_blind(user, rater):
    user.window.preferences.set(rater=rater, blind=True)
    user.session.review.rater, user.session.review.blind = rater, True
    user.session.review_changed()


def test_a_blind_rater_neither_sees_anothers_model_nor_detects_a_folder_with_it(user, tmp_path):
    day2 = write_day(tmp_path / "kim_day2.edf", 2)
    decide(user, 4)
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    user.click_button("Use the new model", user.dialog(RetrainResultDialog))
    become_blind(user, "bob")
    user.will_pick(tmp_path)
    user.press("Ctrl+Shift+O")
    dialog, worklist = user.dialog(WorklistDialog), user.window.part(Worklist)
    user.wait_for(lambda: not worklist.jobs.running and dialog.table.items == worklist.items)
    user.click_button("Detect on all", dialog)
    user.wait_for(lambda: not worklist.jobs.running)
    assert read_item(day2, "bob", blind=True).undecided == len(PLAIN + LOOKALIKES)
    dialog.reject()
    user.choose("Models…")
    assert [(row.path, row.in_use) for row in user.dialog(ModelsDialog).table.items] == [(None, True)]


def test_a_blind_rater_retrains_on_their_own_decisions_only(user, tmp_path):
    with open_review(write_day(tmp_path / "kim_day2.edf", 2), rater="ann") as review:
        review.add(*PLAIN[0])
    become_blind(user, "bob")
    decide(user, 4)
    user.press("Ctrl+T")
    user.click_button("Retrain", user.dialog(RetrainDialog))
    assert user.dialog(RetrainResultDialog).retraining.model.taught_by == "bob"


def test_taking_an_offer_before_any_detector_has_run_says_that_other_forms_were_not_sought(user, tmp_path):
    decide(user, 4)
    learner_of(user)
    user.press("Y")
    assert "No detector has run" not in user.messages
    user.open(write_day(tmp_path / "kim_day2.edf", 2))
    learner_of(user)
    user.press("Y")
    assert "No detector has run" in user.messages
