"""Formats that are recognised but not read, and what to do with each."""

from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.readers.egi.reader import SAMPLES_NAME

_EXPORT = "export it as EDF+ from {}"
_FORMATS = (
    ((".erd", ".ent", ".etc", ".stc", ".snc", ".vtc"), "a Natus (XLTEK) study", _EXPORT.format("NeuroWorks")),
    ((".e",), "a Nicolet .e recording", _EXPORT.format("NicoletOne")),
    ((".ezdata", ".flex", ".arc", ".eas", ".ez3"), "a Cadwell study", _EXPORT.format("Arc or Easy")),
    ((".sdy", ".slp", ".rda"), "a Compumedics study", _EXPORT.format("ProFusion")),
    ((".cdt", ".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo"), "a Curry recording", _EXPORT.format("Curry")),
    ((".cnt",), "a Neuroscan recording, or a damaged one from ANT", _EXPORT.format("its own program")),
    ((".mff", ".mfz"), "an EGI recording packed into one file", "unzip it into a folder whose name ends in .mff"),
    ((".xdf",), "an XDF recording", _EXPORT.format("its own program")),
    ((".mat",), "a MATLAB file", _EXPORT.format("its own program")),
)
_UNNAMED_MFF = "belongs to an EGI recording, which opens only as a whole folder whose name ends in .mff"
_BY_SUFFIX = {suffix: (what, advice) for suffixes, what, advice in _FORMATS for suffix in suffixes}
_SHARED_SUFFIXES = (".eeg", ".dat")
"""Natus, Compumedics and Curry use these too. The files beside them tell."""
_TELLING = {suffix for suffixes, _, _ in _FORMATS[:5] for suffix in suffixes}


def refuse_known_format(path: Path) -> None:
    """Raises for a file that is in one of these formats."""
    if known := _BY_SUFFIX.get(path.suffix.lower()):
        raise _refusal(path, "is", *known)
    if path.name.lower() == SAMPLES_NAME:
        raise FileError(path, _UNNAMED_MFF)


def refuse_part_of_known_format(path: Path) -> None:
    """Raises for a file that no reader claims, if those beside it show whose it is."""
    if path.suffix.lower() in _SHARED_SUFFIXES:
        for file in _telling_files(path.parent):
            if file.name.casefold().startswith(path.stem.casefold()) or file.suffix.lower() == ".sdy":
                raise _refusal(path, "is part of", *_BY_SUFFIX[file.suffix.lower()])


def folder_refusal(folder: Path, otherwise: str) -> FileError:
    """Names the maker's study that the folder holds, if it holds one."""
    for file in _telling_files(folder):
        return _refusal(folder, "holds", *_BY_SUFFIX[file.suffix.lower()])
    return FileError(folder, _UNNAMED_MFF if (folder / SAMPLES_NAME).is_file() else otherwise)


def _telling_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(file for file in folder.iterdir() if file.suffix.lower() in _TELLING)
    return []


def _refusal(path: Path, verb: str, what: str, advice: str) -> FileError:
    return FileError(path, f"{verb} {what}, which cannot be read; {advice}")
