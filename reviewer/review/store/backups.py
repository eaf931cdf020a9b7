"""Checked copies of a review in the user's data folder, in several generations."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from reviewer.errors import FileError
from reviewer.files import atomic_path, user_data_path
from reviewer.review.records import TABLE_OF, Change, Contents, EditKind, Proposal, Record, Run
from reviewer.review.store.database import Identity, Store

SUFFIX = ".review.sqlite"
SET_ASIDE = ".set-aside-"
"""In the name of a file that is kept for good, and never used again unless the user asks for it."""
_LATEST_KEPT, _DAYS_KEPT = 3, 5


def stamp() -> str:
    return f"{datetime.now():%Y%m%d-%H%M%S-%f}"


def backups_of(identity: Identity, *, anywhere: bool = False) -> list[Path]:
    """The newest first. With `anywhere`, also those made while the recording had another name or folder."""
    pattern = f"{identity.fingerprint}-{'' if anywhere else identity.path_hash}*{SUFFIX}"
    times = {}
    for path in user_data_path("backups").glob(pattern):
        with suppress(OSError):
            times[path] = path.stat().st_mtime_ns
    return sorted((path for path in times if SET_ASIDE not in path.name), key=lambda p: (times[p], p), reverse=True)


def backups_at(path_hash: str) -> list[Path]:
    """Those of any recording that lay at this place."""
    return [path for path in user_data_path("backups").glob(f"*-{path_hash}*{SUFFIX}") if SET_ASIDE not in path.name]


def time_of(backup: Path) -> datetime:
    try:
        return datetime.fromtimestamp(backup.stat().st_mtime)
    except OSError as error:
        raise FileError(backup, error) from error


def back_up(store: Store) -> None:
    """Adds a generation, and keeps the latest few and the last of each of a few days. Raises if `store` is damaged."""
    store.copy_to(_new_path(store.owner, "."))
    backups = backups_of(store.owner)
    last_of_day = {time_of(backup).date(): backup for backup in reversed(backups)}
    kept = {*backups[:_LATEST_KEPT], *list(last_of_day.values())[-_DAYS_KEPT:]}
    for backup in set(backups) - kept:
        with suppress(OSError):
            backup.unlink()


def keep_for_good(store: Store) -> None:
    store.copy_to(_new_path(store.owner, SET_ASIDE))


def latest_sound(store: Store) -> Store | None:
    """The newest backup of this recording that can be read in full, from its present place if there is any."""
    for path in dict.fromkeys([*backups_of(store.owner), *backups_of(store.owner, anywhere=True)]):
        backup = replace(store, path=path)
        with suppress(FileError):
            if backup.load()[1]:
                return backup
    return None


def rescue(damaged: Store, contents: Contents, rater: str) -> None:
    """Adds a generation that holds `contents`, as known in memory, so that damage costs no edit since the last one."""
    with atomic_path(_new_path(damaged.owner, ".")) as draft:
        store = replace(damaged, path=draft)
        if backups_of(damaged.owner) and (backup := latest_sound(damaged)):
            backup.copy_to(draft)
        store.create()
        saved, _ = store.load()
        additions: list[Run | Proposal] = [*contents.runs.values(), *contents.proposals.values()]
        changes = []
        for name in (table for kind, table in TABLE_OF.items() if issubclass(kind, Record)):
            before, after = getattr(saved, name), getattr(contents, name)
            changes += [Change(before.get(k), after.get(k)) for k in before | after if before.get(k) != after.get(k)]
        store.write(
            rater, EditKind.RECORD, "Recover the edits made since the last backup", changes, additions=additions
        )


def _new_path(identity: Identity, separator: str) -> Path:
    return user_data_path("backups", f"{identity.fingerprint}-{identity.path_hash}{separator}{stamp()}{SUFFIX}")
