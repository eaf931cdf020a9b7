import errno
import os

import numpy as np
import pytest
from PySide6.QtWidgets import QCheckBox, QMessageBox

from reviewer import open_recording, run_command
from reviewer.gui.recorder.control import RecorderControl
from reviewer.gui.recorder.dialog import RecordDialog
from reviewer.live.stream import StreamChannel
from tests.live.streams import install_fake_lsl, noise, stored


@pytest.fixture
def network(monkeypatch):
    return install_fake_lsl(monkeypatch)


@pytest.fixture
def control(user):
    control = user.window.part(RecorderControl)
    yield control
    control.stop()
    user.wait_for(lambda: not control.is_running)


def search(user):
    user.choose("Record…")
    dialog = user.dialog(RecordDialog)
    user.click_button("Search", dialog)
    user.settle()
    return dialog


def record(user, path):
    dialog = search(user)
    user.will_pick(path)
    user.click_button("Choose", dialog)
    user.press("Return")
    return dialog


def push(outlet, first, stop):
    outlet.push(noise(stop)[first:], np.arange(first, stop) / 256)


def wait_until_shown(user, path):
    user.wait_for(lambda: user.window.has_recording and user.session.recording.path == path and user.workspace.is_ready)


def test_a_stream_is_recorded_and_shown_and_goes_on_behind_another_recording(user, control, network, simulated):
    outlet, path = network.send(), simulated.with_name("new.bdf")
    record(user, path)
    assert control.label.isVisible() and "No signal" in control.label.text()
    push(outlet, 0, 600)
    wait_until_shown(user, path)
    user.open(simulated)
    push(outlet, 600, 1001)
    user.wait_for(lambda: "0:00:03" in control.label.text())
    user.choose("Record…")
    assert "recording new.bdf already" in user.messages
    user.click_button("Show", user.window.status)
    wait_until_shown(user, path)
    user.click_button("Stop", user.window.status)
    user.wait_for(lambda: "new.bdf: 3.9 s recorded, with no gaps" in user.messages)
    assert not control.label.isVisible()
    with open_recording(path) as recording:
        assert np.abs(stored(recording) - noise(1001)).max() < 0.016


def test_nothing_is_searched_until_the_user_asks(user, network):
    user.choose("Record…")
    dialog = user.dialog(RecordDialog)
    user.press("Return")
    assert network.searches == 0 and "Press Search" in dialog.problem.text()
    user.click_button("Search", dialog)
    user.settle()
    assert network.searches == 1 and "No stream was found" in dialog.problem.text()


def test_without_pylsl_the_window_says_what_to_install(user):
    user.choose("Record…")
    assert "pip install 'eeg-reviewer[live]'" in user.messages and not user.window.findChildren(RecordDialog)


def test_of_two_headsets_none_is_chosen_for_the_user_nor_another_computers_markers(user, network):
    network.send(source_id="one"), network.send(source_id="two")
    network.send_markers(), network.send_markers("Other bed", "lab")
    dialog = search(user)
    user.press("Return")
    assert dialog.streams.count() == 2 and "Choose a stream" in dialog.problem.text()
    user.click(dialog.streams.viewport(), dialog.streams.visualItemRect(dialog.streams.item(1)).center())
    assert [box.isChecked() for box in dialog.findChildren(QCheckBox)] == [True, False]


def test_an_existing_file_is_refused_in_the_dialog(user, control, network, simulated):
    network.send()
    assert "exists already" in record(user, simulated).problem.text() and not control.is_running


def test_a_recording_opened_meanwhile_stays_and_so_do_the_warnings(user, control, network, simulated):
    outlet = network.send(channels=[StreamChannel()] * 5)
    record(user, simulated.with_name("new.bdf"))
    user.open(simulated)
    push(outlet, 0, 600)
    user.wait_for(lambda: "0:00:02" in control.label.text())
    user.settle()
    assert user.session.recording.path == simulated
    user.press("Ctrl+W")
    assert "are numbered" in user.messages


def test_quitting_asks_first_and_closes_the_file(user, control, network, tmp_path):
    push(network.send(), 0, 1001)
    record(user, tmp_path / "new.edf")
    wait_until_shown(user, tmp_path / "new.edf")
    user.press("Ctrl+Q")
    user.dialog(QMessageBox)
    user.press("Return")
    assert user.window.isVisible() and control.is_running
    user.press("Ctrl+Q")
    user.click_button("Stop recording and quit", user.dialog(QMessageBox))
    user.wait_for(lambda: not user.window.isVisible())
    with open_recording(tmp_path / "new.edf") as recording:
        assert len(stored(recording)) == 1001


def test_a_full_disk_is_told_in_a_message_that_stays(user, control, network, tmp_path, monkeypatch):
    def full(*_arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    push(outlet := network.send(), 0, 600)
    record(user, tmp_path / "new.edf")
    wait_until_shown(user, tmp_path / "new.edf")
    with monkeypatch.context() as patch:
        patch.setattr(os, "write", full)
        push(outlet, 600, 700)
        user.wait_for(lambda: not control.is_running)
    user.press("Ctrl+W")
    assert "new.edf: the disk is full" in user.messages


def test_the_live_demo_needs_no_pylsl(user, control):
    user.choose("Start the live demo")
    user.wait_for(lambda: "(simulated)" in user.window.windowTitle())
    assert "Recording" in control.label.text() and user.session.recording.channels[0].electrode
    user.choose("Stop recording")
    user.wait_for(lambda: "with no gaps" in user.messages)


def test_the_command_starts_the_live_demo(monkeypatch):
    started = []
    monkeypatch.setattr("reviewer.gui.app.run", lambda _path, action: started.append(action) or 0)
    assert run_command("demo", "--live") == run_command("demo") == 0
    assert started == ["record.demo", "open.demo"]
