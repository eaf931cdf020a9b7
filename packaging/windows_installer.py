"""Packs the frozen application for Windows as an installer, with NSIS. It runs on any system.

python3 packaging/windows_installer.py FOLDER [OPTIONS FOR MAKENSIS]
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

HERE = Path(__file__).resolve().parent


def find_makensis() -> str:
    """NSIS's own installer does not put it on the path."""
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    if found := shutil.which("makensis") or shutil.which(usual):
        return str(found)
    raise SystemExit("The installer is made with NSIS 3, which is not installed. Install it, or give --no-installer.")


def removals(folder: Path) -> list[str]:
    """Names every file, and removes a folder only once it is empty, so that what a user put there stays."""
    lines = []
    for path in sorted(folder.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return lines


def build_installer(folder: Path, options: Sequence[str] = ()) -> Path:
    version = runpy.run_path(str(HERE.parent / "reviewer" / "version.py"))["__version__"]
    installer = folder.with_name(f"eeg-reviewer-{version}-setup.exe")
    with tempfile.TemporaryDirectory() as work:
        listing = Path(work, "removals.nsh")
        listing.write_text("\n".join(removals(folder)) + "\n", encoding="utf-8")
        kilobytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) // 1024
        names = {
            "VERSION": version,
            "FOLDER": folder,
            "INSTALLER": installer,
            "REMOVALS": listing,
            "KILOBYTES": kilobytes,
        }
        definitions = [f"-D{name}={value}" for name, value in names.items()]
        command = [find_makensis(), "-V2", "-WX", *options, *definitions, str(HERE / "windows" / "installer.nsi")]
        subprocess.run(command, check=True, stdout=sys.stderr)
    return installer


if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1], "EEG Reviewer.exe").exists():
        raise SystemExit(__doc__)
    print(build_installer(Path(sys.argv[1]).resolve(), sys.argv[2:]))
