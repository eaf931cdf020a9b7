"""What goes into the frozen application, and what stays out."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

ROOT = Path(__file__).resolve().parent.parent

Entry = tuple[str, str, str]
"""PyInstaller's: the place in the application, the source, and the kind."""

# GNU Readline is under the GPL. The others are optional parts of our libraries.
UNUSED_MODULES = [
    *("readline", "curses", "tkinter", "setuptools", "pkg_resources", "pip", "pydoc_data", "PIL._avif", "PIL._webp"),
    *("mne.commands", "mne.gui", "mne.report", "PySide6.QtTest"),
]
# Qt's virtual keyboard is under the GPL alone, so it must never be passed on.
_UNUSED_FILES = re.compile(
    r"^(PySide6/|libQt6|Qt).*(virtualkeyboard|pdf|egl(fs|device)|linuxfb|vnc|vkkhr|minimal|gtk3|opengl32sw)"
    r"|^PySide6/.*/(generic|tls|networkinformation|imageformats/(?!(lib)?qsvg)\w+\.\w+)(/|$)"
    r"|^PySide6/.*translations/|^sklearn/datasets/|^matplotlib/mpl-data/(sample_data|images)/",
    re.IGNORECASE,
)
# What Qt needs and a desktop may lack. The rest has to match the desktop's own drivers, fonts and sound.
_BUNDLED_SYSTEM_LIBRARIES = re.compile(r"libxcb-(cursor|icccm|image|keysyms|render-util|util)\.|libva(-drm)?\.")


def hidden_imports() -> list[str]:
    """Our commands, features and detectors, the icons and MNE's modules are found by name at run time."""
    files = (ROOT / "reviewer").rglob("*.py")
    ours = [".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in files]
    unused = re.compile(r"\.(tests|conftest|commands|gui|report)\b")
    return [*ours, "lucide", *collect_submodules("mne", filter=lambda name: not unused.search(name), on_error="ignore")]


def data_files() -> list[tuple[str, str]]:
    """MNE finds its own modules through its .pyi files."""
    return [
        (str(ROOT / "resources"), "reviewer/resources"),
        (str(ROOT / "docs"), "reviewer/manual/docs"),
        *((str(ROOT / name), "reviewer/manual") for name in ("README.md", "THIRD-PARTY-NOTICES.md", "LICENSE")),
        *collect_data_files("mne", includes=["**/*.pyi"]),
        *collect_data_files("fpdf"),
        *collect_data_files("lucide"),
        *collect_data_files("tzdata"),
        *copy_metadata("antio"),
        *copy_metadata("neo"),
        *collect_dynamic_libs("antio"),
    ]


def trimmed(entries: Sequence[Entry]) -> list[Entry]:
    used = [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]
    if sys.platform != "linux":
        return used
    outside = [entry for entry in used if entry[2] != "SYMLINK" and not Path(entry[1]).is_relative_to(sys.prefix)]
    python = [entry for entry in outside if entry[2] == "EXTENSION" or entry[0].startswith("libpython")]
    needed = {Path(name).name for _, source, _ in python for name, _ in get_imports(source)}
    needed |= {place for place, _, _ in python}
    desktop = {
        place
        for place, _, kind in outside
        if kind == "BINARY" and place not in needed and not _BUNDLED_SYSTEM_LIBRARIES.match(place)
    }
    return [entry for entry in used if entry[0] not in desktop]
