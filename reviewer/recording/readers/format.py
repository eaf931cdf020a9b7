"""How a reader describes its format, finds a recording's other files, and reads a header in the style of INI."""

import importlib.util
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from reviewer.errors import FileError, ReviewerError
from reviewer.recording.recording import Recording
from reviewer.text.code_pages import Decoder
from reviewer.text.decoding import read_lines

Reader = Callable[[Path], Recording]


@dataclass(frozen=True)
class RecordingFormat:
    """A file format as its reader describes it. Suffixes are in lower case, and `head` is a file's `first_bytes`."""

    suffixes: tuple[str, ...]
    read: Reader
    has_signature: Callable[[Path, bytes], bool] = lambda path, head: False
    """Whether the content proves that a file is in this format, whatever its suffix."""
    trusts_suffix: Callable[[Path, bytes], bool] = lambda path, head: True
    """Whether a file with one of `suffixes` but no signature is in this format. Some suffixes have other uses."""
    is_recording: Callable[[Path], bool] = lambda path: True
    """Whether a file with one of `suffixes` is listed when a folder is searched."""
    companions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The suffix of each other file of a recording, and those of the main file that is opened in its place."""
    find_samples: Callable[[Path], Path | None] = lambda header: None
    """The sample file that a main file names, which may have another stem."""
    is_folder: bool = False
    """Whether a recording is a folder with one of `suffixes`. Any file in it then stands for it."""
    owns_samples: bool = True
    """False if that sample file may be a recording in another format, which a search must then still list."""


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(256)


def beside(path: Path, *names: str) -> Path | None:
    """The first of `names` that is in the same folder, in any letter case: copies from Windows often change it."""
    for name in filter(None, names):
        if (path.parent / name).is_file():
            return path.parent / name
        for file in path.parent.iterdir():
            if file.name.casefold() == name.casefold() and file.is_file():
                return file
    return None


def named_companion(path: Path, stated: str, suffix: str, warnings: list[str]) -> Path | None:
    """The file that a header names, else one with the header's own stem, as after renaming."""
    name = PureWindowsPath(stated.strip('"').replace("$b", path.stem))
    found = beside(path, name.name, name.suffix and path.stem + name.suffix, path.stem + suffix)
    if found and name.name and found.name.casefold() != name.name.casefold():
        warnings.append(f"{name.name} is not in the folder; {found.name} is used in its place.")
    return found


def missing(path: Path, name: str, role: str) -> FileError:
    return FileError(path, f"its {role}, {PureWindowsPath(name).name}, is missing from the folder")


def require_library(path: Path, module: str, what: str) -> None:
    """Refuses `path`, which is `what`, unless the optional library that reads it is installed."""
    if importlib.util.find_spec(module) is None:
        raise FileError(
            path, f"is {what}; to read it, install the extra 'vendors': pip install 'eeg-reviewer[vendors]'"
        )


@contextmanager
def reading_as(path: Path, format_name: str) -> Iterator[None]:
    """Turns a library's failure into a refusal. A damaged file can make one raise anything."""
    try:
        yield
    except ReviewerError:
        raise
    except Exception as error:
        raise FileError(path, f"cannot be read as {format_name}: {one_line(error)}") from error


def one_line(message: object) -> str:
    return " ".join(str(message).split())[:400] or "it is damaged or cut short"


class Sections:
    """Lines under `[Headings]`. Unlike configparser, it takes repeated keys and lines that are no settings."""

    def __init__(self, path: Path, decoder: Decoder | None = None) -> None:
        self.path = path
        self.decoder = decoder or Decoder(path)
        self._lines: dict[str, list[str]] = defaultdict(list)
        section = ""
        for line in map(str.strip, read_lines(path, self.decoder).lines):
            if line.startswith("[") and line.endswith("]"):
                section = line[1:-1].lower()
            elif line and not line.startswith(";"):
                self._lines[section].append(line)

    def lines(self, section: str) -> list[str]:
        return self._lines[section.lower()]

    def pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.partition("=") for line in self.lines(section))
        return [(key.strip(), value.strip()) for key, equals, value in parts if equals]

    def text(self, section: str, key: str) -> str:
        """The value of `key` in `section`; empty when absent."""
        return next((value for name, value in self.pairs(section) if name.lower() == key.lower()), "")

    def number(self, section: str, key: str, default: float | None = None) -> float:
        text = self.text(section, key)
        if not text and default is not None:
            return default
        try:
            if abs(value := float(text.replace(",", "."))) < 1e15:
                return value
        except ValueError:
            pass
        raise FileError(self.path, f"gives '{text[:40]}' as its {key}" if text else f"does not state its {key}")
