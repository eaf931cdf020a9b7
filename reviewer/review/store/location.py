"""Where a recording's review is kept, and what to do when it is damaged, missing or another recording's."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.files import is_writable, user_data_path
from reviewer.recording.fingerprint import began_as, fingerprint, sample_bytes
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.records import EditKind, TrailEntry, id_for, timestamp_of
from reviewer.review.settings import channel_names
from reviewer.review.store import backups
from reviewer.review.store.backups import SET_ASIDE, SUFFIX
from reviewer.review.store.database import DamagedStoreError, Identity, Store

MERGE_LABEL = "Merge another review"


@dataclass(frozen=True)
class Location:
    store: Store
    """Where edits go. Its file is made at the first edit."""
    original: Path | None = None
    """A review that is read in its place until the first edit copies it there."""
    note: str = ""
    """For the user, when the review is not simply beside the recording."""
    other_review: Path | None = None
    """Another review of the same samples, with work that this one may lack. `note` then says so."""

    @property
    def identity(self) -> Identity:
        return self.store.owner

    @property
    def path(self) -> Path:
        return self.store.path

    def waiting(self, wait_s: float) -> "Location":
        """The same location, whose store waits this long for another program's lock."""
        return replace(self, store=replace(self.store, wait_s=wait_s))


def locate(recording: Recording) -> Location:
    """Creates nothing: looking at a recording leaves no file behind."""
    path, size = recording.path.absolute(), sample_bytes(recording)
    identity = Identity(fingerprint(recording, size), id_for(path.resolve()), size)
    names = channel_names([channel.label for channel in recording.channels])
    beside = Store(path.with_name(path.name + SUFFIX), identity, names)
    if not beside.path.exists():
        beside = replace(beside, path=_adopt_orphan(beside, recording))
    identity = _before_it_grew(recording, beside) or identity
    beside = replace(beside, owner=identity)
    private = replace(beside, path=user_data_path("reviews", identity.fingerprint + SUFFIX))

    if not is_writable(path.parent) or (beside.path.exists() and not is_writable(beside.path)):
        return _kept_privately(beside, private, "The recording's folder is read-only, so this review is kept in {}.")
    if (owner := _owner_of(private.path)) is None:
        return _with_backup_offered(Location(beside))
    if owner.path_hash != identity.path_hash and not beside.path.exists():
        note = "This review was begun on a copy in a read-only folder. The next edit saves it beside the recording."
        return Location(beside, private.path, note)
    ours, theirs = _trail_of(beside), _trail_of(private)
    if owner.path_hash == identity.path_hash or (ours and ours[-1] in theirs[:-1]):
        return _kept_privately(beside, private, "This review was begun in a read-only folder, and is kept in {}.")
    if _lacks_edits(ours, theirs):
        note = f"This recording was also reviewed in a read-only folder. Merge {private.path} to see those decisions."
        return Location(beside, None, note, private.path)
    return Location(beside)


def is_review_of(recording: Recording, owner: Identity, known: Identity) -> bool:
    """Whether a review that belongs to `owner` is one of `recording`, which is `known`, at any of its lengths."""
    return owner.fingerprint == known.fingerprint or began_as(recording, owner.fingerprint, owner.sample_bytes)


def existing_store(location: Location) -> Store | None:
    """The store to read, or None when no review has been begun."""
    store = location.store
    if location.original and not store.path.exists():
        store = replace(store, path=location.original)
    if store.identity():
        return store
    if store.path.exists() and backups.backups_of(location.identity):
        raise DamagedStoreError(store.path, "this review file is empty; open the recording in the window to restore it")
    return None


def writable_store(location: Location) -> Store:
    """The store that edits go to. It is made if it does not exist yet."""
    store = location.store
    try:
        store.path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(store.path, f"not saved: {error.strerror}") from error
    if not store.path.exists():
        # The new review's backups would in time push out those of an earlier one.
        for earlier in backups.backups_of(store.owner)[:1]:
            with suppress(FileError):
                backups.keep_for_good(replace(store, path=earlier))
        if location.original:
            replace(store, path=location.original).copy_to(store.path)
    store.create()
    if store.is_older_format():
        with suppress(FileError):
            backups.keep_for_good(store)
    return store


def set_aside(location: Location) -> Path | None:
    """Renames the store and its journal and starts an empty one. Returns the new name."""
    path, aside = location.path, None
    try:
        if path.exists():
            aside = path.with_name(f"{path.name.removesuffix(SUFFIX)}{SET_ASIDE}{backups.stamp()}{SUFFIX}")
            with suppress(FileNotFoundError):
                Path(f"{path}-journal").rename(f"{aside}-journal")
            path.rename(aside)
    except OSError as error:
        raise FileError(path, error) from error
    writable_store(replace(location, original=None))
    return aside


def restore_backup(location: Location) -> Path | None:
    """Sets the store aside and puts the newest sound backup in its place. Returns the old file's new name."""
    backup = backups.latest_sound(location.store)
    if backup is None:
        raise FileError(location.path, "there is no backup of this review that can be read")
    aside = set_aside(location)
    backup.copy_to(location.path)
    return aside


def rebind(location: Location) -> None:
    """Declares that the review is this recording's after all, as when the file was since extended."""
    store = location.store
    if location.original and not store.path.exists() and (owner := _owner_of(location.original)):
        Store(location.original, owner).copy_to(store.path)
    store.rebind()


def _before_it_grew(recording: Recording, beside: Store) -> Identity | None:
    """A review keeps the identity that its recording had when the review was begun."""
    now = beside.owner
    if owner := _owner_of(beside.path):
        candidates = [owner]
    else:
        kept = [*user_data_path("reviews").glob(f"*{SUFFIX}"), *backups.backups_at(now.path_hash)]
        candidates = [each for each in map(_owner_of, kept) if each and each.path_hash == now.path_hash]
    if any(each.fingerprint == now.fingerprint for each in candidates):
        return None
    earlier = next((each for each in dict.fromkeys(candidates) if is_review_of(recording, each, now)), None)
    return earlier._replace(path_hash=now.path_hash) if earlier else None


def _kept_privately(beside: Store, private: Store, note: str) -> Location:
    note = note.format(private.path)
    if not private.path.exists():
        where = Location(private, beside.path if beside.path.exists() else None, note)
        return where if where.original else _with_backup_offered(where)
    if _lacks_edits(_trail_of(private), _trail_of(beside)):
        note += f" {beside.path.name} has changed since; merge it to see those decisions too."
        return Location(private, None, note, beside.path)
    return _with_backup_offered(Location(private, None, note))


def _with_backup_offered(location: Location) -> Location:
    """A review must not open in silence without decisions that a backup holds, under any name of the recording."""
    store = location.store
    ours = _trail_of(store)
    is_begun = any(entry.action is EditKind.DO for entry in ours)
    # Once it is begun, the reviews of the recording's copies are no longer its concern.
    for path in backups.backups_of(store.owner)[:1] if is_begun else backups.backups_of(store.owner, anywhere=True):
        theirs = [entry for entry in _trail_of(replace(store, path=path)) if entry.action is not EditKind.RECORD]
        if _lacks_edits(ours, theirs):
            with suppress(FileError):
                replace(store, path=path).load()
                what = "This review lacks edits that its backup has, as when an older copy was put in its place."
                if not is_begun:
                    what = "This recording, or a copy of it, was reviewed before, but that review is not here."
                note = f"{what} The backup of {backups.time_of(path):%Y-%m-%d %H:%M} is {path}."
                return replace(location, note=f"{location.note} {note}".strip(), other_review=path)
    return location


def _trail_of(store: Store) -> list[TrailEntry]:
    with suppress(FileError):
        return store.trail()
    return []


def _lacks_edits(ours: list[TrailEntry], theirs: list[TrailEntry]) -> bool:
    """Whether `theirs` ends with an edit that is not among `ours`, and that no later merge can have brought."""
    if not theirs or theirs[-1] in ours:
        return False
    last = timestamp_of(theirs[-1].made_at)
    return not any(entry.label == MERGE_LABEL and timestamp_of(entry.made_at) >= last for entry in ours)


def _adopt_orphan(wanted: Store, recording: Recording) -> Path:
    """A review that was left behind when its recording was renamed follows it. Returns where the review is."""
    folder = wanted.path.parent
    # A review in use comes before one that was set aside, and of those the latest comes first.
    for candidate in sorted(folder.glob(f"*{SUFFIX}"), key=lambda p: (SET_ASIDE not in p.name, p), reverse=True):
        owner = _owner_of(candidate)
        name, is_aside, _ = candidate.name.removesuffix(SUFFIX).partition(SET_ASIDE)
        # Trying every review in the folder on this recording's first bytes would slow a batch down.
        is_worth_trying = owner and (owner.fingerprint == wanted.owner.fingerprint or not (folder / name).exists())
        if not (owner and is_worth_trying and is_review_of(recording, owner, wanted.owner)):
            continue
        if _may_hold(folder / name, owner) or (is_aside and not _trail_of(Store(candidate, owner))):
            continue
        if is_writable(folder):
            with suppress(OSError):
                return candidate.rename(wanted.path)
        return candidate
    return wanted.path


def _may_hold(path: Path, owner: Identity) -> bool:
    """False when the file has gone, or its name is now another recording's."""
    if not path.exists():
        return False
    with suppress(ReviewerError), open_recording(path) as recording:
        return fingerprint(recording) == owner.fingerprint or began_as(recording, owner.fingerprint, owner.sample_bytes)
    return True


def _owner_of(path: Path) -> Identity | None:
    """None also for a file that cannot be read."""
    with suppress(FileError, OSError):
        status = path.stat()
        return _remembered_owner(path, (status.st_ino, status.st_size, status.st_mtime_ns))
    return None


@lru_cache(maxsize=4096)
def _remembered_owner(path: Path, _status: tuple[int, int, int]) -> Identity | None:
    """Spares a batch from opening every review in a folder for each new recording."""
    return Store(path, Identity("", ""), wait_s=1.0).identity()
