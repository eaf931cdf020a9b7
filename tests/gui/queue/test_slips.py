"""Looking, selecting and typing decide nothing, and a key acts only on what can be seen."""

import random
import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMenu, QMessageBox

from reviewer.detectors.contract import Event
from reviewer.detectors.runner import Detection
from reviewer.exchange.marks.full_table import write_table
from reviewer.exchange.marks.importing import plan_import
from reviewer.gui.detection import actions as detection
from reviewer.gui.files.opener import Opener
from reviewer.gui.video.video import Video
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.gui.driver import CTRL, LEFT, NONE, SHIFT
from tests.gui.queue.test_reviewing import SPANS, spans, states
from tests.gui.test_random_use import SEED
from tests.support import proposing, write_noise_edf

SENTENCE = "nurse ran in, he was staring: 1 or 2 jerks [arm]"


@pytest.fixture
def path(user, tmp_path):
    path = write_noise_edf(tmp_path / "a.edf")
    Review(open_recording(path)).apply(proposing(*SPANS), undoable=False)
    user.open(path)
    return path


@pytest.fixture
def finish_detecting(monkeypatch):
    """The next run finds 90-95 s at once, and ends when this is called."""
    may_end = threading.Event()

    def slow(_recording, model, progress, on_found):
        on_found(events := (Event(Span(90, 95), "absence", 0.9),))
        while not may_end.wait(0.005):
            progress(0.5)
        return Detection(model, events, ())

    monkeypatch.setattr(detection, "detect", slow)
    yield may_end.set
    may_end.set()


def notes(user):
    return [(round(mark.span.start_s), mark.kind, mark.note) for mark in user.marks if mark.note]


def test_t_without_a_mark_makes_a_note_that_is_listed_found_and_exported(user, path, tmp_path):
    user.click_at(4)
    user.press("T")
    user.type(SENTENCE)
    user.press("Return")
    assert (notes(user), states(user)) == ([(4, "note", SENTENCE)], "A----")
    assert user.workspace.queue.progress.text() == "0 of 4 decided"
    user.press("Ctrl+F")
    user.type("nurse")
    assert [mark.note for mark in user.workspace.queue.table.items] == [SENTENCE]
    write_table(user.session.review, tmp_path / "all.csv")
    elsewhere = Review(open_recording(write_noise_edf(tmp_path / "b.edf")))
    elsewhere.apply(plan_import(elsewhere, tmp_path / "all.csv").edit)
    assert [(mark.kind, mark.note) for mark in elsewhere.marks if mark.note] == [("note", SENTENCE)]


def test_a_note_that_is_saved_midway_stays_one_note_and_goes_when_it_is_erased(user, path):
    user.click_at(4)
    user.press("T")
    user.type("stares")
    user.wait_for(lambda: notes(user))
    user.press("PgDown")
    user.type(" and blinks")
    user.press("Return", "Home")
    assert notes(user) == [(4, "note", "stares and blinks")]
    user.click_row(user.workspace.queue.table, 0)
    user.press("T", "Ctrl+A", "Backspace", "Return")
    assert states(user) == "----"


def test_a_note_does_not_go_to_a_selected_mark_that_is_off_the_page(user, path):
    user.press("N", "End")
    user.click(user.workspace.details.note)
    user.type("asleep")
    user.press("Return")
    assert notes(user) == [(110, "note", "asleep")]


def test_a_run_that_withdraws_the_mark_under_a_note_takes_neither_the_keyboard_nor_the_text(
    user, path, finish_detecting
):
    user.session.detectors.choose(["wavelet"])
    user.press("N", "Ctrl+R", "T")
    user.type("stared ")
    finish_detecting()
    user.settle()
    user.type("and ran")
    user.press("Return")
    assert [note for _, _, note in notes(user)] == ["stared and ran"]
    assert not any(mark.state != "undecided" for mark in user.marks if mark.kind != "note")


def test_neither_a_recording_that_has_loaded_nor_a_panel_that_appears_takes_the_keyboard(user, path, tmp_path):
    user.press("N")
    user.window.part(Opener).open(write_noise_edf(tmp_path / "b.edf", seed=1))
    QTest.keyClick(user.window, Qt.Key.Key_T)
    user.type("stared ")
    user.window.part(Video).show()
    user.settle()
    user.type("and ran")
    user.press("Return")
    user.wait_for(lambda: user.session.recording.path.name == "b.edf")
    noted = Review(open_recording(path)).marks[0]
    assert (noted.state, noted.note) == ("undecided", "stared and ran")


def test_a_note_that_cannot_be_saved_keeps_the_window_open_and_is_shown(user, path):
    user.press("N", "T")
    user.type("bit his tongue")
    user.session.review.path.unlink()
    assert not user.window.close() and "bit his tongue" in user.messages


def test_a_note_that_is_saved_at_the_second_try_does_not_take_the_next_one_along(user, path):
    store = user.session.review.path
    user.press("N", "T")
    user.type("first")
    away = store.rename(store.with_name("away"))
    user.press("Return", "N")
    away.rename(store)
    user.press("T")
    user.type("second")
    user.press("Return")
    assert notes(user) == [(12, "absence", "first"), (31, "absence", "second")]


def test_a_bulk_key_asks_even_when_a_filter_has_left_one_mark(user, path):
    user.press("N", "4", "A", "Shift+P", "Ctrl+A", "Ctrl+F")
    user.type("artefact")
    user.press("Return", "R")
    user.click_button("Cancel", user.dialog(QMessageBox))
    assert states(user) == "A---"


def test_a_drag_only_selects_and_one_key_makes_the_mark(user, path):
    user.drag(2, 5)
    user.press("A", "R")
    assert states(user) == "----" and "I marks it" in user.messages
    user.press("End", "I", "1")
    assert states(user) == "----"
    user.press("Home", "I")
    assert (states(user), spans(user)[0]) == ("A----", (2, 5))


def test_a_bracket_moves_the_mark_that_was_clicked_beside_and_not_its_neighbour(user, path):
    user.press("N", "N", "A")
    user.session.go_to(35)
    user.click_at(30.5)
    user.press("[")
    assert spans(user)[1:3] == [(30.5, 34), (35, 38)]
    user.click_at(33)
    user.click_at(38.5)
    user.press("[")
    assert spans(user)[1:3] == [(30.5, 34), (35, 38)] and "No mark on this page can start there" in user.messages


def test_a_bulk_key_leaves_the_marks_that_a_filter_hides(user, path):
    user.press("N", "4", "N", "N", "4", "Ctrl+A", "Ctrl+F")
    user.type("artefact")
    user.press("Return", "R")
    assert states(user) == "R-R-"


@pytest.mark.parametrize(("answer", "outcome"), [("Cancel", "A---"), ("Only the 3", "ARRR"), ("Reject all", "RRRR")])
def test_a_bulk_key_asks_before_it_overturns_a_decision(user, path, answer, outcome):
    user.press("N", "A", "Ctrl+A", "R")
    user.click_button(answer, user.dialog(QMessageBox))
    assert states(user) == outcome


@pytest.mark.parametrize("key", ["R", "Shift+U", "Del", "4"])
def test_enter_does_not_answer_that_question_with_yes(user, path, key):
    user.press("Ctrl+A", "A")
    before = user.marks
    user.press("Ctrl+A", key)
    user.dialog(QMessageBox)
    user.press("Return")
    assert user.marks == before


def test_proposals_can_be_decided_while_the_detector_still_runs(user, path, finish_detecting):
    user.press("End", "Ctrl+R")
    user.wait_for(lambda: len(user.marks) == 5)
    arrived = user.marks[-1]
    user.click_row(user.workspace.queue.table, 4)
    user.press("A")
    finish_detecting()
    user.settle()
    stored = Review(open_recording(path)).marks
    assert (len(stored), stored[-1].id, stored[-1].state) == (5, arrived.id, "accepted")
    assert stored == user.marks and len(stored[-1].proposals) == 1


def test_a_cancelled_run_takes_back_its_proposals_and_says_so(user, path, finish_detecting):
    user.press("Ctrl+R")
    user.wait_for(lambda: len(user.marks) == 5)
    user.click(user.window.status.cancel)
    user.settle()
    assert len(user.marks) == 4 and "Detection did not finish" in user.messages


LOOKING = ["N", "P", "Shift+N", "Right", "Left", "Home", "End", "Up", "Down", "Esc", "Ctrl+A", "B", "D", "Ctrl+R"]
DECIDING = ["A", "R", "U", "Shift+U", "1", "4", "I", "[", "]", "S", "Del", "Alt+Left"]
WORDS = SENTENCE.split()


def test_random_keys_clicks_and_sentences_change_only_visible_marks_and_only_by_a_deciding_key(user, path):
    rng, session, workspace = random.Random(SEED), user.session, user.workspace

    def verdicts():
        return {m.id: (m.span, m.state, m.kind) for m in user.marks if m.kind != "note" and m.decision}

    def use_the_mouse():
        panels = [workspace.traces] * 3 + [workspace.overview, workspace.queue.table.viewport()]
        panel = rng.choice([panel for panel in panels if panel.isVisible()])
        start, end = (QPoint(rng.randrange(1, panel.width()), rng.randrange(1, panel.height())) for _ in range(2))
        edges = [workspace.traces.axis.x(edge_s) for mark in user.marks for edge_s in mark.span]
        # Dragging an edge is a correction, so there the mouse only clicks.
        may_drag = panel is not workspace.traces or all(abs(x - start.x()) > 6 for x in edges)
        modifier = rng.choice([NONE, NONE, SHIFT, CTRL])
        QTest.mousePress(panel, LEFT, modifier, start)
        QTest.mouseRelease(panel, LEFT, modifier, rng.choice([start, end]) if may_drag else start)

    def type_a_sentence():
        opening = rng.choice(["T", "T", "Ctrl+F"])
        user.press(opening)
        for word in rng.sample(WORDS, 6):
            user.type(word + " ")
            user.press(rng.choice(["Tab", "Left", "End", "PgDown", "Ins", "Alt+Left", "Backspace", "Ctrl+R"]))
        user.press(*(["Ctrl+A", "Backspace"] if opening == "Ctrl+F" else []), rng.choice(["Return", "Esc"]))

    session.detectors.choose(["wavelet"])
    user.session.apply(proposing(*((s, s + 3) for s in range(2, 115, 7)), detector="wilson"))
    changes = 0
    for _ in range(250):
        before = {mark.id: (mark.span, mark.state, mark.kind) for mark in user.marks} | verdicts()
        decided, page = verdicts(), user.view.window.padded(1e-6)
        listed = {mark.id for mark in session.selected if session.queue.lists(mark)}
        key = rng.choice(DECIDING) if rng.random() < 0.3 else None
        if key:
            user.press(key)
        else:
            rng.choice([use_the_mouse, type_a_sentence, *[lambda: user.press(rng.choice(LOOKING))] * 2])()
        after = verdicts()
        for mark_id in (each for each in decided | after if before.get(each) != after.get(each)):
            span, state, _kind = before.get(mark_id) or after[mark_id]
            assert key and (span.padded(1e-6).overlap_s(page) or (mark_id in listed and state == "undecided"))
            changes += 1
        for dialog in user.window.findChildren(QDialog):
            dialog.reject()
        if isinstance(popup := QApplication.activePopupWidget(), QMenu):
            popup.close()
    assert changes > 10 and notes(user)


def test_a_key_does_not_decide_a_sliver_of_the_last_mark_while_another_fills_the_page(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((30, 39.1), (43, 46)))
    user.press("N", "Right", "R")
    assert states(user) == "--" and "click the one" in user.messages
    user.click_at(39.05)
    user.press("A")
    assert states(user) == "A-"


def test_a_mark_is_decided_from_the_sliver_of_its_end_if_no_other_could_be_meant(user, tmp_path):
    user.open(write_noise_edf(tmp_path / "noise.edf"))
    user.session.apply(proposing((30, 39.1), (63, 66)))
    user.press("N", "Right", "A")
    assert states(user) == "A-"


def test_a_run_that_ends_under_an_open_menu_leaves_the_menu_its_mark(user, path, finish_detecting):
    user.press("N", "N")
    selected, table = user.session.selected_ids, user.workspace.queue.table
    user.press("Ctrl+R")
    table.customContextMenuRequested.emit(table.visualRect(table.currentIndex()).center())
    menu = QApplication.activePopupWidget()
    finish_detecting()
    user.settle()
    assert user.session.selected_ids == selected
    menu.close()
