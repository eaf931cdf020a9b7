"""One SQLite file that holds a review and its audit trail.

Every call opens and closes the file, so that other windows and batch runs can take their turn, and nothing is
held on a network share. The journal is the rollback one, since WAL is unsafe there.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from reviewer.documents import NewerFormatError
from reviewer.errors import FileError
from reviewer.files import atomic_path
from reviewer.review.rater_names import login_name
from reviewer.review.records import TABLE_OF, Change, Contents, EditKind, Proposal, Run, Setting, TrailEntry, now
from reviewer.review.store import format_1, schema


class DamagedStoreError(FileError):
    """The file is left as it is."""


class ForeignStoreError(FileError):
    """The review was made for other samples than the recording holds."""


class ConflictError(FileError):
    """Another window or program changed the same record first."""


class Identity(NamedTuple):
    """The recording that a review belongs to."""

    fingerprint: str
    path_hash: str
    sample_bytes: int = 0
    """How many bytes the fingerprint was taken from. With this, a file is known again after it has grown."""


class News(NamedTuple):
    """The edits that were made after a known one."""

    entries: list[TrailEntry]
    changes: list[Change]


@dataclass(frozen=True)
class Store:
    path: Path
    owner: Identity
    """Every transaction checks that the file is still this recording's review."""
    channel_names: tuple[str, ...] = ()
    """The recording's, for converting format 1, which knew channels by their numbers."""
    wait_s: float = 10.0
    """How long to wait for another program's lock."""

    def identity(self) -> Identity | None:
        """Whose review the file really is. None when there is no review in it yet."""
        if not self.path.exists():
            return None
        with self._connection() as database:
            if not self._version(database):
                return None
            return Identity(*database.execute("SELECT * FROM recording").fetchone())

    def is_older_format(self) -> bool:
        with self._connection() as database:
            return 0 < self._version(database) < schema.FORMAT_VERSION

    def create(self) -> None:
        """Harmless when another program has just done the same."""
        with self._connection(write=True, create=True) as database:
            if not self._version(database):
                for statement in schema.TABLES:
                    database.execute(statement)
                database.execute("INSERT INTO recording VALUES (?, ?, ?)", self.owner)
                database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")

    def rebind(self) -> None:
        """Makes the review the owner's, whichever recording it was made for."""
        with self._connection(write=True) as database:
            self._convert(database)
            database.execute("UPDATE recording SET fingerprint = ?, path_hash = ?, sample_bytes = ?", self.owner)

    def convert(self) -> None:
        """Brings a file of an older format up to date, as the first `write` would."""
        with self._transaction(write=True):
            pass

    def load(self) -> tuple[Contents, list[TrailEntry]]:
        with self._transaction(verify=True) as database:
            return schema.read_contents(database), schema.read_trail(database)

    def trail(self) -> list[TrailEntry]:
        with self._connection() as database:
            self._check_owner(database)
            return schema.read_trail(database)

    def news(self, known: TrailEntry | None) -> News | None:
        """What was edited after `known`. None when only `load` can tell, as after a detector's run or a restore."""
        with self._connection() as database:
            self._check_owner(database)
            entries = schema.read_trail(database, known.number if known else 0)
            if known and entries[:1] != [known]:
                return None
            entries = entries[1:] if known else entries
            if not entries:
                return News([], [])
            if self._version(database) < schema.FORMAT_VERSION:
                return None
            made = schema.read_changes(database, entries[0].number)
            return News(entries, [change for changes in made.values() for change in changes])

    def additions_after(self, known: Contents) -> list[Run | Proposal]:
        """The runs and proposals that `known` lacks."""
        with self._transaction() as database:
            runs = {row["id"]: schema.run_from(row) for row in database.execute("SELECT * FROM runs ORDER BY rowid")}
            # Proposals are never removed, so the new ones are the last rows.
            rows = database.execute("SELECT * FROM proposals WHERE rowid > ? ORDER BY rowid", (len(known.proposals),))
            new_runs = (run for run in runs.values() if known.runs.get(run.id) != run)
            return [*new_runs, *(schema.proposal_from(row, runs) for row in rows)]

    def changes(self, first: int = 0, last: int = 2**62) -> dict[int, list[Change]]:
        """What the audit trail's entries numbered `first` to `last` changed."""
        with self._transaction() as database:
            return schema.read_changes(database, first, last)

    def write(
        self,
        rater: str,
        action: EditKind,
        label: str,
        changes: Sequence[Change],
        *,
        target: int | None = None,
        additions: Sequence[Run | Proposal] = (),
    ) -> list[TrailEntry]:
        """All of it is on disk when this returns, or none of it when this raises.

        Returns the end of the audit trail: the entry before this edit's, if there is one, and this edit's.
        """
        with self._transaction(write=True) as database:
            for addition in additions:
                schema.insert(database, addition)
            made = [self._make(database, change, is_new=target is None) for change in changes]
            fields = (now(), rater, login_name(), action, target, label, schema.changes_text(made))
            cursor = database.execute("INSERT INTO edits VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", fields)
            return schema.read_trail(database, (cursor.lastrowid or 0) - 1)

    def copy_to(self, target: Path) -> None:
        """Makes a consistent copy, even while others write. A copy that is damaged never reaches `target`."""
        with atomic_path(target) as draft, self._connection() as database, closing(sqlite3.connect(draft)) as copy:
            self._check_owner(database)
            database.backup(copy)
            _verify(copy)

    def _make(self, database: sqlite3.Connection, change: Change, *, is_new: bool) -> Change:
        """Returns the change as it was made, from what was really stored."""
        record, table = change.record, TABLE_OF[type(change.record)]
        row = database.execute(f"SELECT * FROM {table} WHERE id = ?", (record.id,)).fetchone()
        found = row and schema.record_from(table, row)
        # Of two people who set the same value, the later one wins. The trail keeps what that replaced.
        if found != change.before and not (is_new and isinstance(record, Setting) and change.after):
            raise ConflictError(self.path, "this was just changed in another window; look at it again")
        if change.after:
            schema.insert(database, change.after)
        else:
            database.execute(f"DELETE FROM {table} WHERE id = ?", (record.id,))
        return Change(found, change.after)

    def _version(self, database: sqlite3.Connection) -> int:
        """The file's format version, or 0 for an empty file."""
        if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return 0
        version: int = database.execute("PRAGMA user_version").fetchone()[0]
        if database.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID or version < 1:
            raise sqlite3.DatabaseError("it is not a review")
        if version > schema.FORMAT_VERSION:
            raise NewerFormatError(self.path)
        return version

    def _check_owner(self, database: sqlite3.Connection) -> None:
        if not self._version(database):
            raise sqlite3.DatabaseError("it is empty")
        if database.execute("SELECT fingerprint FROM recording").fetchone()[0] != self.owner.fingerprint:
            raise ForeignStoreError(
                self.path,
                "this review was made for a different recording of that name; open it in the window to choose",
            )

    def _convert(self, database: sqlite3.Connection) -> None:
        if self._version(database) == 1:
            format_1.convert(database, self.channel_names, self.owner.sample_bytes)

    @contextmanager
    def _transaction(self, *, write: bool = False, verify: bool = False) -> Iterator[sqlite3.Connection]:
        """The owner's review in today's format. For reading, an older file is converted in memory and left as it is."""
        with self._connection(write=write) as database:
            self._check_owner(database)
            if verify:
                _verify(database)
            if write or self._version(database) == schema.FORMAT_VERSION:
                self._convert(database)
                yield database
                return
            with closing(sqlite3.connect(":memory:")) as copy:
                database.backup(copy)
                copy.row_factory = sqlite3.Row
                self._convert(copy)
                yield copy

    @contextmanager
    def _connection(self, *, write: bool = False, create: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction, whose failures are turned into refusals."""
        failure = "not saved" if write else "cannot be read"
        if not create and not self.path.exists():
            raise FileError(self.path, f"{failure}: the review file has been moved, or its drive disconnected")
        try:
            with closing(sqlite3.connect(self.path, timeout=self.wait_s, isolation_level=None)) as database:
                database.row_factory = sqlite3.Row
                database.execute("PRAGMA synchronous = EXTRA")
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield database
                database.execute("COMMIT")
        except sqlite3.OperationalError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)
            if code == sqlite3.SQLITE_BUSY:
                raise FileError(self.path, f"{failure}: another program has locked the review; try again") from error
            # Anything but a plain SQL error is the disk's doing, and says nothing about the content.
            if code != sqlite3.SQLITE_ERROR:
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


def _verify(database: sqlite3.Connection) -> None:
    """Raises if any page or index is damaged, or any text that should be JSON is not."""
    if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise sqlite3.DatabaseError("it fails SQLite's integrity check")
    for table, names in schema.JSON_COLUMNS.items():
        present = {row[1] for row in database.execute(f"PRAGMA table_info({table})")}
        valid = " AND ".join(f"json_valid({name})" for name in names if name in present)
        if database.execute(f"SELECT count(*) FROM {table} WHERE NOT ({valid})").fetchone()[0]:
            raise sqlite3.DatabaseError(f"its {table} cannot be read")
