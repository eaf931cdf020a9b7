"""The store's tables, and records as their rows. Changing either needs a new FORMAT_VERSION and a migration."""

import json
from collections.abc import Mapping
from typing import Any

from reviewer.review.records import Decision, Proposal, Record, ReviewedSpan, Run, Setting, State
from reviewer.spans import Span

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"EEGR")
Row = dict[str, Any]

TABLES = (
    "CREATE TABLE recording (fingerprint TEXT NOT NULL, path_hash TEXT NOT NULL)",
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY, detector TEXT NOT NULL, version INTEGER NOT NULL, parameters TEXT NOT NULL,
        model_id TEXT NOT NULL, trained_on TEXT NOT NULL, notes TEXT NOT NULL, made_at TEXT NOT NULL)""",
    """CREATE TABLE proposals (
        id TEXT PRIMARY KEY, run_id TEXT NOT NULL REFERENCES runs, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        kind TEXT NOT NULL, score REAL NOT NULL, channels TEXT NOT NULL, reason TEXT NOT NULL, frequency_hz REAL)""",
    """CREATE TABLE decisions (
        id TEXT PRIMARY KEY, rater TEXT NOT NULL, state TEXT NOT NULL, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        kind TEXT NOT NULL, note TEXT NOT NULL, sources TEXT NOT NULL, origin TEXT NOT NULL, made_at TEXT NOT NULL)""",
    """CREATE TABLE reviewed (
        id TEXT PRIMARY KEY, rater TEXT NOT NULL, start_s REAL NOT NULL, stop_s REAL NOT NULL,
        made_at TEXT NOT NULL)""",
    "CREATE TABLE settings (id TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE edits (
        number INTEGER PRIMARY KEY, made_at TEXT NOT NULL, rater TEXT NOT NULL, login TEXT NOT NULL,
        action TEXT NOT NULL, target INTEGER, label TEXT NOT NULL, changes TEXT NOT NULL)""",
)
TABLE_OF = {Run: "runs", Proposal: "proposals", Decision: "decisions", ReviewedSpan: "reviewed", Setting: "settings"}
_AS_JSON = ("parameters", "notes", "channels", "sources", "value")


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
    for name in ("notes", "channels", "sources"):
        if name in fields:
            fields[name] = tuple(fields[name])
    if "start_s" in fields:
        fields["span"] = Span(float(fields.pop("start_s")), float(fields.pop("stop_s")))
    return fields


def run_from(row: Mapping[str, Any]) -> Run:
    return Run(**_fields(row))


def proposal_from(row: Mapping[str, Any], runs: Mapping[str, Run]) -> Proposal:
    fields = _fields(row)
    return Proposal(run=runs[fields.pop("run_id")], **fields)


def record_from(table: str, row: Mapping[str, Any]) -> Any:
    fields = _fields(row)
    if table == "decisions":
        return Decision(state=State(fields.pop("state")), **fields)
    return {"reviewed": ReviewedSpan, "settings": Setting}[table](**fields)
