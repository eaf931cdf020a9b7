"""The queue and every edit, by keys and mouse."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.errors import FileError
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.store.database import Store
from tests.gui.driver import CTRL, SHIFT
from tests.support import proposing, write_noise_edf

SPANS = [(12, 16), (31, 34), (35, 38), (70, 76)]


@pytest.fixture
def path(user, tmp_path):
    path = write_noise_edf(tmp_path / "a.edf")
    Review(open_recording(path)).apply(proposing(*SPANS), undoable=False)
    user.open(path)
    return path


def states(user):
    return "".join({"undecided": "-", "accepted": "A", "rejected": "R", "unsure": "U"}[m.state] for m in user.marks)


def spans(user):
    return [(round(mark.span.start_s, 1), round(mark.span.stop_s, 1)) for mark in user.marks]


def test_one_key_decides_and_brings_the_next_event_into_view(user, path):
    user.press("N")
    for key, span in zip("ARU", SPANS[1:], strict=True):
        user.press(key)
        assert (
            user.session.current.span == span
            and user.view.window.overlap_s(user.session.current.span) == span[1] - span[0]
        )
    assert (states(user), user.workspace.queue.progress.text()) == ("ARU-", "3 of 4 decided")
    user.press("A")
    assert "All are decided" in user.messages


def test_next_and_previous_pass_over_what_is_decided(user, path):
    user.press("N", "N", "A", "P")
    assert user.session.current.span == SPANS[0]
    user.press("P")
    assert user.session.current.span == SPANS[3]


def test_a_key_never_decides_a_mark_that_is_out_of_sight(user, path):
    user.press("N", "End", "A")
    assert states(user) == "----" and "No mark on this page" in user.messages


def test_a_held_key_decides_once(user, path):
    assert not any(user.window.menus[name].autoRepeat() for name in ("decide.accept", "decide.reject", "decide.unsure"))
    user.press("N", "A")
    held = QKeyEvent(QKeyEvent.Type.KeyPress, Qt.Key.Key_A, Qt.KeyboardModifier.NoModifier, "a", True)
    QApplication.sendEvent(user.workspace.traces, held)
    assert states(user) == "A---"
    user.hold("R")
    assert states(user) == "AR--"
    user.press("R", "Home")
    user.hold("Right")
    assert (states(user), user.view.start_s) == ("ARR-", 40)


def test_a_double_click_decides_once(user, path):
    user.press("N")
    user.double_click(user.workspace.details.buttons[State.ACCEPTED])
    assert states(user) == "A---"
    assert "A double click decides once" in user.window.status.currentMessage()


def test_a_key_does_not_take_a_sliver_at_the_edge_for_the_mark_on_the_page(user, path):
    with user.session.changing_view() as view:
        view.go_to(60.05)
    user.press("R")
    assert states(user) == "----"


def test_a_fitted_gain_is_given_back_on_paging_away(user, path):
    user.press("N")
    assert user.view.sensitivity > 7
    user.press("Right")
    assert user.view.sensitivity == 7


def test_a_missed_event_is_drawn_retyped_noted_and_each_step_undone_and_redone(user, path):
    history = [user.marks]
    user.mark(6, 2)
    history.append(user.marks)
    user.press("4")
    history.append(user.marks)
    user.press("T")
    user.type("a <b>rub</b> near u")
    user.press("Return")
    history.append(user.marks)
    drawn = user.marks[0]
    assert (spans(user)[0], drawn.state, drawn.kind, drawn.note) == (
        (2, 6),
        State.ACCEPTED,
        "artefact",
        "a <b>rub</b> near u",
    )
    for earlier in history[-2::-1]:
        user.press("Ctrl+Z")
        assert user.marks == earlier
    for later in history[1:]:
        user.press("Ctrl+Shift+Z")
        assert user.marks == later


def test_a_note_being_typed_goes_to_its_own_mark_and_survives_closing(user, path):
    user.press("N", "T")
    user.type("first")
    user.click_row(user.workspace.queue.table, 1)
    user.press("T")
    user.type("second")
    user.restart()
    user.open(path)
    assert [mark.note for mark in user.marks] == ["first", "second", "", ""]


def test_a_type_of_the_users_own(user, path):
    user.press("N", "5")
    user.dialog()
    user.type("eyelid myoclonia")
    user.press("Return")
    assert user.marks[0].kind == user.workspace.details.kind.currentText() == "eyelid myoclonia"


def test_edges_move_by_mouse_and_keys_and_never_cross(user, path):
    user.press("N")
    user.drag(12, 11)
    user.click_at(17.5)
    user.press("]")
    user.press("Alt+Right", "Ctrl+Shift+Right")
    assert spans(user)[0] == (11.1, 17.6)
    user.drag(17.6, 10)
    assert spans(user)[0] == (11.1, 17.6) and "left as it was" in user.messages


def test_split_and_merge(user, path):
    user.press("N")
    user.click_at(13.5)
    user.press("S")
    assert spans(user)[:2] == [(12, 13.5), (13.5, 16)]
    user.press("M", "N")
    user.click_at(36, CTRL)
    user.press("M")
    assert spans(user) == [(12, 16), (31, 38), (70, 76)]


def test_many_are_decided_at_once_and_undone_at_once(user, path):
    table = user.workspace.queue.table
    user.click_row(table, 1)
    user.click_row(table, 3, SHIFT)
    user.press("R")
    assert states(user) == "-RRR"
    user.press("Ctrl+Z")
    assert states(user) == "----"
    user.press("Ctrl+A", "A")
    assert states(user) == "AAAA"


def test_the_queue_sorts_and_filters_and_the_keys_follow_it(user, path):
    queue = user.workspace.queue
    header = queue.table.horizontalHeader()
    for _ in range(2):
        user.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 8))
    user.press("N", "A")
    assert (states(user), user.session.current.span) == ("---A", SPANS[0])
    user.pick(queue.state_filter, "Undecided")
    assert [mark.span for mark in queue.table.items] == SPANS[:3]


def test_a_stretch_a_page_or_everything_is_declared_reviewed(user, path):
    user.drag(2, 4, SHIFT)
    user.press("V", "Esc", "End", "V")
    assert [(round(a), round(b)) for a, b in user.session.review.reviewed_spans] == [(2, 4), (110, 120)]
    user.declare_all()
    assert "100% reviewed" in user.window.status.review.text() and "4 undecided" in user.messages


def test_quick_marks_start_and_end_and_stay_out_of_the_count(user, path):
    user.click_at(3)
    user.press("H", "C", "Right", "Right")
    user.click_at(25)
    user.press("H")
    assert [(mark.kind, span) for mark, span in zip(user.marks[:2], spans(user), strict=False)] == [
        ("eyes closed", (3, 3)),
        ("hyperventilation", (3, 25)),
    ]
    assert user.workspace.queue.progress.text() == "0 of 4 decided"


def test_an_edit_that_cannot_be_saved_is_not_shown_as_done(user, path, monkeypatch):
    def fail(store, *_arguments, **_options):
        raise FileError(store.path, "not saved: database or disk is full")

    user.press("N")
    monkeypatch.setattr(Store, "write", fail)
    user.press("A")
    assert (states(user), user.session.current.span) == ("----", SPANS[0])
    assert "not saved" in user.messages
    user.press("T")
    user.type("keep me")
    user.press("Return")
    assert user.workspace.details.note.text() == "keep me"


def test_proposals_of_a_batch_run_appear_while_the_window_is_open(user, path):
    Review(open_recording(path)).apply(proposing((100, 104), detector="wilson"), undoable=False)
    user.wait_for(lambda: len(user.workspace.queue.table.items) == 5)
    assert user.marks[-1].detectors == ("wilson",)


def test_every_detector_shows_its_own_evidence(user, simulated):
    user.open(simulated)
    for name in DETECTOR_NAMES:
        user.workspace.evidence.prefer(name)
        user.settle()
        shown = user.workspace.evidence.shown
        assert (shown.detector, shown.problem) == (name, "")
        assert any(lane.threshold is not None for lane in shown.evidence.lanes)
        user.workspace.evidence.repaint()


def test_putting_the_filters_away_shows_every_mark_again(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((3, 6), (23, 26)))
    queue = user.workspace.queue
    assert not queue.search.isVisible()
    user.press("Ctrl+F")
    user.type("nothing like it")
    assert queue.search.isVisible() and not queue.table.items
    user.click_named("Filter the queue")
    assert not queue.search.isVisible() and len(queue.table.items) == 2


def test_the_search_is_cleared_with_the_mouse(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((3, 6), (23, 26)))
    queue = user.workspace.queue
    user.press("Ctrl+F")
    user.type("nothing like it")
    assert not queue.table.items
    QTest.mouseClick(queue.search.findChild(QToolButton), Qt.MouseButton.LeftButton)
    assert len(queue.table.items) == 2
