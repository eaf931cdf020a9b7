"""Where a recording's review is kept, its backup, and what to do when it is damaged or belongs to another."""

import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from reviewer.errors import FileError
from reviewer.files import is_writable, user_data_path
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.recording import Recording
from reviewer.review.records import id_for
from reviewer.review.store.database import DamagedStoreError, Identity, Store

SUFFIX = ".review.sqlite"
_MISSING = "This recording was reviewed before, but its review file has gone. There is a backup."


class ForeignStoreError(FileError):
    """The review was made for other samples than the recording now holds."""


@dataclass(frozen=True)
class Location:
    identity: Identity
    path: Path
    """Where edits go."""
    read_only_original: Path | None = None
    """A review in a read-only folder: read from there until the first edit copies it to `path`."""
    note: str = ""
    """For the user, when the review is not simply beside the recording."""
    is_missing: bool = False
    """There was a review here once, as its backup shows."""

    @property
    def backup_path(self) -> Path:
        return user_data_path("backups", f"{self.identity.fingerprint}-{self.identity.path_hash}{SUFFIX}")


def locate(recording: Recording) -> Location:
    """Creates nothing: looking at a recording leaves no file behind."""
    path = recording.path.absolute()
    identity = Identity(fingerprint(recording), id_for(path.resolve()))
    beside = path.with_name(path.name + SUFFIX)
    if not beside.exists():
        beside = _adopt_orphan(beside, identity)
    private = user_data_path("reviews", identity.fingerprint + SUFFIX)
    if is_writable(path.parent) and (not beside.exists() or is_writable(beside)):
        if _identity_or_none(private) != identity:
            where = Location(identity, beside)
            return (
                replace(where, note=_MISSING, is_missing=True) if backup_time(where) and not beside.exists() else where
            )
        note = f"This review was begun while the folder was read-only, and is kept in {private}."
    else:
        note = f"The recording's folder is read-only, so this review is kept in {private}."
    if not beside.exists():
        return Location(identity, private, None, note)
    if private.exists() and beside.stat().st_mtime > private.stat().st_mtime:
        note += f" {beside.name} has changed since; merge it to see those decisions too."
    return Location(identity, private, None if private.exists() else beside, note)


def existing_store(location: Location) -> Store | None:
    """The store to read, once it is known to be this recording's."""
    store = Store(location.path if location.path.exists() else location.read_only_original or location.path)
    found = store.identity()
    if found is None:
        if store.path.exists() and location.backup_path.exists():
            raise DamagedStoreError(
                store.path, "this review file is empty; open the recording in the window to restore it"
            )
        return None
    if found.fingerprint != location.identity.fingerprint:
        raise ForeignStoreError(
            store.path, "this review was made for a different recording of that name; open it in the window to choose"
        )
    return store


def backup_time(location: Location) -> datetime | None:
    with suppress(OSError):
        return datetime.fromtimestamp(location.backup_path.stat().st_mtime)
    return None


def set_aside(location: Location) -> Path | None:
    """Renames the store and its journal and starts an empty one. Returns the new name."""
    aside = None
    try:
        if location.path.exists():
            aside = _aside(location.path)
            with suppress(FileNotFoundError):
                Path(f"{location.path}-journal").rename(f"{aside}-journal")
            location.path.rename(aside)
        location.path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(location.path, error) from error
    create_store(location)
    return aside


def create_store(location: Location) -> None:
    """The backup of an earlier review is kept under another name, or the new one's first edit would replace it."""
    if not location.path.exists():
        with suppress(OSError):
            shutil.copyfile(location.backup_path, _aside(location.backup_path))
    Store(location.path).create(location.identity)


def _aside(path: Path) -> Path:
    return path.with_name(f"{path.name.removesuffix(SUFFIX)}.set-aside-{datetime.now():%Y%m%d-%H%M%S-%f}{SUFFIX}")


def restore_backup(location: Location) -> Path | None:
    """Sets the store aside and puts the last backup in its place."""
    backup = Store(location.backup_path)
    backup.load()
    aside = set_aside(location)
    backup.copy_to(location.path)
    return aside


def rebind(location: Location) -> None:
    """Declares that the review is this recording's after all, as when the file was since extended."""
    if location.read_only_original and not location.path.exists():
        Store(location.read_only_original).copy_to(location.path)
    Store(location.path).rebind(location.identity)


def _identity_or_none(path: Path) -> Identity | None:
    with suppress(FileError):
        return Store(path).identity()
    return None


def _adopt_orphan(beside: Path, identity: Identity) -> Path:
    """A review left behind when its recording was renamed follows it."""
    for candidate in sorted(beside.parent.glob(f"*{SUFFIX}")):
        if ".set-aside-" in candidate.name or candidate.with_name(candidate.name.removesuffix(SUFFIX)).exists():
            continue
        found = _identity_or_none(candidate)
        if found and found.fingerprint == identity.fingerprint:
            if is_writable(beside.parent):
                with suppress(OSError):
                    return candidate.rename(beside)
            return candidate
    return beside
