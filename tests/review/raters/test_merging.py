import shutil
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.errors import FileError
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.raters.merging import plan_merge
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.settings import change_settings
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf

EVENTS = ((10, 15), (30, 35), (50, 55))


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    """Makes a review of a copy of one recording, empty or as a copy of another review."""
    original = write_noise_edf(tmp_path_factory.mktemp("original") / "a.edf", 60, labels=("Fp1", "T3"))

    def make(rater="a", copy_of=None):
        path = tmp_path_factory.mktemp("machine") / "a.edf"
        shutil.copyfile(original, path)
        if copy_of:
            shutil.copyfile(copy_of.path, path.with_name(copy_of.path.name))
        review = Review(open_recording(path), rater)
        if not copy_of:
            review.apply(proposing(*EVENTS), undoable=False)
        return review

    return make


def decide(review, number, state):
    review.apply(edits.decide(review, [review.marks[number]], state))


def merge(review, other):
    planned = plan_merge(review, other.path)
    review.apply(planned.edit)
    return planned


def work(review):
    return (
        dict(review.contents.decisions),
        dict(review.contents.reviewed),
        {r.id for r in review.contents.current_runs()},
    )


def test_another_raters_work_arrives_as_one_undoable_edit_and_their_file_is_untouched(machine):
    here, there = machine("a"), machine("b")
    decide(here, 0, State.ACCEPTED)
    there.apply(proposing((20, 24), detector="wilson"))
    decide(there, 0, State.REJECTED)
    there.apply(edits.declare_reviewed(there, Span(0, 40)))
    before, their_bytes = work(here), there.path.read_bytes()

    assert merge(here, there).added == 1
    assert [(mark.state, [opinion.state for opinion in mark.opinions]) for mark in here.marks[:2]] == [
        (State.ACCEPTED, [State.REJECTED]),
        (State.UNDECIDED, []),
    ]
    assert here.marks[1].detectors == ("wilson",)
    assert here.seen_by("b").reviewed_spans == [Span(0, 40)]
    assert there.path.read_bytes() == their_bytes

    after = work(here)
    here.undo()
    assert work(here) == before
    assert merge(there, here).removed == 0, "an undone merge takes nothing from its source"
    merge(here, there)
    assert work(here) == after


def test_a_copy_that_was_worked_on_brings_its_changes_and_removals_without_conflict(machine):
    here = machine()
    decide(here, 0, State.ACCEPTED)
    here.apply(edits.add(here, Span(57, 59), "absence"))
    stale, there = machine(copy_of=here), machine(copy_of=here)
    decide(there, 0, State.REJECTED)
    there.apply(edits.remove(there, [there.marks[-1]]))

    planned = merge(here, there)
    assert (planned.added, planned.changed, planned.removed, planned.conflicts) == (0, 1, 1, ())
    assert merge(here, stale).summary == "nothing new"
    assert work(here) == work(there)


def test_a_copy_made_between_undo_and_redo_takes_nothing_away(machine):
    here = machine()
    decide(here, 0, State.ACCEPTED)
    here.undo()
    there = machine(copy_of=here)
    here.redo()
    merge(here, there)
    assert here.marks[0].state is State.ACCEPTED


@pytest.mark.parametrize("drawn", [False, True])
def test_one_raters_overruled_decision_is_kept_as_an_undecided_mark_until_removed(machine, drawn):
    here, there = machine(), machine()
    if drawn:
        here.apply(edits.add(here, Span(10, 14), "absence"))
    else:
        decide(here, 0, State.ACCEPTED)
    here.apply(edits.write_note(here, here.marks[0], "eyes roll"))
    decide(there, 0, State.REJECTED)

    (kept,) = merge(here, there).conflicts
    assert sorted(mark.state for mark in here.marks[:2]) == [State.REJECTED, State.UNDECIDED]
    assert here.contents.decisions[kept.id].span == (10, 14 if drawn else 15)
    assert "was accepted" in kept.note and "eyes roll" in kept.note

    here.apply(edits.remove(here, [mark for mark in here.marks if mark.id == kept.id]))
    assert merge(here, there).summary == "nothing new"


def test_the_same_decision_made_twice_is_no_conflict(machine):
    here, there = machine(), machine()
    for review in (here, there):
        decide(review, 0, State.ACCEPTED)
    assert not merge(here, there).conflicts
    assert len(here.contents.decisions) == 1


def test_three_reviews_merge_alike_in_any_order(machine):
    start = machine()
    start.apply(edits.add(start, Span(57, 59), "absence"))
    sources = [machine(copy_of=start) for _ in range(3)]
    for review, state in zip(sources, (State.ACCEPTED, State.REJECTED, State.UNSURE), strict=True):
        decide(review, 0, state)
    sources[1].apply(edits.remove(sources[1], [sources[1].marks[-1]]))
    results = []
    for order in permutations(sources):
        here = machine()
        for other in order:
            merge(here, other)
        results.append(work(here))
    assert all(result == results[0] for result in results)
    assert sorted(each.state for each in results[0][0].values()) == [State.UNDECIDED, State.UNDECIDED, State.UNSURE]


STEPS = st.lists(st.tuples(st.sampled_from([*State, "undo", "remove", "read"]), st.integers(0, 2)), max_size=4)


def play(review, steps):
    for step, number in steps:
        if step == "undo":
            review.undo()
        elif step == "remove":
            review.apply(edits.remove(review, [review.marks[number]]))
        elif step == "read":
            review.apply(edits.declare_reviewed(review, Span(*EVENTS[number])))
        else:
            decide(review, number, step)


@settings(max_examples=20)
@given(STEPS, STEPS, STEPS)
def test_either_direction_gives_the_same_review_and_merging_again_changes_nothing(machine, shared, ours, theirs):
    here = machine()
    play(here, shared)
    there = machine(copy_of=here)
    play(here, ours)
    play(there, theirs)
    sent = machine(copy_of=here)
    merge(here, there)
    merge(there, sent)
    assert work(here) == work(there)
    assert here.apply(plan_merge(here, there.path).edit) == []
    assert here.apply(plan_merge(here, sent.path).edit) == []


def test_settings_are_filled_in_but_never_replaced_and_the_user_is_told(machine):
    here, there = machine(), machine()
    here.apply(change_settings("Set", {"patient": "p1"}))
    there.apply(change_settings("Set", {"patient": "p2", "report/medication": "p2"}))
    notices = merge(here, there).notices
    assert (here.setting("patient"), here.setting("report/medication")) == ("p1", "p2")
    assert "patient's name" in notices[0] and "medication" in notices[1]


def test_what_is_not_this_recordings_review_is_refused(machine, tmp_path):
    other = Review(open_recording(write_noise_edf(tmp_path / "b.edf", 60, labels=("Fp1", "T3"), seed=1)))
    other.apply(proposing((1, 2)))
    (tmp_path / "empty").touch()
    causes = {other.path: "another recording", tmp_path / "b.edf": "not a review", tmp_path / "empty": "empty"}
    for path, cause in (causes | {tmp_path / "gone": "no such file"}).items():
        with pytest.raises(FileError, match=cause):
            plan_merge(machine(), path)
