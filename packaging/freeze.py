"""Builds the application that needs no Python, tries it out, and packs it. Run it as `launch.py freeze`."""

import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import PyInstaller.__main__
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from try_out import Trial, expect, try_out
from windows_installer import build_installer, find_makensis

from reviewer.version import __version__

HERE = Path(__file__).resolve().parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"
ICON = HERE.parent / "resources" / "icons" / "eeg-reviewer.svg"
_ICON_PX = 512


def draw_icon(target: Path) -> None:
    """PyInstaller makes the icons of Windows and macOS from a PNG."""
    image = QImage(_ICON_PX, _ICON_PX, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(target))


def try_from_inside(program: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        verdict = Path(folder, "verdict.txt")
        environment = Trial([], Path(folder)).environment
        status = subprocess.call([program, "--try-from-inside", verdict], env=environment)
        expect(status == 0, verdict.read_text(encoding="utf-8") if verdict.exists() else f"it ended with {status}")
    print("Its libraries, icons, manual, report preview and worker processes work.")


def main() -> None:
    wants_installer = sys.platform == "win32" and "--no-installer" not in sys.argv
    if wants_installer:
        # A missing NSIS should be told before the long build.
        find_makensis()
    BUILD.mkdir(exist_ok=True)
    draw_icon(BUILD / "eeg-reviewer.png")
    places = ["--workpath", str(BUILD / "pyinstaller"), "--distpath", str(DIST)]
    PyInstaller.__main__.run([str(HERE / "eeg-reviewer.spec"), "--noconfirm", "--clean", "--log-level=WARN", *places])
    folder = DIST / "eeg-reviewer"
    program = folder / "eeg-reviewer"
    if sys.platform == "darwin":
        shutil.rmtree(folder)
        application = DIST / "EEG Reviewer.app"
        folder.mkdir()
        program = application.rename(folder / application.name) / "Contents" / "MacOS" / "eeg-reviewer"
    if sys.platform == "linux":
        shutil.copy(HERE / "linux" / "install.sh", folder)
        shutil.copytree(HERE / "linux" / "share", folder / "share")
        shutil.copy(ICON, folder / "share")
    shutil.copytree(BUILD / "licences", folder / "licences")
    try_out([str(program)])
    try_from_inside(folder / "EEG Reviewer.exe" if sys.platform == "win32" else program)
    if wants_installer:
        print(build_installer(folder))
    elif sys.platform != "win32":
        name = f"eeg-reviewer-{__version__}-{platform.system()}-{platform.machine()}".lower()
        print(shutil.make_archive(str(DIST / name), "gztar", DIST, folder.name))


if __name__ == "__main__":
    main()
