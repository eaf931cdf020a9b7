"""The table of formats, and which of them a file is in. A file that is in none is tried as a text table."""

from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.readers.ant.reader import ANT
from reviewer.recording.readers.brainvision import BRAINVISION
from reviewer.recording.readers.edf.reader import EDF
from reviewer.recording.readers.egi.reader import MFF
from reviewer.recording.readers.format import Reader, RecordingFormat, beside, first_bytes, missing
from reviewer.recording.readers.micromed import MICROMED
from reviewer.recording.readers.mne_formats import EEGLAB, FIF, GDF, NICOLET
from reviewer.recording.readers.nihon_kohden import NIHON_KOHDEN
from reviewer.recording.readers.persyst import PERSYST
from reviewer.recording.readers.unreadable import folder_refusal, refuse_known_format, refuse_part_of_known_format

FORMATS = (EDF, PERSYST, BRAINVISION, EEGLAB, FIF, GDF, NICOLET, NIHON_KOHDEN, MICROMED, ANT, MFF)
"""Where two formats could claim a file, the earlier one has it."""
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc")

_FOLDER_CONTENTS = (".bin", ".xml", ".plist", ".lch", ".rtf", ".txt")


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def format_by_suffix(path: Path) -> RecordingFormat | None:
    suffix = suffix_of(path)
    return next((format for format in FORMATS if suffix in format.suffixes), None)


def recording_folder(path: Path) -> Path | None:
    """The folder that is one recording, if `path` is such a folder or one of its own files."""
    is_own_file = path.suffix.lower() in _FOLDER_CONTENTS and path.is_file()
    folder = path.parent if is_own_file else path
    if folder.name in ("", ".."):
        folder = folder.resolve()
    format = format_by_suffix(folder)
    return folder if format and format.is_folder and folder.is_dir() else None


def choose_reader(path: Path) -> tuple[Path, Reader | None]:
    """The file to open and its reader, or None for a text table. For a companion file, the main file is returned."""
    if (folder := recording_folder(path)) and (format := format_by_suffix(folder)):
        return folder, format.read
    if path.is_dir():
        raise folder_refusal(path, "is a folder; open one of the recordings in it")
    head, suffix = first_bytes(path), suffix_of(path)
    if not head:
        raise FileError(path, "the file is empty")
    if format := next((each for each in FORMATS if each.has_signature(path, head)), None):
        return path, format.read
    if (format := format_by_suffix(path)) and format.trusts_suffix(path, head):
        return path, format.read
    refuse_known_format(path)
    main_names = [path.stem + ending for each in FORMATS for ending in each.companions.get(suffix, ())]
    if not main_names:
        return path, None
    if (main := beside(path, *main_names) or _header_naming(path)) and (format := format_by_suffix(main)):
        return main, format.read
    refuse_part_of_known_format(path)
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
