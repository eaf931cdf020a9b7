"""One SQLite file that holds a review and its audit trail.

Every call opens and closes the file, so that other windows and batch runs can take their turn, and nothing is
held on a network share. The journal is the rollback one, since WAL is unsafe there.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from reviewer.documents import NewerFormatError
from reviewer.errors import FileError
from reviewer.files import atomic_path
from reviewer.review.rater_names import login_name
from reviewer.review.records import Change, Contents, Proposal, Record, Run, Setting, now
from reviewer.review.store import schema

_BUSY_WAIT_S = 10.0


class DamagedStoreError(FileError):
    """The file is left as it is."""


class ConflictError(FileError):
    """Another window or program changed the same record first."""


class EditKind(StrEnum):
    DO = "do"
    UNDO = "undo"
    REDO = "redo"
    RECORD = "record"
    """Done by a batch command: audited, but no step in anyone's undo."""


class Identity(NamedTuple):
    fingerprint: str
    path_hash: str


@dataclass(frozen=True)
class TrailEntry:
    """A line of the audit trail. `target` is the entry that an undo or redo refers to."""

    number: int
    made_at: str
    rater: str
    login: str
    action: EditKind
    target: int | None
    label: str


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path

    def identity(self) -> Identity | None:
        """Whose review this is. None when there is none yet."""
        if not self.path.exists():
            return None
        with self._transaction() as database:
            if not self._has_tables(database):
                return None
            return Identity(*database.execute("SELECT fingerprint, path_hash FROM recording").fetchone())

    def create(self, identity: Identity) -> None:
        """Harmless when another program has just done the same."""
        with self._transaction(write=True, create=True) as database:
            if not self._has_tables(database):
                for statement in schema.TABLES:
                    database.execute(statement)
                database.execute("INSERT INTO recording VALUES (?, ?)", identity)
                database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")

    def rebind(self, identity: Identity) -> None:
        with self._transaction(write=True) as database:
            database.execute("UPDATE recording SET fingerprint = ?, path_hash = ?", identity)

    def load(self) -> tuple[Contents, list[TrailEntry]]:
        with self._transaction() as database:
            if not self._has_tables(database) or database.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise sqlite3.DatabaseError("malformed")
            runs = {row["id"]: schema.run_from(row) for row in database.execute("SELECT * FROM runs ORDER BY rowid")}
            rows = database.execute("SELECT * FROM proposals ORDER BY rowid")
            proposals = {row["id"]: schema.proposal_from(row, runs) for row in rows}
            decisions, reviewed, settings = (
                {row["id"]: schema.record_from(table, row) for row in database.execute(f"SELECT * FROM {table}")}
                for table in ("decisions", "reviewed", "settings")
            )
            rows = database.execute("SELECT * FROM edits ORDER BY number")
            trail = [TrailEntry(row[0], row[1], row[2], row[3], EditKind(row[4]), row[5], row[6]) for row in rows]
            return Contents(runs, proposals, decisions, reviewed, settings, trail[-1].number if trail else 0), trail

    def last_edit(self) -> int:
        with self._transaction() as database:
            return int(database.execute("SELECT coalesce(max(number), 0) FROM edits").fetchone()[0])

    def changes_of(self, number: int) -> list[Change]:
        with self._transaction() as database:
            text = database.execute("SELECT changes FROM edits WHERE number = ?", (number,)).fetchone()[0]
            return [
                Change(*(row and schema.record_from(table, row) for row in (before, after)))
                for table, before, after in json.loads(text)
            ]

    def write(
        self,
        rater: str,
        action: EditKind,
        label: str,
        changes: Sequence[Change],
        *,
        target: int | None = None,
        additions: Sequence[Run | Proposal] = (),
    ) -> TrailEntry:
        """All of it is on disk when this returns, or none of it when this raises."""
        with self._transaction(write=True) as database:
            self._has_tables(database)
            for addition in additions:
                _insert(database, addition, "IGNORE")
            audit = []
            for change in changes:
                table = schema.TABLE_OF[type(change.record)]
                row = database.execute(f"SELECT * FROM {table} WHERE id = ?", (change.record.id,)).fetchone()
                found = row and schema.record_from(table, row)
                # Settings belong to all raters, so there the last writer wins; the trail keeps what it replaced.
                if found != change.before and not isinstance(change.record, Setting):
                    raise ConflictError(self.path, "this mark was changed in another window; look at it again")
                if change.after:
                    _insert(database, change.after, "REPLACE")
                else:
                    database.execute(f"DELETE FROM {table} WHERE id = ?", (change.record.id,))
                audit.append([table, *(record and schema.row_of(record) for record in (found, change.after))])
            fields = (now(), rater, login_name(), action, target, label)
            cursor = database.execute(
                "INSERT INTO edits VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (*fields, json.dumps(audit))
            )
            return TrailEntry(cursor.lastrowid or 0, *fields)

    def copy_to(self, target: Path) -> None:
        """A consistent copy, even while others write."""
        with atomic_path(target) as draft, self._transaction() as database, closing(sqlite3.connect(draft)) as copy:
            self._has_tables(database)
            database.backup(copy)

    def _has_tables(self, database: sqlite3.Connection) -> bool:
        if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return False
        if database.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            raise sqlite3.DatabaseError("it is not a review")
        if database.execute("PRAGMA user_version").fetchone()[0] > schema.FORMAT_VERSION:
            raise NewerFormatError(self.path)
        return True

    @contextmanager
    def _transaction(self, *, write: bool = False, create: bool = False) -> Iterator[sqlite3.Connection]:
        failure = "not saved" if write else "cannot be read"
        if not create and not self.path.exists():
            raise FileError(self.path, f"{failure}: the review file has been moved, or its drive disconnected")
        try:
            with closing(sqlite3.connect(self.path, timeout=_BUSY_WAIT_S, isolation_level=None)) as database:
                database.row_factory = sqlite3.Row
                database.execute("PRAGMA synchronous = EXTRA")
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield database
                database.execute("COMMIT")
        except sqlite3.OperationalError as error:
            # Anything but a plain SQL error is the disk's or a lock's doing, and says nothing about the content.
            if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) != sqlite3.SQLITE_ERROR:
                raise FileError(self.path, f"{failure}: {error}") from error
            raise self._damaged(error) from error
        except UnicodeEncodeError as error:
            raise FileError(self.path, f"{failure}: the text holds characters that are not valid Unicode") from error
        except (sqlite3.DatabaseError, ValueError, KeyError, TypeError, IndexError) as error:
            if write and not isinstance(error, sqlite3.DatabaseError):
                raise
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> DamagedStoreError:
        return DamagedStoreError(
            self.path, f"this review file is damaged ({error}); open the recording in the window to restore a backup"
        )


def _insert(database: sqlite3.Connection, record: Record | Run | Proposal, on_conflict: str) -> None:
    row = schema.row_of(record)
    table, columns, blanks = schema.TABLE_OF[type(record)], ", ".join(row), ", ".join("?" * len(row))
    database.execute(f"INSERT OR {on_conflict} INTO {table} ({columns}) VALUES ({blanks})", tuple(row.values()))
