"""Gathers the licence of everything that is in the frozen application."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).resolve().parent
_LICENCE_NAME = re.compile(r"LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)


def write_licences(sources: Iterable[str], folder: Path) -> None:
    """`sources` are the files that the application was made from."""
    used = {Path(source) for source in sources}
    shutil.rmtree(folder, ignore_errors=True)
    # Qt's wheels hold no licence text.
    shutil.copytree(HERE / "licences", folder)
    for name in ("LICENSE", "THIRD-PARTY-NOTICES.md"):
        shutil.copy(HERE.parent / name, folder)
    lines = [_python(folder), *_distributions(used, folder), *_system_packages(used, folder)]
    (folder / "VERSIONS.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    if not (text := next((place for place in places if place.exists()), None)):
        raise SystemExit(f"This Python has no {places[0]}, which the application must carry.")
    _copy(text, folder / "Python" / text.name)
    return f"Python {platform.python_version()}"


def _distributions(used: set[Path], folder: Path) -> list[str]:
    lines = set()
    for distribution in metadata.distributions():
        files = {file: Path(str(file.locate())) for file in distribution.files or ()}
        if not used.isdisjoint(files.values()):
            lines.add(f"{distribution.name} {distribution.version}")
            for file, path in files.items():
                is_licence = _LICENCE_NAME.search(file.name) or "licenses" in file.parts
                if is_licence and file.suffix not in (".py", ".pyc"):
                    _copy(path, folder.joinpath(distribution.name, *file.parts[1:]))
    return sorted(lines, key=str.lower)


def _system_packages(used: set[Path], folder: Path) -> list[str]:
    own = (sys.prefix, sys.base_prefix + "/lib/python", sys.base_prefix + "/lib/libpython")
    lines = set()
    for library in sorted(path for path in used if ".so" in path.suffixes and not str(path).startswith(own)):
        package = _dpkg("--search", f"*/{library.parent.name}/{library.name}").partition(": ")[0]
        name = package.partition(":")[0]
        if name and (text := Path("/usr/share/doc", name, "copyright")).exists():
            _copy(text, folder / name / text.name)
            lines.add(f"{name} {_dpkg('--show', '--showformat=${Version}', package)}")
        else:
            print(f"Add the licence of {library} before passing the application on.", file=sys.stderr)
            lines.add(library.name)
    return sorted(lines)


def _dpkg(*words: str) -> str:
    if not shutil.which("dpkg-query"):
        return ""
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True).stdout


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
