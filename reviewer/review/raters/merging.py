"""Joins a review made elsewhere with this one, whether the two began apart or as copies of one file.

Each version of a record has a count of the times that it was put in or taken out, so it stands while its count is odd.
The file with the higher count knows more. That needs no clock, and gives the same result in either direction: it is
the causal-length set of Yu and Rostad, "A low-cost set CRDT based on causal lengths", PaPoC 2020.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import FileError
from reviewer.review.marks import SpanIndex
from reviewer.review.matching import SAME_TIME_S, about_one_event
from reviewer.review.records import (
    RUN,
    Change,
    Contents,
    Decision,
    Edit,
    ReviewedSpan,
    Setting,
    State,
    TrailEntry,
    current,
    id_for,
    run_key,
    timestamp_of,
)
from reviewer.review.review import Review
from reviewer.review.settings import MEMBER, MERGE_COUNTS, PART, RECEIPT, RETURNED, SCREENERS, SIGNATURE, describe
from reviewer.review.store.database import DamagedStoreError
from reviewer.review.store.location import MERGE_LABEL, existing_store, is_review_of
from reviewer.review.store.schema import version_of

_NOT_COPIED = (RUN, RECEIPT, MERGE_COUNTS, SIGNATURE)
Work = Decision | ReviewedSpan


@dataclass(frozen=True)
class Merge:
    edit: Edit
    added: int
    changed: int
    removed: int
    """Decisions that the other file held too, and that were since taken away there."""
    conflicts: tuple[Decision, ...]
    """The undecided marks that keep a rater's overruled decisions."""
    notices: tuple[str, ...]

    @property
    def summary(self) -> str:
        if not (self.edit.runs or self.edit.remove or any(record.id != MERGE_COUNTS for record in self.edit.put)):
            return "nothing new"
        spans = sum(isinstance(record, ReviewedSpan) for record in self.edit.put)
        return (
            f"decisions: {self.added} added, {self.changed} changed, {self.removed} removed; "
            f"reviewed spans: {spans} added; proposals: {len(self.edit.proposals)} added"
        )


class History(NamedTuple):
    """All that a review's file holds."""

    contents: Contents
    trail: Sequence[TrailEntry]
    made: Mapping[int, Sequence[Change]]
    """The changes, by the number of the trail's entry."""


@dataclass(frozen=True)
class _Side:
    standing: Mapping[str, Work]
    counts: Counter[str]
    own_counts: Counter[str]
    """The part of the counts that comes from edits made in this file, other than merges."""


def history_of(review: Review) -> History:
    store = existing_store(review.location)
    return History(review.contents, review.trail, store.changes() if store else {})


def plan_merge(review: Review, path: Path) -> Merge:
    """Only reads. The `edit` holds for the review as it is now."""
    return merge_with(review, _read_other(review, path))


def merge_with(review: Review, other: History) -> Merge:
    contents, their_contents = review.contents, other.contents
    ours, theirs = _side(history_of(review)), _side(other)
    counts = ours.counts | theirs.counts
    known = {**ours.standing, **theirs.standing}
    only_here, only_there = (
        [record for version, record in side.standing.items() if counts[version] % 2 and version not in other.standing]
        for side, other in ((ours, theirs), (theirs, ours))
    )
    conflicts = []
    for loser, winners in (*_overruled(only_here, only_there), *_overruled(only_there, only_here)):
        counts[version_of(loser)] += 1
        if isinstance(loser, Decision) and not any(_says_the_same(loser, winner) for winner in winners):
            kept = _kept_for_a_second_look(loser)
            known[version_of(kept)] = kept
            counts[version_of(kept)] = counts[version_of(kept)] or 1
            conflicts.append(kept)

    standing = {(type(record), record.id): record for version, record in known.items() if counts[version] % 2}
    put = [record for record in standing.values() if contents.stored(record) != record]
    remove = tuple(record for record in ours.standing.values() if (type(record), record.id) not in standing)
    settings, notices = _settings(contents, their_contents)
    learned = {version: count - ours.own_counts[version] for version, count in counts.items()}
    if counts != ours.counts:
        settings.append(Setting(MERGE_COUNTS, {version: count for version, count in learned.items() if count}))
    runs = tuple(run for run in their_contents.runs.values() if run.id not in contents.runs)
    proposals = tuple(each for each in their_contents.proposals.values() if each.id not in contents.proposals)
    if conflicts:
        notices.insert(
            0,
            f"One rater decided an event differently in the two reviews ({len(conflicts)}). "
            "The later decision stands; the earlier is kept beside it as an undecided mark with a note.",
        )
    decisions = [record for record in put if isinstance(record, Decision) and record not in conflicts]
    changed = sum(decision.id in contents.decisions for decision in decisions)
    removed = sum(isinstance(record, Decision) for record in remove)
    edit = Edit(MERGE_LABEL, (*put, *settings), remove, runs, proposals)
    return Merge(edit, len(decisions) - changed, changed, removed, tuple(conflicts), tuple(notices))


def _read_other(review: Review, path: Path) -> History:
    if not path.is_file():
        raise FileError(path, "no such file")
    store = replace(review.location.store, path=path)
    try:
        identity = store.identity()
        if identity is None:
            raise FileError(path, "this review file is empty")
        if not is_review_of(review.original_recording, identity, review.location.identity):
            raise FileError(path, f"this review was made for another recording than {review.recording.path.name}")
        store = replace(store, owner=identity)
        return History(*store.load(), store.changes())
    except DamagedStoreError as error:
        raise FileError(path, "this is not a review file, or it is damaged") from error


def _side(history: History) -> _Side:
    contents, trail, made = history
    learned = Counter[str](contents.setting(MERGE_COUNTS, {}))
    own = Counter[str]()
    made_here = set()
    for entry in trail:
        for change in made[entry.number] if entry.label != MERGE_LABEL else ():
            for record in (change.before, change.after):
                if isinstance(record, Work):
                    version = version_of(record)
                    if record is change.after and version not in own:
                        made_here.add(version)
                    own[version] += 1
    records: list[Work] = [*contents.decisions.values(), *contents.reviewed.values()]
    standing = {version_of(record): record for record in records}
    counts = Counter[str]()
    # A version that came by a merge which was since undone is unknown here, not taken out.
    for version in made_here | learned.keys() | standing.keys():
        count = own[version] + learned[version]
        counts[version] = count | 1 if version in standing else count - count % 2
    return _Side(standing, +counts, own)


def _overruled(records: Sequence[Work], others: Sequence[Work]) -> Iterable[tuple[Work, list[Work]]]:
    """Each of `records` that loses a conflict, with those of `others` that it loses to."""
    by_id = {(type(other), other.id): other for other in others}
    near = SpanIndex(others, lambda other: other.span)
    for record in records:
        rivals = [other for other in near.touching(record.span.padded(SAME_TIME_S)) if _are_one_event(record, other)]
        rivals += filter(None, [by_id.get((type(record), record.id))])
        if winners := [rival for rival in rivals if _rank(rival) > _rank(record)]:
            yield record, winners


def _are_one_event(first: Work, second: Work) -> bool:
    if not (isinstance(first, Decision) and isinstance(second, Decision)) or first.rater != second.rater:
        return False
    return State.UNDECIDED not in (first.state, second.state) and about_one_event(first, second)


def _rank(record: Work) -> tuple[bool, float, str]:
    is_decided = not (isinstance(record, Decision) and record.state is State.UNDECIDED)
    return is_decided, timestamp_of(record.made_at), version_of(record)


def _says_the_same(decision: Decision, other: Work) -> bool:
    return (
        isinstance(other, Decision)
        and (decision.state, decision.span, decision.kind) == (other.state, other.span, other.kind)
        and set(decision.channels) <= set(other.channels)
        and set(decision.signs) <= set(other.signs)
        and decision.note in other.note
    )


def _kept_for_a_second_look(decision: Decision) -> Decision:
    when = decision.made_at[:16].replace("T", " ")
    note = (
        f"Merge conflict: this was {decision.state} on {when}, and decided otherwise in another copy. {decision.note}"
    )
    return replace(decision, id=id_for("conflict", version_of(decision)), state=State.UNDECIDED, note=note.strip())


def _settings(ours: Contents, theirs: Contents) -> tuple[list[Setting], list[str]]:
    """Each detector's later run becomes current. Other settings are only filled in, never replaced."""
    latest = {run.slot: (timestamp_of(run.made_at), run.id) for run in ours.current_runs()}
    settings = [
        current(run)
        for run in theirs.current_runs()
        if (timestamp_of(run.made_at), run.id) > latest.get(run.slot, (0.0, ""))
        and ours.setting(run_key(run.slot)) != run.id
    ]
    notices = []
    for key, setting in theirs.settings.items():
        if key.startswith(_NOT_COPIED) or (key in ours.settings and ours.setting(key) == setting.value):
            continue
        if key not in ours.settings:
            settings.append(setting)
        if key.startswith((RETURNED, MEMBER, PART, SCREENERS)):
            continue
        if key in ours.settings:
            notices.append(f"The two reviews differ in {describe(key)}; what is here is kept.")
        else:
            notices.append(f"Taken from the other review: {describe(key)}.")
    return settings, list(dict.fromkeys(notices))
