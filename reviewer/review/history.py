"""Undo and redo for one rater among several. Neither takes away what someone else has changed or built on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reviewer.review.records import RUN, Change, Contents, EditKind, Setting, TrailEntry
from reviewer.review.settings import MERGE_COUNTS


class Reversible(NamedTuple):
    """An edit that can be undone or redone."""

    first: TrailEntry
    latest: int
    """The number of the entry that last did, undid or redid it. The next step reverses that entry's changes."""


@dataclass(frozen=True)
class Step:
    """What an undo or redo did."""

    label: str
    changes: Sequence[Change]
    is_whole: bool
    """False when some or all of the edit was left as it is, for someone else's sake."""


def stacks(trail: Sequence[TrailEntry], rater: str) -> tuple[list[Reversible], list[Reversible]]:
    """The rater's edits that can be undone and those that can be redone. The next of each comes last."""
    done: list[Reversible] = []
    undone: list[Reversible] = []
    for entry in (entry for entry in trail if entry.rater == rater):
        if entry.action is EditKind.DO:
            done.append(Reversible(entry, entry.number))
            undone.clear()
        elif entry.action is not EditKind.RECORD:
            source, target = (done, undone) if entry.action is EditKind.UNDO else (undone, done)
            if source and source[-1].first.number == entry.target:
                target.append(Reversible(source.pop().first, entry.number))
    return done, undone


def reversal(edit: Reversible, made: Sequence[Change], contents: Contents, trail: Sequence[TrailEntry]) -> Step:
    """The step that reverses the changes `made` by `edit`, as far as that harms nobody."""
    rater = edit.first.rater
    wanted = [change.reversed() for change in made]
    later = (entry for entry in trail if entry.number > edit.latest and entry.action is not EditKind.RECORD)
    others_went_on = any(entry.rater != rater for entry in later)
    overtaken = [change for change in wanted if contents.stored(change.record) != change.before]
    # A rater's marks go back together or not at all: half of a split or a merge would lose part of an event.
    held_raters = {change.record.rater for change in overtaken if not isinstance(change.record, Setting)}

    def is_safe(change: Change) -> bool:
        record = change.record
        if not isinstance(record, Setting):
            return record.rater not in held_raters and (record.rater == rater or not others_went_on)
        if contents.stored(record) != change.before:
            return False
        if record.id.startswith(RUN):
            # Other raters' queues hold its proposals. A run from format 1 names no rater, and is undone as it was then.
            is_shared = bool(record.rater)
        else:
            # A merge brings other raters' settings along with their marks.
            is_shared = record.id == MERGE_COUNTS or (change.after is None and record.rater not in (rater, ""))
        return not (is_shared and others_went_on)

    safe = [change for change in wanted if is_safe(change)]
    return Step(edit.first.label, safe, len(safe) == len(wanted))


def step_text(step: Step, *, undone: bool) -> str:
    verb = "undone" if undone else "redone"
    if step.is_whole:
        return f"{verb.capitalize()}: {step.label}."
    return f"{'Partly' if step.changes else 'Not'} {verb}: {step.label}. What others have since changed or used stays."
