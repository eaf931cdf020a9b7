"""Tells which format a file is in, by its content where the extension does not settle it."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.readers.brainvision import brainvision_samples, read_brainvision
from reviewer.recording.readers.companions import Sections, beside, missing
from reviewer.recording.readers.edf.header import looks_like_edf
from reviewer.recording.readers.edf.reader import read_edf
from reviewer.recording.readers.mne_formats import read_eeglab, read_fif, read_gdf, read_nicolet
from reviewer.recording.readers.nihon_kohden import looks_like_nihon_kohden, read_nihon_kohden
from reviewer.recording.readers.persyst import persyst_samples, read_persyst
from reviewer.recording.recording import Recording

Reader = Callable[[Path], Recording]

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc")
READERS: dict[str, Reader] = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), read_edf),
    **dict.fromkeys((".vhdr", ".ahdr"), read_brainvision),
    ".set": read_eeglab,
    **dict.fromkeys((".fif", ".fif.gz"), read_fif),
    ".gdf": read_gdf,
    ".lay": read_persyst,
    ".data": read_nicolet,
}

_MAIN_SUFFIXES = {
    ".eeg": (".vhdr", ".ahdr"),
    ".dat": (".lay", ".vhdr"),
    ".vmrk": (".vhdr",),
    ".fdt": (".set",),
    ".head": (".data",),
    **dict.fromkeys((".21e", ".pnt", ".log", ".cmt"), (".EEG",)),
}
_UNREADABLE = {
    ".e": "a Nicolet .e recording",
    **dict.fromkeys((".trc", ".vwr"), "a Micromed recording"),
    **dict.fromkeys((".erd", ".ent", ".etc", ".stc", ".snc"), "part of a Natus (XLTEK) study"),
    ".cnt": "a Neuroscan or ANT recording",
    ".xdf": "an XDF recording",
    ".mat": "a MATLAB file",
    ".mff": "an EGI recording",
}


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(256)


def choose_reader(path: Path) -> tuple[Path, Reader | None]:
    """The file to open, which for a companion is another one, and its reader. None stands for a text table."""
    head, suffix = first_bytes(path), suffix_of(path)
    if not head:
        raise FileError(path, "the file is empty")
    # A table of numbers may also begin with a zero and spaces, but no table holds EDF's date.
    if looks_like_edf(head) and re.fullmatch(rb"(\d\d\D\d\d\D\d\d){2}", head[168:184]):
        return path, read_edf
    if suffix not in (".pnt", ".log", ".cmt") and looks_like_nihon_kohden(head):
        return path, read_nihon_kohden
    if suffix in READERS and (suffix != ".data" or b"\0" in head or beside(path, f"{path.stem}.head")):
        return path, READERS[suffix]
    if suffix in _UNREADABLE:
        raise FileError(path, f"is {_UNREADABLE[suffix]}, which cannot be read; export it as EDF+ from its own program")
    if suffix not in _MAIN_SUFFIXES:
        return path, None
    if main := beside(path, *(path.stem + ending for ending in _MAIN_SUFFIXES[suffix])) or _header_naming(path):
        return main, READERS.get(suffix_of(main), read_nihon_kohden)
    if suffix in (".dat", ".log") and b"\0" not in head:
        return path, None
    if suffix == ".eeg":
        raise FileError(
            path,
            f"is not from Nihon Kohden, and BrainVision's header {path.stem}.vhdr is missing from the folder; "
            "export any other maker's .eeg as EDF+",
        )
    raise missing(path, " or ".join(path.stem + ending for ending in _MAIN_SUFFIXES[suffix]), "main file")


def samples_named_by(header: Path) -> Path | None:
    """The sample file of a BrainVision or Persyst header; None for any other file."""
    finder = {".vhdr": brainvision_samples, ".ahdr": brainvision_samples, ".lay": persyst_samples}.get(
        suffix_of(header)
    )
    with suppress(FileError, OSError):
        return finder(Sections(header), []) if finder else None
    return None


def _header_naming(samples: Path) -> Path | None:
    return next((file for file in sorted(samples.parent.iterdir()) if samples_named_by(file) == samples), None)
