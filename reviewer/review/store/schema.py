"""The store's tables, and records as their rows. Changing either needs a new FORMAT_VERSION and a migration."""

import json
import sqlite3
from collections.abc import Iterable, Mapping
from typing import Any

from reviewer.review.records import (
    TABLE_OF,
    Change,
    Contents,
    Decision,
    EditKind,
    Proposal,
    Record,
    ReviewedSpan,
    Run,
    Setting,
    State,
    TrailEntry,
    id_for,
)
from reviewer.spans import Span

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"EEGR")
Row = dict[str, Any]

TABLES = (
    "CREATE TABLE recording (fingerprint TEXT NOT NULL, path_hash TEXT NOT NULL, sample_bytes INTEGER NOT NULL)",
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY, detector TEXT NOT NULL, version INTEGER NOT NULL, parameters TEXT NOT NULL,
        model_id TEXT NOT NULL, trained_on TEXT NOT NULL, notes TEXT NOT NULL, made_at TEXT NOT NULL,
        scanned TEXT NOT NULL)""",
    """CREATE TABLE proposals (
        id TEXT PRIMARY KEY, run_id TEXT NOT NULL REFERENCES runs, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        kind TEXT NOT NULL, score REAL NOT NULL, channels TEXT NOT NULL, reason TEXT NOT NULL, frequency_hz REAL)""",
    """CREATE TABLE decisions (
        id TEXT PRIMARY KEY, rater TEXT NOT NULL, state TEXT NOT NULL, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        kind TEXT NOT NULL, note TEXT NOT NULL, sources TEXT NOT NULL, origin TEXT NOT NULL, made_at TEXT NOT NULL,
        channels TEXT NOT NULL, signs TEXT NOT NULL, basis TEXT NOT NULL)""",
    """CREATE TABLE reviewed (
        id TEXT PRIMARY KEY, rater TEXT NOT NULL, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        made_at TEXT NOT NULL)""",
    "CREATE TABLE settings (id TEXT PRIMARY KEY, value TEXT NOT NULL, rater TEXT NOT NULL)",
    """CREATE TABLE edits (
        number INTEGER PRIMARY KEY, made_at TEXT NOT NULL, rater TEXT NOT NULL, login TEXT NOT NULL,
        action TEXT NOT NULL, target INTEGER, label TEXT NOT NULL, changes TEXT NOT NULL)""",
)
JSON_COLUMNS = {
    "runs": ("parameters", "notes", "scanned"),
    "proposals": ("channels",),
    "decisions": ("sources", "channels", "signs"),
    "settings": ("value",),
    "edits": ("changes",),
}
_LISTS = ("notes", "channels", "sources", "signs")
_AS_JSON = ("parameters", "value", "scanned", *_LISTS)
_ADDED_IN_2 = ("channels", "signs", "basis")


def row_of(record: Record | Run | Proposal) -> Row:
    row: Row = {}
    for name, value in vars(record).items():
        if name == "span":
            row |= {"start_s": float(value.start_s), "stop_s": float(value.stop_s)}
        elif name == "run":
            row["run_id"] = value.id
        else:
            row[name] = json.dumps(value, allow_nan=False) if name in _AS_JSON else value
    return row


def _fields(row: Mapping[str, Any]) -> Row:
    fields = {name: json.loads(value) if name in _AS_JSON else value for name, value in dict(row).items()}
    for name in _LISTS:
        if name in fields:
            fields[name] = tuple(fields[name])
    if "start_s" in fields:
        fields["span"] = Span(float(fields.pop("start_s")), float(fields.pop("stop_s")))
    return fields


def run_from(row: Mapping[str, Any]) -> Run:
    fields = _fields(row)
    return Run(scanned=tuple(Span(*each) for each in fields.pop("scanned")), **fields)


def proposal_from(row: Mapping[str, Any], runs: Mapping[str, Run]) -> Proposal:
    fields = _fields(row)
    return Proposal(run=runs[fields.pop("run_id")], **fields)


def record_from(table: str, row: Mapping[str, Any]) -> Any:
    fields = _fields(row)
    if table == "decisions":
        return Decision(state=State(fields.pop("state")), **fields)
    return {"reviewed": ReviewedSpan, "settings": Setting}[table](**fields)


def version_of(record: Decision | ReviewedSpan) -> str:
    """A digest of all that the record says. Merges store it, so a field that is added counts only once it is used."""
    row = row_of(record)
    return id_for(*(value for name, value in row.items() if name not in _ADDED_IN_2 or getattr(record, name)))


def insert(database: sqlite3.Connection, record: Record | Run | Proposal) -> None:
    """Replaces any record of that id, but keeps its place in the table's order."""
    row = row_of(record)
    columns, blanks = ", ".join(row), ", ".join("?" * len(row))
    updates = ", ".join(f"{column} = excluded.{column}" for column in row)
    statement = f"INSERT INTO {TABLE_OF[type(record)]} ({columns}) VALUES ({blanks}) ON CONFLICT (id) DO UPDATE SET "
    database.execute(statement + updates, tuple(row.values()))


def read_contents(database: sqlite3.Connection) -> Contents:
    runs = {row["id"]: run_from(row) for row in database.execute("SELECT * FROM runs ORDER BY rowid")}
    rows = database.execute("SELECT * FROM proposals ORDER BY rowid")
    proposals = {row["id"]: proposal_from(row, runs) for row in rows}
    decisions, reviewed, settings = (
        {row["id"]: record_from(table, row) for row in database.execute(f"SELECT * FROM {table} ORDER BY rowid")}
        for table in ("decisions", "reviewed", "settings")
    )
    return Contents(runs, proposals, decisions, reviewed, settings)


def read_trail(database: sqlite3.Connection, first: int = 0) -> list[TrailEntry]:
    """The audit trail from the entry numbered `first` on."""
    columns = "number, made_at, rater, login, action, target, label"
    rows = database.execute(f"SELECT {columns} FROM edits WHERE number >= ? ORDER BY number", (first,))
    return [TrailEntry(row[0], row[1], row[2], row[3], EditKind(row[4]), row[5], row[6]) for row in rows]


def read_changes(database: sqlite3.Connection, first: int = 0, last: int = 2**62) -> dict[int, list[Change]]:
    """What the entries numbered `first` to `last` changed."""
    rows = database.execute("SELECT number, changes FROM edits WHERE number BETWEEN ? AND ? ORDER BY 1", (first, last))
    return {
        number: [Change(*(row and record_from(table, row) for row in pair)) for table, *pair in json.loads(text)]
        for number, text in rows
    }


def changes_text(changes: Iterable[Change]) -> str:
    return json.dumps(
        [
            [TABLE_OF[type(change.record)], *(record and row_of(record) for record in (change.before, change.after))]
            for change in changes
        ]
    )
