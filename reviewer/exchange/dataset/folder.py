"""A dataset's folder appears whole or not at all, and replaces only an export that nobody has touched."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError

MANIFEST = ".eeg-reviewer-dataset.json"
_KIND, _VERSION = "dataset manifest", 1
_SAMPLE_SUFFIXES = (".edf", ".bdf", ".npy")
_LEFT_BY_FILE_MANAGERS = (".DS_Store", "Thumbs.db", "desktop.ini")


def is_dataset(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def check_folder(target: Path) -> None:
    """Refuses all but a new folder, an empty one, and an earlier export with nothing added or changed."""
    try:
        if not target.exists():
            return
        if not target.is_dir():
            raise FileError(target, "is a file, but a dataset needs a folder")
        if not is_dataset(target):
            if any(entry.name not in _LEFT_BY_FILE_MANAGERS for entry in target.iterdir()):
                raise FileError(target, "holds files that are no dataset of ours; choose a new or empty folder")
            return
        listed = read_document(target / MANIFEST, _KIND, _VERSION).get("files")
        for name, file in _files(target):
            if not isinstance(listed, dict) or name not in listed or listed[name] != _signature(file):
                raise FileError(target, f"{name} was added or changed since the last export; choose another folder")
    except OSError as error:
        raise FileError(target, error) from error


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """Yields a folder to fill. It takes the place of `target` only if the block ends without an exception."""
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.mkdir(parents=True)
        yield draft
        files = {name: _signature(file) for name, file in _files(draft)}
        write_document(draft / MANIFEST, _KIND, _VERSION, {"files": files})
        # Again, as the export may have taken hours.
        check_folder(target)
        _swap(draft, target)
    except OSError as error:
        raise FileError(target, f"cannot be written: {error.strerror or error}") from error
    except FileError as error:
        if error.path.is_relative_to(draft):
            raise FileError(target, error.cause) from error
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap(draft: Path, target: Path) -> None:
    earlier = draft.with_suffix(".old")
    try:
        if target.exists():
            target.rename(earlier)
        draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
    shutil.rmtree(earlier, ignore_errors=True)


def _files(root: Path) -> Iterator[tuple[str, Path]]:
    def fail(error: OSError) -> None:
        raise error

    for folder, subfolders, names in os.walk(root, onerror=fail):
        links = [name for name in subfolders if Path(folder, name).is_symlink()]
        for file in (Path(folder, name) for name in sorted([*names, *links])):
            if file != root / MANIFEST and file.name not in _LEFT_BY_FILE_MANAGERS:
                yield file.relative_to(root).as_posix(), file


def _signature(file: Path) -> str:
    """Samples go by their size, since reading them through would take as long as the export."""
    if file.suffix in _SAMPLE_SUFFIXES:
        return f"{file.stat().st_size} bytes"
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
