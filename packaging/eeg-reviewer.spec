# PyInstaller's recipe. freeze.py runs it, after drawing the icon.
import sys

import contents
from licence_texts import write_licences

from reviewer.version import __version__

build = contents.ROOT / "build"
icon = None if sys.platform == "linux" else str(build / "eeg-reviewer.png")

analysis = Analysis(
    ["frozen_main.py"],
    pathex=[str(contents.ROOT)],
    datas=contents.data_files(),
    hiddenimports=contents.hidden_imports(),
    excludes=contents.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)
files = contents.trimmed([*analysis.binaries, *analysis.datas])
sources = [source for _, source, kind in (*analysis.pure, *analysis.scripts, *files) if kind != "SYMLINK"]
write_licences(sources, build / "licences")
modules = PYZ(analysis.pure)


def program(name, *, console):
    # macOS hands a double-clicked file over as an event, not as an argument.
    options = {"console": console, "argv_emulation": not console, "icon": icon}
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, upx=False, **options)


# A Windows program has either a terminal or none, so there are two.
programs = [program("eeg-reviewer", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("EEG Reviewer", console=False))
folder = COLLECT(*programs, files, name="eeg-reviewer", upx=False)

if sys.platform == "darwin":
    recordings = {
        "CFBundleTypeName": "EEG recording",
        "CFBundleTypeExtensions": ["edf", "bdf"],
        "CFBundleTypeRole": "Viewer",
    }
    BUNDLE(
        folder,
        name="EEG Reviewer.app",
        icon=icon,
        version=__version__,
        info_plist={"CFBundleDocumentTypes": [recordings], "NSHighResolutionCapable": True},
    )
