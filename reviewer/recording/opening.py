"""Opens a recording of any format, and finds the recordings in a folder."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path

from reviewer.errors import FileError
from reviewer.progress import Progress, no_progress
from reviewer.recording.readers.egi.reader import SAMPLES_NAME
from reviewer.recording.readers.opening import open_file
from reviewer.recording.readers.table import (
    FORMATS,
    TEXT_SUFFIXES,
    format_by_suffix,
    recording_folder,
    samples_named_by,
)
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.readers.unreadable import folder_refusal
from reviewer.recording.recording import Recording
from reviewer.recording.study.document import STUDY_SUFFIX, files_of_study, is_study, plain_path
from reviewer.recording.study.reader import read_study
from reviewer.text.code_pages import choose_code_page

RECORDING_SUFFIXES = (*(suffix for format in FORMATS for suffix in format.suffixes), *TEXT_SUFFIXES, STUDY_SUFFIX)
RECORDING_PATTERN = " ".join([*(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES), SAMPLES_NAME])
"""For file dialogs. They enter a folder rather than choose it, so an MFF is chosen by its file of samples."""


def open_recording(
    path: str | os.PathLike[str], *, layout: TextLayout | None = None, progress: Progress = no_progress
) -> Recording:
    """Opens a recording without loading its samples. Raises `ReviewerError` naming the cause when it cannot.

    A text table that leaves its rate, unit or channel names unsaid raises `LayoutNeeded`; `layout` is the answer.
    """
    file = Path(path)
    if not is_study(file):
        return open_file(file, layout, progress)
    if layout and layout.code_page:
        for part in files_of_study(file):
            choose_code_page(part, layout.code_page)
    return read_study(file, progress)


def find_recordings(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the recordings anywhere under the folders named, each by its main file.

    A study that is found in a folder stands for its parts.
    """
    found: list[Path] = []
    for path in paths:
        if not is_folder_of_recordings(path):
            found.append(recording_folder(path) or path)
            continue
        visible = (file for file in path.rglob("*") if not any(p.startswith(".") for p in file.relative_to(path).parts))
        known = (recording_folder(file) or (_is_file(file) and file) for file in visible if _has_known_suffix(file))
        files = sorted({file for file in known if file})
        headers = (file for file in files if (format := format_by_suffix(file)) and format.owns_samples)
        companions = {samples_named_by(header) for header in headers}
        parts = {part for file in files if is_study(file) for part in files_of_study(file)}
        inside = [
            file for file in files if file not in companions and plain_path(file) not in parts and _is_recording(file)
        ]
        if not inside:
            raise folder_refusal(path, "this folder holds no recordings")
        found += inside
    return list(dict.fromkeys(found))


def _has_known_suffix(file: Path) -> bool:
    return format_by_suffix(file) is not None or file.suffix.lower() in (*TEXT_SUFFIXES, STUDY_SUFFIX)


def is_folder_of_recordings(path: Path) -> bool:
    """False also for a folder that is one recording. A missing path is refused on opening; one out of reach, here."""
    try:
        return stat.S_ISDIR(path.stat().st_mode) and not recording_folder(path)
    except FileNotFoundError:
        return False
    except OSError as error:
        raise FileError(path, error) from error


def _is_file(path: Path) -> bool:
    """Whether `path` is a file. A broken link counts, so that the user learns why it does not open."""
    try:
        return stat.S_ISREG(path.stat().st_mode)
    except OSError as error:
        return isinstance(error, FileNotFoundError)


def _is_recording(file: Path) -> bool:
    """Whether a search lists the file. A damaged recording is listed, so that the user learns why it does not open."""
    from reviewer.recording.readers.text.reader import looks_like_text_recording

    format = format_by_suffix(file)
    try:
        return format.is_recording(file) if format else is_study(file) or looks_like_text_recording(file)
    except (FileError, OSError):
        return True
