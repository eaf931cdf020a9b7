#!/usr/bin/env python3
"""Sets EEG Reviewer up in .venv inside this checkout and starts it. Needs nothing but Python.

python3 packaging/launch.py             the demo
python3 packaging/launch.py test        the tests, with no display; further words go to pytest
python3 packaging/launch.py setup       only install, with the development tools
python3 packaging/launch.py freeze      build the application that needs no Python, into dist/
python3 packaging/launch.py WORDS...    eeg-reviewer WORDS...
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
# Apart from .venv, so that no test library can find its way into the application.
FREEZE_VENV = ROOT / "build" / "venv"
OLDEST_PYTHON = (3, 11)

# What Qt's wheels link against but do not hold, by Debian package. apt brings in the rest.
DRAWING = {
    "libegl1": "libEGL.so.1",
    "libgl1": "libGL.so.1",
    "libglib2.0-0": "libgthread-2.0.so.0",
    "libdbus-1-3": "libdbus-1.so.3",
    "libfontconfig1": "libfontconfig.so.1",
    "libxkbcommon0": "libxkbcommon.so.0",
}
WINDOW = {
    "libx11-xcb1": "libX11-xcb.so.1",
    "libxkbcommon-x11-0": "libxkbcommon-x11.so.0",
    **{
        f"libxcb-{name}{n}": f"libxcb-{name}.so.{n}"
        for name, n in (("icccm", 4), ("keysyms", 1), ("sync", 1), ("xkb", 1))
    },
    **{
        f"libxcb-{name}0": f"libxcb-{name}.so.0"
        for name in ("cursor", "image", "randr", "render-util", "shape", "xfixes")
    },
}
VIDEO = {
    "libva2": "libva.so.2",
    "libva-drm2": "libva-drm.so.2",
    "libpulse0": "libpulse.so.0",
    "libxrandr2": "libXrandr.so.2",
    "libgssapi-krb5-2": "libgssapi_krb5.so.2",
}
FONTS = Path("/usr/share/fonts")
FONT_PACKAGE = "fonts-dejavu-core"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def python_in(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def has_pip(venv: Path) -> bool:
    """An interrupted set-up leaves a Python without it."""
    return python_in(venv).exists() and any(python_in(venv).parent.glob("pip*"))


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(venv: Path) -> list[str]:
    missing = [package for package, library in {**DRAWING, **WINDOW, **VIDEO}.items() if not loads(library)]
    if not any(any(FONTS.rglob(pattern)) for pattern in ("*.ttf", "*.otf")):
        missing.append(FONT_PACKAGE)
    if not has_pip(venv) and importlib.util.find_spec("ensurepip") is None:
        missing.append(f"python{sys.version_info.major}.{sys.version_info.minor}-venv")
    return missing


def as_administrator() -> list[str] | None:
    """The words to put before a command, or None where that would need a password."""
    if os.geteuid() == 0:
        return []
    if shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0:
        return ["sudo", "-n"]
    return None


def install_system_libraries(venv: Path) -> None:
    missing = missing_packages(venv) if sys.platform == "linux" else []
    if not missing:
        return
    has_apt = shutil.which("apt-get") is not None
    prefix = as_administrator() if has_apt else None
    if prefix is not None:
        say(f"Installing system libraries that Qt needs: {' '.join(missing)}")
        apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
        for words in (["update"], ["install", "-y", "--no-install-recommends", *missing]):
            subprocess.run([*apt, *words], stdin=subprocess.DEVNULL, stdout=sys.stderr)
        missing = missing_packages(venv)
    if missing:
        how = "Run:\n\n    sudo apt-get install" if has_apt else "Install what Debian calls:\n\n   "
        say(f"Some system libraries are missing. {how} {' '.join(missing)}\n")
        if not set(missing) <= {*WINDOW, *VIDEO}:
            raise SystemExit(1)
        say("Going on without them. The window or its video may not work.")


def install_project(venv: Path, extra: str) -> None:
    stamp = venv / f"installed-{extra or 'plain'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if has_pip(venv) and stamp.exists() and stamp.read_text() == wanted:
        return
    say(f"Installing EEG Reviewer into {venv}. This takes a few minutes, once.")
    steps = [] if has_pip(venv) else [[sys.executable, "-m", "venv", "--clear", str(venv)]]
    pip = [str(python_in(venv)), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    steps.append([*pip, "--editable", f"{ROOT}[{extra}]" if extra else str(ROOT)])
    for step in steps:
        if subprocess.run(step, stdout=sys.stderr).returncode:
            raise SystemExit(f"The installation failed; the reason is above. To start afresh, delete {venv}.")
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        raise SystemExit("EEG Reviewer needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    command = words[0] if words else "demo"
    venv = FREEZE_VENV if command == "freeze" else VENV
    python = str(python_in(venv))
    install_system_libraries(venv)
    install_project(venv, {"test": "test", "setup": "dev", "freeze": "freeze"}.get(command, ""))
    if command == "setup":
        return 0
    if command == "freeze":
        return subprocess.call([python, str(ROOT / "packaging" / "freeze.py"), *words[1:]])
    if command == "test":
        headless = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
        return subprocess.call([python, "-m", "pytest", "-q", "-n", "auto", *words[1:]], cwd=ROOT, env=headless)
    # -P: a folder of recordings may hold a numpy.py or a random.py of its own.
    return subprocess.call([python, "-P", "-m", "reviewer", *(words or ["demo"])])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
