from datetime import datetime

import edfio
import pytest

from reviewer.exchange.marks.choices import Topic
from reviewer.gui.exchange.import_dialog import ImportDialog
from tests.support import write_child_edf


@pytest.fixture
def importing(user, tmp_path):
    user.open(write_child_edf(tmp_path / "night.edf", 120, datetime(2021, 3, 4, 23, 59)))

    def show(text):
        (tmp_path / "marks.csv").write_text(text)
        user.will_pick(tmp_path / "marks.csv")
        user.press("Ctrl+I")
        return user.dialog(ImportDialog)

    return show


def shown(dialog, *columns):
    model = dialog.table.model()
    return [[model.index(row, column).data() for column in columns] for row in range(model.rowCount())]


def answer(user, dialog, topic, text):
    user.pick(dialog.boxes[topic], text)
    user.wait_for(lambda: dialog.is_current)


def test_the_rows_are_previewed_on_the_clock_and_cancel_stores_nothing(user, importing):
    dialog = importing("start,end,type\n70,78,absence\n500,505,<b>x</b>\n")
    assert shown(dialog, 0, 3, 4) == [
        ["2021-03-05 00:00:10", "accepted", "absence"],
        ["2021-03-05 00:07:20", "outside", "<b>x</b>"],
    ]
    user.press("Escape")
    user.settle()
    assert not user.marks


def test_a_correction_is_remembered_but_the_patient_is_asked_again(user, importing):
    dialog = importing("patient,start,end,type,channel\nP1,0.5,0.6,SWD,Fp1\nP2,1,1.1,SWD,Fp2\n")
    user.press("Return")
    assert dialog.isVisible() and not shown(dialog)
    user.press("Down")
    user.wait_for(lambda: shown(dialog))
    answer(user, dialog, Topic("numbers"), "Minutes")
    answer(user, dialog, Topic("word", "SWD"), "Absence")
    user.click_button("Import", dialog)
    user.settle()
    assert [(mark.span, mark.kind) for mark in user.marks] == [((30, 36), "absence")]
    user.session.select([user.marks[0]])
    assert "Channels: Fp1" in user.workspace.details.text.toPlainText()

    dialog = importing("patient,start,end,type,channel\nP1,1,1.1,SWD,\nP3,1.5,1.6,SWD,\n")
    assert not shown(dialog)
    answer(user, dialog, Topic("rows", "patient"), "P3 (1 row)")
    assert shown(dialog, 1, 2, 4) == [["90", "6.0 s", "absence"]]


def test_a_reading_that_fails_can_be_mended(user, importing):
    dialog = importing("start,end,type\n70,8,absence\n")
    assert "ends before it starts" in dialog.summary.text()
    answer(user, dialog, Topic("column", "end"), "Duration")
    user.click_button("Import", dialog)
    user.settle()
    assert [mark.span for mark in user.marks] == [(70, 78)]


def test_a_diarys_table_has_its_questions_asked_too(user, importing, tmp_path):
    (tmp_path / "diary.csv").write_text("child,time,comment\nAnna,23:59:30,stared\nBen,23:59:40,fell\n")
    user.will_pick(tmp_path / "diary.csv")
    user.press("Ctrl+Shift+D")
    user.click_button("From a file", diary := user.dialog())
    answer(user, dialog := user.dialog(ImportDialog), Topic("rows", "child"), "Anna (1 row)")
    user.click_button("Import", dialog)
    assert diary.text.toPlainText() == "+0:00:30 stared"


def test_the_files_own_annotations_are_previewed_and_their_words_can_be_given_a_type(user, tmp_path):
    edf = edfio.read_edf(write_child_edf(tmp_path / "plain.edf", 120))
    edf.set_annotations([edfio.EdfAnnotation(30, 6, "SWD")])
    edf.write(tmp_path / "noted.edf")
    user.open(tmp_path / "noted.edf")
    user.choose("Import the file's annotations as marks…")
    answer(user, dialog := user.dialog(ImportDialog), Topic("word", "SWD"), "Absence")
    user.click_button("Import", dialog)
    user.settle()
    assert [(mark.span, mark.kind) for mark in user.marks] == [((30, 36), "absence")]
    user.press("Ctrl+Z")
    assert not user.marks
