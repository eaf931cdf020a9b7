"""The records that a review is made of, and the edits that change them."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from reviewer.spans import Span

CONSENSUS = "consensus"
"""The rater under whose name disagreements are settled."""
RUN = "run/"
"""Followed by a detector's name, this is the id of the setting that names its latest run."""
_SHARED = "/shared"
"""After such an id, it names the run that blind raters keep while the latest one is private to another rater."""


class State(StrEnum):
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


@dataclass(frozen=True)
class Run:
    """One detector's pass over the recording."""

    id: str
    detector: str
    version: int
    parameters: Mapping[str, Any] = field(hash=False)
    model_id: str
    trained_on: str
    notes: tuple[str, ...]
    made_at: str
    scanned: tuple[Span, ...] = ()
    """What there was of the recording when it ran. Empty where that is not known."""

    @property
    def slot(self) -> str:
        """A later run with the same slot replaces this one. One that only adds has a slot of its own."""
        return f"{self.detector}/{self.id}" if self.parameters.get("adds") else self.detector

    def is_private_from(self, rater: str) -> bool:
        """A run that was learned from one rater's decisions would give them away to another who is blind."""
        return bool(self.parameters.get("rater", rater) != rater)


@dataclass(frozen=True)
class Proposal:
    """An event that a detector found. It is never changed or removed."""

    id: str
    run: Run = field(repr=False)
    span: Span
    kind: str
    score: float
    channels: tuple[str, ...]
    reason: str
    frequency_hz: float | None


@dataclass(frozen=True)
class Decision:
    """A rater's verdict on one event. Corrections to a mark that is still undecided are kept here too."""

    id: str
    rater: str
    state: State
    span: Span
    kind: str
    note: str = ""
    sources: tuple[str, ...] = ()
    """The ids of the proposals and other raters' decisions that the mark showed when this rater first edited it."""
    origin: str = ""
    """The file that an imported mark came from."""
    made_at: str = ""
    channels: tuple[str, ...] = ()
    """The channels that show the event, where the rater names any."""
    signs: tuple[str, ...] = ()
    """The clinical signs that went with it, where the rater names any."""
    basis: str = ""
    """A digest of the raters' decisions that this one settles or confirms, which shows when they change."""


@dataclass(frozen=True)
class ReviewedSpan:
    """A rater has read all of this, so whatever is not marked in it is not a seizure."""

    id: str
    rater: str
    span: Span
    made_at: str = ""


@dataclass(frozen=True)
class Setting:
    """One value that can be changed by itself, such as a channel's unit. `settings.py` lists the ids."""

    id: str
    value: Any
    rater: str = ""
    """Who set it. `Review.apply` fills this in; it stays empty for a batch command."""


Record = Decision | ReviewedSpan | Setting


@dataclass(frozen=True)
class Change:
    """One record added (no `before`), replaced, or taken out (no `after`)."""

    before: Record | None
    after: Record | None

    @property
    def record(self) -> Record:
        record = self.after or self.before
        assert record is not None
        return record

    def reversed(self) -> "Change":
        return Change(self.after, self.before)


@dataclass(frozen=True)
class Edit:
    """One command: saved, audited and undone as a whole."""

    label: str
    put: tuple[Record, ...] = ()
    remove: tuple[Record, ...] = ()
    runs: tuple[Run, ...] = ()
    proposals: tuple[Proposal, ...] = ()


@dataclass(frozen=True)
class Contents:
    """A review at one moment. An edit makes a new one, so other threads can read this safely."""

    runs: Mapping[str, Run] = field(default_factory=dict)
    proposals: Mapping[str, Proposal] = field(default_factory=dict)
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    reviewed: Mapping[str, ReviewedSpan] = field(default_factory=dict)
    settings: Mapping[str, Setting] = field(default_factory=dict)

    def stored(self, record: Record) -> Record | None:
        """The record that has the same type and id as `record`."""
        table: Mapping[str, Record] = getattr(self, TABLE_OF[type(record)])
        return table.get(record.id)

    def setting(self, key: str, default: Any = None) -> Any:
        setting = self.settings.get(key)
        return setting.value if setting else default

    def current_runs(self) -> list[Run]:
        """Each detector's latest run. Earlier runs stay stored, but their undecided proposals leave the queue."""
        return [run for run in self.runs.values() if self.setting(run_key(run.slot)) == run.id]

    def runs_for(self, rater: str, *, blind: bool) -> list[Run]:
        """The current runs. In place of one that is private from them, a blind rater has the shared one before it."""
        runs = (
            self.runs.get(self.setting(run_key(run.slot) + _SHARED)) if blind and run.is_private_from(rater) else run
            for run in self.current_runs()
        )
        return list(filter(None, runs))

    def shared_runs_kept(self, edit: Edit) -> list[Setting]:
        """The settings by which `runs_for` still finds the shared runs that this edit's private ones replace."""
        kept = []
        for run in edit.runs:
            if "rater" in run.parameters and current(run) in edit.put:
                key = run_key(run.slot)
                before = self.runs.get(self.setting(key))
                if before and "rater" not in before.parameters:
                    kept.append(Setting(key + _SHARED, before.id))
                elif not before and self.setting(key + _SHARED):
                    kept.append(Setting(key + _SHARED, ""))
        return kept

    def after(self, changes: Sequence[Change], additions: Sequence[Run | Proposal] = ()) -> "Contents":
        """The contents once these are made. A table that they leave alone is the same object as before."""
        tables: dict[str, dict[str, Any]] = {}

        def table_of(record: Record | Run | Proposal) -> dict[str, Any]:
            name = TABLE_OF[type(record)]
            if name not in tables:
                tables[name] = getattr(self, name).copy()
            return tables[name]

        for addition in additions:
            table_of(addition)[addition.id] = addition
        for change in changes:
            if change.after:
                table_of(change.after)[change.after.id] = change.after
            else:
                table_of(change.record).pop(change.record.id, None)
        return replace(self, **tables)


TABLE_OF = {Run: "runs", Proposal: "proposals", Decision: "decisions", ReviewedSpan: "reviewed", Setting: "settings"}
"""Where each type of record is kept: the field of `Contents`, and the table of the file."""


class EditKind(StrEnum):
    DO = "do"
    UNDO = "undo"
    REDO = "redo"
    RECORD = "record"
    """Done by a batch command: audited, but no step in anyone's undo."""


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


def run_key(detector: str) -> str:
    return RUN + detector


def current(run: Run) -> Setting:
    """The setting that makes `run` its detector's latest."""
    return Setting(run_key(run.slot), run.id)


def id_for(*parts: object) -> str:
    """The same id for the same thing in every window and on every machine, so that doing it twice is noticed."""
    return hashlib.sha256("\0".join(map(str, parts)).encode(errors="replace")).hexdigest()[:20]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


def timestamp_of(made_at: str) -> float:
    """A time from `now()` as a number that is comparable between time zones."""
    return datetime.fromisoformat(made_at).timestamp() if made_at else 0.0


def basis_of(opinions: Iterable[Decision]) -> str:
    """A digest of what raters have decided about one event. Their notes are no part of it."""
    said = {(each.rater, each.state.value, *map(float, each.span), each.kind, *each.signs) for each in opinions}
    return id_for(*sorted(said))
