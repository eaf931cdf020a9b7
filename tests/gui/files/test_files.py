"""Opening, refusals, recovery, channel corrections, and marks in and out."""

import sys

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from reviewer.exchange.marks.szcore import read_szcore
from reviewer.gui.files import channels_dialog as channels
from reviewer.gui.shell import crash
from reviewer.review import edits
from reviewer.review.records import CONSENSUS, State
from reviewer.spans import Span
from tests.gui.driver import LEFT, NONE, SHIFT
from tests.recording.readers.edf_bytes import write_ramps
from tests.support import copy_of_sample, pyedflib_or_skip, sample, write_noise_edf

NAME = "Müller" if sys.platform == "win32" else "<i>Müller"


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / f"{NAME} & co.edf", 60)


def test_a_dropped_file_opens_and_is_offered_again_on_the_start_screen(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NONE))
    user.settle()
    assert user.window.windowTitle().startswith(path.name)
    user.restart()
    user.click_button(NAME)
    user.settle()
    assert user.session.recording.path == path


@pytest.mark.parametrize(("content", "cause"), [(None, "No such file"), (b"", "empty"), (b"0       X X", "cut short")])
def test_an_unreadable_file_is_explained_and_the_open_one_stays_usable(user, path, content, cause):
    user.open(path)
    bad = path.with_name("bad.edf")
    if content is not None:
        bad.write_bytes(content)
    user.open(bad)
    user.press("Right")
    assert "bad.edf" in user.messages and cause in user.messages
    assert user.view.start_s == 10


def test_a_recording_cut_short_while_open_says_so_on_the_page(user, path):
    user.open(path)
    with path.open("r+b") as file:
        file.truncate(path.stat().st_size // 2)
    user.press("End")
    user.settle()
    assert user.workspace.traces.page.lines == [] and "shorter" in user.workspace.evidence.shown.problem
    user.press("Home")
    assert len(user.workspace.traces.page.lines) == 18


def test_the_demo_says_that_it_is_simulated_and_has_proposals_waiting(user, monkeypatch):
    # Filming it takes long, and has its own test.
    monkeypatch.setattr("reviewer.gui.video.demo.unfilmed_clips", lambda _: {})
    user.click_button("Try it")
    user.settle()
    assert "simulated" in user.window.windowTitle() and "simulated" in user.messages
    assert len(user.marks) >= 5 and user.session.current == user.marks[0]
    user.press("A")
    assert user.marks[0].state is State.ACCEPTED


def test_a_damaged_review_offers_its_backup(user, path):
    user.open(path)
    user.mark(2, 5)
    store = user.session.review.path
    user.press("Ctrl+W")
    store.write_bytes(b"damaged" * 999)
    user.open(path)
    user.click_button("Restore the backup", user.dialog(QMessageBox))
    user.settle()
    assert len(user.marks) == 1
    assert [file.read_bytes()[:7] for file in path.parent.glob("*set-aside*")] == [b"damaged"]


def test_channel_corrections_apply_at_once_are_kept_and_can_be_undone(user, tmp_path):
    path = write_noise_edf(tmp_path / "odd.edf", 20, ["X1", "F7", "T3"])
    user.open(path)
    before = user.session.recording.read(1, 0, 1)
    user.press("Ctrl+K")
    dialog = user.dialog()
    dialog.table.item(0, channels.ELECTRODE).setText("Fq1")
    user.click_button("OK", dialog)
    assert "Fq1" in dialog.problem.text()
    dialog.table.item(0, channels.ELECTRODE).setText("fp1")
    user.pick(dialog.table.cellWidget(1, channels.UNIT), "mV")
    dialog.table.item(2, channels.BAD).setCheckState(Qt.CheckState.Checked)
    user.click_button("OK", dialog)
    assert "implausible" in user.messages
    user.restart()
    user.open(path)
    recording = user.session.recording
    assert (recording.channels[0].electrode, recording.channels[2].bad) == ("Fp1", True)
    assert recording.read(1, 0, 1) == pytest.approx(before * 1000)
    user.press("Ctrl+Z")
    assert user.session.recording.channels[0].electrode is None and "implausible" not in user.messages


def test_a_bare_table_is_asked_about_once(user, tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.02, (2000, 2))
    np.savetxt(tmp_path / "table.txt", samples)
    user.open(tmp_path / "table.txt")
    dialog = user.dialog()
    assert dialog.table.item(1, 0).text().startswith(f"{samples[0, 0]:e}"[:5])
    dialog.rate.setText("200")
    user.pick(dialog.unit, "mV")
    for field, name in zip(dialog.names, ["Fp1", "T3"], strict=True):
        field.setText(name)
    user.click_button("Open", dialog)
    user.settle()
    user.restart()
    user.open(tmp_path / "table.txt")
    assert user.session.recording.read(1, 0, 10) == pytest.approx(samples[:, 1] * 1000, abs=1e-3)


def test_a_files_warning_shows_in_the_window(user):
    user.open(sample("formats/derived/cut_mid_record.edf"))
    assert "shorter than its header says" in user.messages


def test_an_annotation_file_is_offered_for_import(user, path):
    user.open(path)
    user.open(sample("formats/edf/annotations_only_hypnogram.edf"))
    assert [button.text() for button in user.dialog(QMessageBox).buttons()].count("Import them as marks") == 1


def test_importing_twice_adds_nothing_and_reports_what_lies_outside(user, path):
    marks = path.with_name("marks.csv")
    marks.write_text("onset;end;type\n2,5;6;Absence\n500;505;Absence\n")
    user.open(path)
    for _ in range(2):
        user.will_pick(marks)
        user.press("Ctrl+I")
        user.click_button("Import", user.dialog())
        user.settle()
    assert [(mark.span, mark.kind) for mark in user.marks] == [((2.5, 6), "absence")]
    assert "1 already there, 1 outside the recording" in user.messages


def test_the_selection_is_exported_as_a_clip_with_its_marks(user, path):
    user.open(path)
    user.mark(4, 6)
    user.drag(2.02, 8.98, SHIFT)
    user.will_pick(path.with_name("clip.edf"))
    user.press("Ctrl+E")
    user.click_button("Export", user.dialog())
    user.settle()
    with pyedflib_or_skip().EdfReader(str(path.with_name("clip.edf"))) as clip:
        onsets, durations, _ = clip.readAnnotations()
        assert (onsets[0], durations[0], clip.getFileDuration()) == pytest.approx((2, 2, 7), abs=0.05)


def test_the_page_is_saved_as_a_picture(user, path):
    user.open(path)
    user.will_pick(path.with_name("page"))
    user.press("Ctrl+P")
    user.settle()
    assert QImage(str(path.with_name("page.png"))).size().toTuple() == (2376, 1680)


def test_an_unexpected_error_shows_a_dialog_and_logs_no_patient_data(user, path):
    try:
        int(str(path))
    except ValueError as error:
        crash.CrashReporter(user.window)(ValueError, error, error.__traceback__)
    assert "saved" in user.dialog(QMessageBox).text()
    log = crash.log_path().read_text()
    assert "ValueError" in log and "test_files.py" in log
    assert "ller" not in log and str(path.parent) not in log


@pytest.mark.parametrize("keys", ["Ctrl+E", "Ctrl+Shift+E"])
def test_exports_and_reports_default_to_the_consensus(user, path, keys):
    user.open(path)
    user.mark(2, 5)
    settled = user.session.review.seen_by(CONSENSUS)
    settled.apply(edits.add(settled, Span(20, 25), "absence"))
    user.wait_for(lambda: len(user.marks) == 2)
    user.press(keys)
    dialog = user.dialog()
    assert [dialog.rater.itemText(index) for index in range(2)] == [CONSENSUS, user.session.review.rater]
    assert dialog.rater.currentText() == CONSENSUS
    if keys == "Ctrl+E":
        user.will_pick(path.with_name("out.tsv"))
        user.click_button("Export", dialog)
        user.settle()
        assert [event.span for event in read_szcore(path.with_name("out.tsv")).events] == [(20, 25)]


def test_an_mff_folder_opens_when_dropped_and_by_its_file_of_samples(user, tmp_path):
    folder = copy_of_sample("vendor/egi_mff/test_egi_multiepoch_paused.mff", tmp_path)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(f"{folder}/")])
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NONE))
    user.settle()
    user.mark(2, 5)
    user.press("Ctrl+W")
    user.will_pick(folder / "signal1.bin")
    user.press("Ctrl+O")
    user.settle()
    assert (user.session.recording.path, len(user.marks), user.view.rows[0].name) == (folder, 1, "Fp1-F7")


def test_the_alphabet_of_notes_is_warned_of_and_can_be_chosen(user, tmp_path):
    more = {2: b"+2\x14" + "Otevření očí".encode("cp1250") + b"\x14\0"}
    user.open(write_ramps(tmp_path / "a.edf", range(20), more=more))
    user.wait_for(lambda: "read as Western European" in user.messages)
    user.click_button("Alphabet…")
    dialog = user.dialog()
    QTest.keyClick(dialog.choices, Qt.Key.Key_Down)
    assert "Otevření očí" in dialog.choices.currentItem().text()
    user.click_button("OK", dialog)
    user.settle()
    assert user.session.recording.annotations[0].text == "Otevření očí" and "alphabet" not in user.messages
