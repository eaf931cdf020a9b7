"""The table of formats, and which of them a file is in. A file that is in none is tried as a text table."""

from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.readers.brainvision import BRAINVISION
from reviewer.recording.readers.edf.reader import EDF
from reviewer.recording.readers.format import Reader, RecordingFormat, beside, first_bytes, missing
from reviewer.recording.readers.mne_formats import EEGLAB, FIF, GDF, NICOLET
from reviewer.recording.readers.nihon_kohden import NIHON_KOHDEN
from reviewer.recording.readers.persyst import PERSYST

FORMATS = (EDF, PERSYST, BRAINVISION, EEGLAB, FIF, GDF, NICOLET, NIHON_KOHDEN)
"""Where two formats could claim a file, the earlier one has it."""
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc")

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


def format_by_suffix(path: Path) -> RecordingFormat | None:
    suffix = suffix_of(path)
    return next((format for format in FORMATS if suffix in format.suffixes), None)


def choose_reader(path: Path) -> tuple[Path, Reader | None]:
    """The file to open and its reader, or None for a text table. For a companion file, the main file is returned."""
    head, suffix = first_bytes(path), suffix_of(path)
    if not head:
        raise FileError(path, "the file is empty")
    if format := next((each for each in FORMATS if each.has_signature(path, head)), None):
        return path, format.read
    if (format := format_by_suffix(path)) and format.trusts_suffix(path, head):
        return path, format.read
    if suffix in _UNREADABLE:
        raise FileError(path, f"is {_UNREADABLE[suffix]}, which cannot be read; export it as EDF+ from its own program")
    main_names = [path.stem + ending for each in FORMATS for ending in each.companions.get(suffix, ())]
    if not main_names:
        return path, None
    if (main := beside(path, *main_names) or _header_naming(path)) and (format := format_by_suffix(main)):
        return main, format.read
    if suffix in (".dat", ".log") and b"\0" not in head:
        return path, None
    if suffix == ".eeg":
        raise FileError(
            path,
            f"is not from Nihon Kohden, and BrainVision's header {path.stem}.vhdr is missing from the folder; "
            "export any other maker's .eeg as EDF+",
        )
    raise missing(path, " or ".join(main_names), "main file")


def samples_named_by(header: Path) -> Path | None:
    """The sample file that `header` names; None if it is no header or cannot be read."""
    format = format_by_suffix(header)
    with suppress(FileError, OSError):
        return format.find_samples(header) if format else None
    return None


def _header_naming(samples: Path) -> Path | None:
    return next((file for file in sorted(samples.parent.iterdir()) if samples_named_by(file) == samples), None)
