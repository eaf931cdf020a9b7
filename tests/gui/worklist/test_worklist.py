import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reviewer.gui.shell.prompt import Prompt
from reviewer.gui.worklist.dialog import WorklistDialog
from reviewer.gui.worklist.folder import Worklist
from reviewer.review.worklist import Stage, read_item
from tests.support import write_noise_edf


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "ward"
    folder.mkdir()
    for seed, name in enumerate(("p1_day1", "p1_day2")):
        write_noise_edf(folder / f"{name}.edf", 30, seed=seed)
    return folder


def shown(user):
    dialog, worklist = user.dialog(WorklistDialog), user.window.part(Worklist)
    user.wait_for(lambda: not worklist.jobs.running and dialog.table.items == worklist.items)
    return dialog


def open_worklist(user, folder):
    user.will_pick(folder)
    user.press("Ctrl+Shift+O")
    return shown(user)


def test_detection_on_the_folder_outlives_the_open_recording(user, folder, simulated):
    shutil.copyfile(simulated, folder / "p0_day1.edf")
    (folder / "broken.edf").write_text("?")
    dialog = open_worklist(user, folder)
    assert "broken.edf" in dialog.problem.text()
    user.click_button("Detect on all", dialog)
    QTest.keyClick(dialog.table, Qt.Key.Key_Return)
    user.settle()
    assert user.session.recording.path.name == "p1_day1.edf"
    user.press("Ctrl+W", "Ctrl+Shift+O")
    stages = {item.path.stem: item.stage for item in shown(user).table.items}
    assert stages == {
        "p0_day1": Stage.UNDECIDED,
        "p1_day1": Stage.TO_READ,
        "p1_day2": Stage.TO_READ,
        "broken": Stage.UNREADABLE,
    }


def test_one_key_goes_to_the_next_recording_until_all_are_finished(user, folder):
    user.open(folder / "p1_day1.edf")
    user.declare_all()
    user.press("Ctrl+N")
    user.wait_for(lambda: "p1_day2" in user.window.windowTitle())
    user.declare_all()
    user.press("Ctrl+N")
    assert "No other recording" in user.messages
    assert [item.stage for item in user.window.part(Worklist).items] == [Stage.FINISHED] * 2


def test_a_corrected_patient_is_kept_and_regroups_the_list(user, folder):
    dialog = open_worklist(user, folder)
    user.click_row(dialog.table, 0)
    user.click_button("Set patient", dialog)
    user.dialog(Prompt)
    user.press("Ctrl+A")
    user.type("p9")
    user.press("Return")
    assert [(item.patient, item.path.stem) for item in shown(user).table.items] == [
        ("p1", "p1_day2"),
        ("p9", "p1_day1"),
    ]
    assert read_item(folder / "p1_day1.edf").patient == "p9"


def test_a_folder_without_recordings_is_said_to_be_so(user, tmp_path):
    assert "holds no recordings" in open_worklist(user, tmp_path).problem.text()
