"""Opens a recording of any format, and finds the recordings in a folder."""

import os
import re
import stat
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reviewer.errors import FileError
from reviewer.progress import Progress, no_progress
from reviewer.recording.readers.companions import Sections, beside
from reviewer.recording.readers.edf.reader import holds_only_annotations
from reviewer.recording.readers.nihon_kohden import looks_like_nihon_kohden
from reviewer.recording.readers.persyst import holds_own_samples
from reviewer.recording.readers.sidecars import with_sidecars
from reviewer.recording.readers.table import (
    READERS,
    TEXT_SUFFIXES,
    choose_reader,
    first_bytes,
    samples_named_by,
    suffix_of,
)
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.readers.text.reader import looks_like_text_recording, read_text
from reviewer.recording.recording import Recording

RECORDING_SUFFIXES = (*READERS, ".eeg", *TEXT_SUFFIXES)

_OTHER_FIF = re.compile(r"[-_](epo|ave|ica|eve|cov|fwd|inv|trans|proj|annot|src|bem|sol|fiducials)\.fif", re.I)


def open_recording(
    path: str | os.PathLike[str], *, layout: TextLayout | None = None, progress: Progress = no_progress
) -> Recording:
    """Opens a recording without loading its samples. Raises `ReviewerError` naming the cause when it cannot.

    A text table that leaves its rate, unit or channel names unsaid raises `LayoutNeeded`; `layout` is the answer.
    """
    file = Path(path)
    try:
        file, reader = choose_reader(file)
        recording = reader(file) if reader else read_text(file, layout, progress)
        if reader and layout:
            unused = "The given rate, unit and names are for text tables only. This file's own are used."
            recording = replace(recording, file_warnings=(*recording.file_warnings, unused))
        return with_sidecars(recording)
    except OSError as error:
        raise FileError(Path(error.filename or file), error) from error


def find_recordings(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the recordings anywhere under the folders named, each by its main file."""
    found: list[Path] = []
    for path in paths:
        if not _is_folder(path):
            found.append(path)
            continue
        visible = (file for file in path.rglob("*") if not any(p.startswith(".") for p in file.relative_to(path).parts))
        files = sorted(file for file in visible if suffix_of(file) in RECORDING_SUFFIXES and _is_file(file))
        companions = {samples_named_by(file) for file in files if suffix_of(file) != ".lay"}
        inside = [file for file in files if file not in companions and _is_recording(file)]
        if not inside:
            raise FileError(path, "this folder holds no recordings")
        found += inside
    return list(dict.fromkeys(found))


def _is_folder(path: Path) -> bool:
    """A missing file is refused when it is opened; a path that cannot even be looked up, here."""
    try:
        return stat.S_ISDIR(path.stat().st_mode)
    except FileNotFoundError:
        return False
    except OSError as error:
        raise FileError(path, error) from error


def _is_file(path: Path) -> bool:
    """A link to a file that is gone counts, so that its refusal is heard."""
    try:
        return stat.S_ISREG(path.stat().st_mode)
    except OSError as error:
        return isinstance(error, FileNotFoundError)


def _is_recording(file: Path) -> bool:
    """A damaged recording counts, so that its refusal is heard."""
    suffix = suffix_of(file)
    try:
        if suffix in TEXT_SUFFIXES:
            return looks_like_text_recording(file)
        if suffix == ".eeg":
            return looks_like_nihon_kohden(first_bytes(file)) or not beside(file, f"{file.stem}.vhdr")
        if suffix == ".lay":
            return holds_own_samples(Sections(file))
        if suffix == ".data":
            return beside(file, f"{file.stem}.head") is not None
        if suffix.startswith(".fif"):
            return not _OTHER_FIF.search(file.name) and not _continues_another(file)
        return suffix not in (".edf", ".bdf", ".rec") or not holds_only_annotations(file)
    except (FileError, OSError):
        return True


def _continues_another(file: Path) -> bool:
    """FIF splits a long recording into x.fif, x-1.fif, ..., or by BIDS into split-01, split-02, ..."""
    firsts = {re.sub(r"-\d+(?=\.fif)", "", file.name), re.sub(r"(?<=_split-)\d+", "01", file.name)} - {file.name}
    return any(file.with_name(name).is_file() for name in firsts)
