"""Converts a review of format 1, with its audit trail, so that its edits can still be undone.

Format 1 kept all channel corrections, all of the report and all video clips in one setting each. It also tied a
decision to every proposal that its mark had ever touched, which hid events that nobody had looked at.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reviewer.kinds import is_epileptiform
from reviewer.review import settings
from reviewer.review.grouping import Source, span_of
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import SpanIndex
from reviewer.review.matching import SAME_TIME_S, about_one_event, family, same_event
from reviewer.review.records import (
    CONSENSUS,
    RUN,
    Change,
    Contents,
    Decision,
    EditKind,
    Proposal,
    Setting,
    State,
    TrailEntry,
    basis_of,
    id_for,
)
from reviewer.review.store import schema
from reviewer.spans import Span, hull, total_s

_NEW_COLUMNS = (
    "recording ADD COLUMN sample_bytes INTEGER NOT NULL DEFAULT 0",
    "runs ADD COLUMN scanned TEXT NOT NULL DEFAULT '[]'",
    "decisions ADD COLUMN channels TEXT NOT NULL DEFAULT '[]'",
    "decisions ADD COLUMN signs TEXT NOT NULL DEFAULT '[]'",
    "decisions ADD COLUMN basis TEXT NOT NULL DEFAULT ''",
    "settings ADD COLUMN rater TEXT NOT NULL DEFAULT ''",
)
_SPLIT, _MERGE, _MERGE_OF_REVIEWS = "Split", "Merge", "Merge another review"
_SLACK_S = 10.0


def convert(database: sqlite3.Connection, channel_names: Sequence[str], sample_bytes: int) -> None:
    """Runs inside the caller's transaction, so that the file is never half converted."""
    for column in _NEW_COLUMNS:
        database.execute(f"ALTER TABLE {column}")
    old, made = schema.read_contents(database), schema.read_changes(database)
    trail = schema.read_trail(database)
    links = _Links(old)
    for entry in trail:
        links.follow(entry, made[entry.number])
    decisions = {key: links.mended(decision) for key, decision in old.decisions.items()}
    splitter = _Splitter(channel_names, links.new_versions)
    for entry in trail:
        changes = [new for change in made[entry.number] for new in _converted(change, entry, links, splitter)]
        database.execute("UPDATE edits SET changes = ? WHERE number = ?", (schema.changes_text(changes), entry.number))

    parts = {key: part for setting in old.settings.values() for key, part in splitter.split(setting).items()}
    new = replace(old, decisions=decisions, settings=parts)
    database.execute("DELETE FROM settings")
    records: list[Decision | Setting] = [*decisions.values(), *parts.values(), *_returned(old, new)]
    for record in records:
        schema.insert(database, record)
    database.execute("UPDATE recording SET sample_bytes = ?", (sample_bytes,))
    database.execute("PRAGMA user_version = 2")


class _Links:
    """Keeps a decision's sources only where the audit trail shows that the rater was deciding that event."""

    def __init__(self, old: Contents) -> None:
        self._sources: dict[str, Source] = {**old.proposals, **old.decisions}
        self._mended: dict[Decision, Decision] = {}
        self._opinions = SpanIndex[Decision]((), span_of)
        """The raters' decisions at this point of the trail. A ruling made now has them as its basis."""

    def follow(self, entry: TrailEntry, changes: Sequence[Change]) -> None:
        earlier = [self.mended(change.before) for change in changes if isinstance(change.before, Decision)]
        by_id = {decision.id: decision for decision in earlier}
        for decision in (change.after for change in changes if isinstance(change.after, Decision)):
            parents = earlier if entry.label in (_SPLIT, _MERGE) else filter(None, [by_id.get(decision.id)])
            inherited = {source for parent in parents for source in parent.sources}
            # An undecided mark that is split or merged has no earlier record. It shares an edge with the result.
            if entry.label == _MERGE or (entry.label == _SPLIT and not earlier):
                whole = hull(change.after.span for change in changes if isinstance(change.after, Decision))
                linked = {source for c in changes if isinstance(c.before, Decision) for source in c.before.sources}
                known = (
                    self._sources[each] for each in decision.sources if each in self._sources and each not in linked
                )
                inherited |= {e.id for e in known if e.span.start_s == whole.start_s or e.span.stop_s == whole.stop_s}
            is_new_ruling = decision.rater == CONSENSUS and decision not in self._mended
            mended = self.mended(decision, inherited)
            if is_new_ruling and entry.label != _MERGE_OF_REVIEWS:
                opinions = self._opinions.touching(decision.span.padded(SAME_TIME_S))
                basis = basis_of(each for each in opinions if about_one_event(mended, each))
                mended = self._mended[decision] = replace(mended, basis=basis)
            self._sources[decision.id] = mended
        before, after = (
            [self.mended(each) for each in side if isinstance(each, Decision) and _is_opinion(each)]
            for side in ([change.before for change in changes], [change.after for change in changes])
        )
        self._opinions = self._opinions.changed(before, after)

    def mended(self, decision: Decision, inherited: set[str] | None = None) -> Decision:
        if decision not in self._mended:
            known = [self._sources[each] for each in decision.sources if each in self._sources]
            # A mark took its id from the source that gave it its edges.
            shown: list[Source] = [
                decision,
                *(each for each in known if id_for(decision.rater, each.id) == decision.id),
            ]
            trusted = [each for each in known if any(same_event(each, other) for other in shown)]
            kept = {each.id for each in trusted} | (inherited or set())
            kept.update(source for each in trusted if isinstance(each, Decision) for source in each.sources)
            sources = tuple(each for each in decision.sources if each in kept or each not in self._sources)
            self._mended[decision] = replace(decision, sources=sources)
        return self._mended[decision]

    @property
    def new_versions(self) -> dict[str, str]:
        return {schema.version_of(old): schema.version_of(new) for old, new in self._mended.items() if old != new}


class _Splitter:
    """Splits a setting into its values. Each belongs to the rater who first stored it, but a run to nobody."""

    def __init__(self, channel_names: Sequence[str], new_versions: dict[str, str]) -> None:
        self._channel_names, self._new_versions = channel_names, new_versions
        self._authors: dict[tuple[str, str], str] = {}

    def split(self, setting: Setting, rater: str = "") -> dict[str, Setting]:
        values = {setting.id: setting.value}
        # A value that format 1 could not use either is kept as it is.
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            values = self._values(setting.id, setting.value)
        parts = {}
        for key, value in values.items():
            author = "" if key.startswith(RUN) else self._authors.setdefault((key, json.dumps(value)), rater)
            part = Setting(key + author if key == settings.COMMENT else key, value, author)
            parts[part.id] = part
        return parts

    def _values(self, key: str, value: Any) -> dict[str, Any]:
        if key == "channels":
            names = {str(index): name for index, name in enumerate(self._channel_names)}
            return {
                f"{settings.CHANNEL}{names.get(index, f'number {index}')}/{field}": corrected
                for index, fields in value.items()
                for field, corrected in fields.items()
            }
        if key == "report":
            texts = {settings.COMMENT: value["text"], settings.MEDICATION: value["medication"]}
            return {settings.SEIZURE_LENGTH: value["seizure_s"], **{k: text for k, text in texts.items() if text}}
        if key == "video":
            clips = {clip["file"]: {k: v for k, v in clip.items() if k != "file"} for clip in value["clips"]}
            return {settings.CLIP + name: clip for name, clip in (dict.fromkeys(value["removed"]) | clips).items()}
        if key == settings.MERGE_COUNTS:
            return {key: {self._new_versions.get(version, version): count for version, count in value.items()}}
        return {key: value}


def _is_opinion(decision: Decision) -> bool:
    return decision.rater != CONSENSUS and decision.state is not State.UNDECIDED


def _converted(change: Change, entry: TrailEntry, links: _Links, splitter: _Splitter) -> list[Change]:
    pair = (change.before, change.after)
    if not isinstance(change.record, Setting):
        return [Change(*(links.mended(each) if isinstance(each, Decision) else each for each in pair))]
    # Whoever merged a review in did not write its settings.
    rater = "" if entry.action is EditKind.RECORD or entry.label == _MERGE_OF_REVIEWS else entry.rater
    before, after = (splitter.split(each, rater) if isinstance(each, Setting) else {} for each in pair)
    return [Change(before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)]


def _returned(old: Contents, new: Contents) -> Iterator[Setting]:
    """For each rater, the proposals that their decisions hid and that are undecided marks again."""
    by_rater = defaultdict(list)
    for decision in old.decisions.values():
        by_rater[decision.rater].append(decision)
    for rater, decisions in by_rater.items():
        linked = {source for decision in decisions for source in decision.sources}
        extents = SpanIndex[Decision]((replace(each, span=_extent(each, old)) for each in decisions), span_of)
        returned = [
            mark.proposals[0].id
            for mark in MarkList(new, rater, blind=True).marks
            if not mark.decision
            and all(each.id in linked or _was_covered(each, extents.touching(each.span)) for each in mark.proposals)
        ]
        if returned:
            yield Setting(settings.RETURNED + rater, returned)


def _extent(decision: Decision, old: Contents) -> Span:
    return hull([decision.span, *(old.proposals[each].span for each in decision.sources if each in old.proposals)])


def _was_covered(proposal: Proposal, decisions: Sequence[Decision]) -> bool:
    """The rule by which format 1 took a proposal out of the queue."""
    span = proposal.span
    cover = [
        decision.span.clipped(span)
        for decision in decisions
        if family(decision.kind) == family(proposal.kind)
        and 0 < decision.span.overlap_s(span) >= min(span.duration_s, decision.span.duration_s) / 2
        and (
            decision.sources
            or is_epileptiform(decision.kind)
            or decision.span.overlap_s(span) >= decision.span.duration_s / 2
        )
    ]
    return bool(cover) and span.duration_s - total_s(cover) <= max(_SLACK_S, span.duration_s / 2)
