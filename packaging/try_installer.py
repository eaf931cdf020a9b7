"""Installs EEG Reviewer on Windows, reviews a recording in its window, updates it and removes it.

py packaging\\try_installer.py INSTALLER

It presses keys and changes this user's Start menu and registry, so run it under an account kept for tests.
"""

import sys

if sys.platform != "win32":
    raise SystemExit(__doc__)

import ctypes
import os
import struct
import subprocess
import tempfile
import time
import winreg
from collections.abc import Callable
from ctypes import wintypes
from pathlib import Path

from try_out import Trial, expect

FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", "EEG Reviewer")
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs", "EEG Reviewer.lnk")
_ENTRY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\eeg-reviewer"
_OUR_KIND, _OTHER_KIND = "EEGReviewer.Recording", "OtherViewer.Recording"
_SUFFIXES = (".edf", ".bdf", ".study")
_CONTROL, _KEY_UP, _CLOSE, _WITHOUT_CONSOLE = 0x11, 2, 0x10, 2
_PATIENCE_S = 180
_user32 = ctypes.windll.user32


def wait_until(holds: Callable[[], object], failure: str) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not holds():
        expect(time.monotonic() < deadline, failure)
        time.sleep(0.5)


def registered(key: str, name: str = "") -> str | None:
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return str(winreg.QueryValueEx(opened, name)[0])
    except FileNotFoundError:
        return None


def offered_for() -> tuple[str, ...]:
    """The suffixes for which it is under Open with."""
    offers = {suffix: registered(rf"Software\Classes\{suffix}\OpenWithProgids", _OUR_KIND) for suffix in _SUFFIXES}
    return tuple(suffix for suffix, offer in offers.items() if offer is not None)


def windows_titled(text: str) -> list[wintypes.HWND]:
    found = []

    def look(window: int, _unused: int) -> bool:
        title = ctypes.create_unicode_buffer(500)
        _user32.GetWindowTextW(wintypes.HWND(window), title, len(title))
        if text in title.value and _user32.IsWindowVisible(wintypes.HWND(window)):
            found.append(wintypes.HWND(window))
        return True

    _user32.EnumWindows(ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)(look), 0)
    return found


def press(window: wintypes.HWND, *keys: int) -> None:
    _user32.SetForegroundWindow(window)
    time.sleep(0.5)
    for key, direction in (*((key, 0) for key in keys), *((key, _KEY_UP) for key in reversed(keys))):
        _user32.keybd_event(key, _user32.MapVirtualKeyW(key, 0), direction, 0)
        time.sleep(0.1)


def has_console(program: Path) -> bool:
    content = program.read_bytes()
    (header,) = struct.unpack_from("<I", content, 0x3C)
    return bool(struct.unpack_from("<H", content, header + 92)[0] != _WITHOUT_CONSOLE)


def install(installer: str) -> None:
    winreg.SetValue(winreg.HKEY_CURRENT_USER, r"Software\Classes\.bdf", winreg.REG_SZ, _OTHER_KIND)
    expect(subprocess.call([installer, "/S"]) == 0, "the installer failed")
    expect(registered(_ENTRY, "InstallLocation") == str(FOLDER), "it is not in the list of installed programs")
    expect(registered(r"Software\Classes\.bdf") == _OTHER_KIND, "it took a suffix from another program")
    expect(offered_for() == _SUFFIXES, "it is not under Open with")
    expect(not has_console(FOLDER / "EEG Reviewer.exe"), "the window comes with a console")


def review_in_window(trial: Trial, installer: str) -> None:
    """The recording is long enough for the window to start worker processes."""
    trial.run("simulate --hours 2.1 --seed 1 --out nuit_é.edf")
    recording = trial.folder / "nuit_é.edf"
    os.environ["EEG_REVIEWER_HOME"] = str(trial.folder / "home")
    os.startfile(recording)
    wait_until(lambda: windows_titled(recording.name), "a double click does not open the recording")
    window = windows_titled(recording.name)[0]
    press(window, _CONTROL, ord("R"))
    wait_until(Path(f"{recording}.review.sqlite").exists, "Ctrl+R found nothing")

    def is_accepted() -> bool:
        press(window, ord("A"))
        trial.run("export nuit_é.edf --format szcore --out accepted.tsv")
        return b"\tsz" in (trial.folder / "accepted.tsv").read_bytes()

    wait_until(is_accepted, "A accepted nothing")
    expect(subprocess.call([installer, "/S"]) != 0, "the installer replaced a program that is running")
    os.startfile(SHORTCUT)
    wait_until(lambda: len(windows_titled("EEG Reviewer")) == 2, "the Start menu opens no second window")
    for each in windows_titled("EEG Reviewer"):
        _user32.PostMessageW(each, _CLOSE, 0, 0)
    wait_until(lambda: not windows_titled("EEG Reviewer"), "the windows do not close")
    expect(not (trial.folder / "home" / "errors.log").exists(), "the window met an error")


def update_and_remove(installer: str) -> None:
    own = FOLDER / "_internal" / "my notes.txt"
    own.write_text("mine")
    wait_until(lambda: subprocess.call([installer, "/S"]) == 0, "it cannot be installed over itself")
    expect(SHORTCUT.exists() and (FOLDER / "eeg-reviewer.exe").exists(), "updating removed the program")
    subprocess.run(registered(_ENTRY, "QuietUninstallString") or "", check=True)
    wait_until(lambda: registered(_ENTRY, "DisplayName") is None, "it stays in the list of installed programs")
    left = set(FOLDER.rglob("*"))
    expect(left == {own, own.parent}, f"the user's own file should be all that is left, not {sorted(left)[:5]}")
    expect(not SHORTCUT.exists(), "it stays in the Start menu")
    claimed = [suffix for suffix in _SUFFIXES if registered(rf"Software\Classes\{suffix}") == _OUR_KIND]
    expect(not claimed and not offered_for(), "it still claims recordings")
    expect(registered(r"Software\Classes\.bdf") == _OTHER_KIND, "another program lost its suffix")
    own.unlink()
    own.parent.rmdir()
    FOLDER.rmdir()
    winreg.DeleteKey(winreg.HKEY_CURRENT_USER, r"Software\Classes\.bdf")


def main(installer: str) -> None:
    is_fresh = not FOLDER.exists() and registered(r"Software\Classes\.bdf") is None
    expect(is_fresh, "this account has EEG Reviewer or another viewer already, which the trial would disturb")
    install(installer)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        review_in_window(Trial([str(FOLDER / "eeg-reviewer.exe")], Path(folder)), installer)
        update_and_remove(installer)
        expect(Path(folder, "nuit_é.edf.review.sqlite").exists(), "removing it removed a review")
    print("It installs, opens a recording by a double click, detects, decides, updates, and is removed.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(str(Path(sys.argv[1]).absolute()))
