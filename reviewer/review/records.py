"""What a review is made of."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from reviewer.spans import Span

CONSENSUS = "consensus"
"""The rater under whose name disagreements are settled."""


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


@dataclass(frozen=True)
class Proposal:
    """What a detector said. It is never changed or removed."""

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
    """What a rater said. Corrections to a mark that is still undecided are kept here too."""

    id: str
    rater: str
    state: State
    span: Span
    kind: str
    note: str = ""
    sources: tuple[str, ...] = ()
    """The proposals, and other raters' decisions, that it answers."""
    origin: str = ""
    """Where an imported mark came from."""
    made_at: str = ""


@dataclass(frozen=True)
class ReviewedSpan:
    """A rater has read all of this, so whatever is not marked in it is not a seizure."""

    id: str
    rater: str
    span: Span
    made_at: str = ""


@dataclass(frozen=True)
class Setting:
    """Anything else kept with a review, as JSON data: channel corrections, video clips, each detector's latest run."""

    id: str
    value: Any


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
    last_edit: int = 0

    def stored(self, record: Record) -> Record | None:
        """The record that has this one's id."""
        tables: dict[type, Mapping[str, Record]] = {
            Decision: self.decisions,
            ReviewedSpan: self.reviewed,
            Setting: self.settings,
        }
        return tables[type(record)].get(record.id)

    def current_runs(self) -> list[Run]:
        """Each detector's latest. Earlier runs stay stored, but their undecided proposals leave the queue."""
        return [run for run in self.runs.values() if self.settings.get(run_key(run.detector)) == current(run)]


def run_key(detector: str) -> str:
    return f"run/{detector}"


def current(run: Run) -> Setting:
    return Setting(run_key(run.detector), run.id)


def id_for(*parts: object) -> str:
    """The same id for the same thing in every window and on every machine, so that doing it twice is noticed."""
    return hashlib.sha256("\0".join(map(str, parts)).encode(errors="replace")).hexdigest()[:20]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")
