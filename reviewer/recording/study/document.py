"""The small file that names a study's parts. It holds no samples."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError

STUDY_SUFFIX = ".study"
FORMAT_VERSION = 1


class Entry(NamedTuple):
    """A part, and a digest of its first `sample_bytes`, by which it is known again after it has grown."""

    path: Path
    digest: str
    sample_bytes: int
    clock_ahead_s: int = 0
    """How far the clocks had been put forward by then, where the file states no zone and the user said so."""


def is_study(path: Path) -> bool:
    return path.suffix.lower() == STUDY_SUFFIX


def plain_path(path: Path) -> Path:
    """Absolute and without `..`, but with links left as they are."""
    return Path(os.path.normpath(path.absolute()))


def read_entries(study: Path) -> list[Entry]:
    content = read_document(study, "study", FORMAT_VERSION)
    try:
        entries = [
            Entry(
                plain_path(study.parent / each["file"]),
                str(each["digest"]),
                int(each["sample_bytes"]),
                int(each.get("clock_ahead_s", 0)),
            )
            for each in content["parts"]
        ]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise FileError(study, "this study file is damaged; make it again from its parts") from error
    if not entries:
        raise FileError(study, "this study has no parts")
    return entries


def write_entries(study: Path, entries: Sequence[Entry]) -> None:
    """Paths are relative where they can be, so that the study moves with its parts."""
    parts = []
    for path, digest, size, ahead_s in entries:
        name = plain_path(path)
        with suppress(ValueError):
            name = Path(os.path.relpath(name, plain_path(study).parent))
        parts.append({"file": name.as_posix(), "digest": digest, "sample_bytes": size, "clock_ahead_s": ahead_s})
    write_document(study, "study", FORMAT_VERSION, {"parts": parts})


def files_of_study(study: Path) -> list[Path]:
    """Empty if the study file cannot be read."""
    with suppress(FileError):
        return [entry.path for entry in read_entries(study)]
    return []


def study_holding(path: Path) -> Path | None:
    """A study in the same folder that the file is a part of."""
    path = plain_path(path)
    with suppress(OSError):
        return next(
            (each for each in sorted(path.parent.glob(f"*{STUDY_SUFFIX}")) if path in files_of_study(each)), None
        )
    return None
