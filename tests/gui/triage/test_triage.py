import pytest
from PySide6.QtCore import QPoint

from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import Detection
from reviewer.gui.triage.gallery import SCREENFUL, Gallery
from reviewer.gui.triage.score_slider import ScoreSlider
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.spans import Span


def propose(user, scores, detector="wavelet", every_s=10.0):
    spans = (Span(5 + number * every_s, 5 + (number + 0.5) * every_s) for number in range(len(scores)))
    events = tuple(Event(span, "absence", score) for span, score in zip(spans, scores, strict=True))
    user.session.apply(edits.propose([Detection(stock_model(detector), events, ())]))


def listed_scores(user):
    return [mark.score for mark in user.workspace.queue.table.items]


def gallery_of(user):
    gallery = user.dialog(Gallery)
    user.wait_for(lambda: gallery.tiles.thumbnails)
    return gallery


@pytest.fixture
def user(user, simulated):
    user.open(simulated)
    return user


def test_the_slider_hides_low_scores_at_once_but_never_a_decision(user):
    control = user.workspace.part(ScoreSlider)
    assert not control.isVisible()
    propose(user, [0.5, 0.991, 0.6, 0.992])
    user.press("N", "A", "Ctrl+[", "Ctrl+[")
    assert (listed_scores(user), control.value.text()) == ([0.5, 0.991, 0.992], "score ≥ 0.991")
    assert len(user.session.marks_in(user.session.recording.span)) == 3
    for _ in range(2):
        user.click(control.slider, QPoint(control.slider.width() - 1, control.slider.height() // 2))
    assert len(listed_scores(user)) == 4


def test_a_new_run_that_scores_under_the_slider_can_be_brought_back(user):
    propose(user, [0.5, 0.9])
    user.press("Ctrl+[")
    propose(user, [0.3])
    assert listed_scores(user) == []
    user.press("Ctrl+]")
    assert listed_scores(user) == [0.3]


def test_doubt_starts_with_the_lowest_score_and_counts_a_second_detectors_support(user):
    propose(user, [0.5, 0.9, 0.6, 0.7])
    user.press("D")
    assert (listed_scores(user), user.session.current.score) == ([0.5, 0.6, 0.7, 0.9], 0.5)
    propose(user, [0.1], "wilson")
    assert listed_scores(user) == [0.6, 0.5, 0.7, 0.9]
    user.press("D")
    assert listed_scores(user) == [0.5, 0.9, 0.6, 0.7]


def test_those_like_an_absence_are_listed_first_and_only_other_types_get_new_proposals(user):
    user.press("Ctrl+R")
    user.settle()
    example, *others = [mark.span for mark in user.marks if mark.kind == "absence"]
    user.press("Ctrl+Z")
    propose(user, [0.9], every_s=2)
    user.session.show_mark(user.session.apply(edits.add(user.session.review, example, "absence"))[0])
    user.press("Shift+Y")
    user.settle()
    assert [mark.span for mark in user.workspace.queue.table.items] == [example, (5, 6)]

    user.session.apply(edits.retype(user.session.review, [user.session.current], "my own type"))
    user.press("Shift+Y")
    user.settle()
    first, *found, last = user.workspace.queue.table.items
    assert (first.span, last.span) == (example, (5, 6))
    assert others and all(any(span.overlap_s(mark.span) for mark in found) for span in others)


def test_a_screenful_is_decided_as_one_undo_step_without_those_left_out(user):
    propose(user, [0.8] * 20)
    user.press("X")
    gallery = gallery_of(user)
    user.press("Right", "Space")
    user.click(gallery.tiles, gallery.tiles.area_of(6).center().toPoint())
    user.press("A")
    assert [n for n, mark in enumerate(user.marks) if mark.state is State.UNDECIDED] == [1, 6, *range(12, 20)]
    user.press("R")
    assert [n for n, mark in enumerate(user.marks) if mark.state is State.REJECTED] == [1, 6]
    assert gallery.page == 1

    user.press("Ctrl+Z")
    assert (gallery.page, gallery.tiles.ticked) == (0, {1, 6})
    user.press("Down", "Return")
    assert user.session.current == user.marks[4]
    user.press("Ctrl+Z")
    assert {mark.state for mark in user.marks} == {State.UNDECIDED}


def test_a_gallery_of_a_thousand_reads_two_screenfuls_and_decides_nothing_unseen(user, monkeypatch):
    from reviewer.gui.triage import gallery as module

    read, original = [], module.read_thumbnail
    monkeypatch.setattr(module, "read_thumbnail", lambda *arguments: read.append(1) or original(*arguments))
    propose(user, [0.8] * 1000, every_s=0.3)
    user.press("X")
    gallery = gallery_of(user)
    user.settle()
    assert len(read) == 2 * SCREENFUL
    # Two clicks with no turn of the event loop between them: the second screenful has not been drawn.
    gallery.verdicts[State.ACCEPTED].click()
    gallery.verdicts[State.ACCEPTED].click()
    assert len(user.session.review.marks_in_state(State.ACCEPTED)) == SCREENFUL


@pytest.mark.parametrize("is_key_held", [False, True])
def test_a_double_click_or_a_held_key_leaves_the_odd_ones_undecided(user, is_key_held):
    propose(user, [0.9] * 3)
    user.press("X")
    gallery = gallery_of(user)
    user.press("Space")
    user.hold("A") if is_key_held else user.double_click(gallery.verdicts[State.ACCEPTED])
    assert [mark.state for mark in user.marks] == [State.UNDECIDED, State.ACCEPTED, State.ACCEPTED]
    assert is_key_held or "A double click decides once" in gallery.message.text()


def test_a_mark_that_undo_puts_under_the_slider_is_drawn_while_a_key_can_decide_it(user):
    propose(user, [0.5, 0.6, 0.9], every_s=30)
    user.press("N", "R", "Ctrl+[", "Ctrl+[", "Ctrl+Z")
    assert user.session.current.score == 0.5 and not user.session.queue.shows(user.session.current)
    assert user.session.marks_in(user.view.window) == [user.session.current]
