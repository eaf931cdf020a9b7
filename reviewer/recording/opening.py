"""Chooses the reader for a file."""

import os
from collections.abc import Iterable
from pathlib import Path

from reviewer.errors import FileError
from reviewer.progress import Progress, no_progress
from reviewer.recording.edf import read_edf
from reviewer.recording.recording import Recording
from reviewer.recording.text_layout import TextLayout

RECORDING_SUFFIXES = (".edf", ".bdf", ".rec")


def open_recording(
    path: str | os.PathLike[str], *, layout: TextLayout | None = None, progress: Progress = no_progress
) -> Recording:
    """Opens a recording without loading its samples. Raises `ReviewerError` naming the cause when it cannot."""
    file = Path(path)
    try:
        if file.stat().st_size == 0:
            raise FileError(file, "the file is empty")
        return read_edf(file)
    except OSError as error:
        raise FileError(file, error) from error


def find_recordings(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the recordings anywhere under the folders named."""
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        inside = sorted(
            file
            for file in path.rglob("*")
            if file.suffix.lower() in RECORDING_SUFFIXES and not file.name.startswith(".") and file.is_file()
        )
        if not inside:
            raise FileError(path, "this folder holds no recordings")
        found += inside
    return list(dict.fromkeys(found))
