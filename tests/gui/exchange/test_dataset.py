import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer.exchange.dataset.bids import BidsWriter
from reviewer.gui.exchange.dataset_dialog import DatasetDialog
from tests.exchange.dataset.archive import Archive


@pytest.fixture
def archive(tmp_path):
    archive = Archive(tmp_path)
    archive.add("a_day1.edf", seizures=[(10, 20)])
    return archive


@pytest.fixture
def held(monkeypatch):
    """Keeps the export waiting, while it can still be cancelled, until this is set."""
    go_on, add = threading.Event(), BidsWriter.add

    def add_when_told(writer, *arguments):
        while not go_on.wait(0.01):
            arguments[-1](0.0)
        return add(writer, *arguments)

    monkeypatch.setattr(BidsWriter, "add", add_when_told)
    yield go_on
    go_on.set()


def filled_in(user, archive):
    user.choose("Export a dataset…")
    dialog = user.dialog(DatasetDialog)
    for field, path in ((dialog.source, archive.folder), (dialog.target, archive.out)):
        field.selectAll()
        # Not `keyClicks`, which ends the process at an accent in the user's name.
        field.insert(str(path))
    return dialog


def report_of(user, dialog):
    user.wait_for(lambda: not dialog.jobs.running)
    return dialog.report.toPlainText()


def test_windows_are_exported_with_no_recording_open_and_the_report_names_key_and_refusals(user, archive, user_home):
    (archive.folder / "broken.edf").write_bytes(b"no recording")
    dialog = filled_in(user, archive)
    user.click_button("Labelled windows", dialog)
    user.pick(dialog.montage, "Wearable: Fp1-T3, Fp2-T4")
    user.click_button("Export", dialog)
    report = report_of(user, dialog)
    assert np.load(archive.out / "windows.npy").shape[1:] == (2, 256)
    (key,) = user_home.rglob("*.csv")
    assert str(key) in report and "Left out: broken.edf" in report and "Too few patients" in report


def test_opening_another_recording_does_not_stop_the_export(user, archive, held, simulated):
    user.open(archive.folder / "a_day1.edf")
    dialog = filled_in(user, archive)
    QTest.keyClick(dialog.target, Qt.Key.Key_Return)
    user.open(simulated)
    assert dialog.progress.isVisible()
    held.set()
    assert "Exported 1 recording of 1 patient" in report_of(user, dialog)


def test_cancel_leaves_nothing_and_keeps_the_choices(user, archive, held):
    dialog = filled_in(user, archive)
    QTest.keyClick(dialog.target, Qt.Key.Key_Return)
    user.click_button("Cancel", dialog)
    assert "Nothing was written" in report_of(user, dialog)
    assert list(archive.out.parent.iterdir()) == [archive.folder]
    held.set()
    user.click_button("Export", dialog)
    assert "Exported" in report_of(user, dialog) and archive.file("*_eeg.edf")


def test_closing_the_window_removes_the_unfinished_folder(user, archive, held):
    dialog = filled_in(user, archive)
    QTest.keyClick(dialog.target, Qt.Key.Key_Return)
    user.wait_for(lambda: list(archive.out.parent.glob(".*.part")))
    user.window.close()
    QApplication.processEvents()
    assert list(archive.out.parent.iterdir()) == [archive.folder]


def test_a_folder_in_use_is_refused_when_typed_and_gets_a_subfolder_when_chosen(user, archive):
    archive.out = archive.folder
    dialog = filled_in(user, archive)
    QTest.keyClick(dialog.target, Qt.Key.Key_Return)
    user.wait_for(dialog.problem.isVisible)
    assert "no dataset of ours" in dialog.problem.text()
    user.will_pick(archive.folder)
    user.click(dialog.choose_target)
    user.click_button("Export", dialog)
    assert "Exported" in report_of(user, dialog) and (archive.folder / "eeg-bids" / "participants.tsv").exists()
