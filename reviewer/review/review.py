"""A recording's review as one rater sees it, and the one path by which it changes."""

import copy
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from reviewer.errors import FileError, ReviewerError
from reviewer.recording.recording import Recording
from reviewer.review.corrections import CHANNELS_KEY, corrected_channels
from reviewer.review.marks import Mark, build_marks
from reviewer.review.rater_names import checked_name, local_rater, raters_in, speaking_rater
from reviewer.review.records import (
    CONSENSUS,
    Change,
    Contents,
    Decision,
    Edit,
    Proposal,
    ReviewedSpan,
    Run,
    Setting,
    State,
)
from reviewer.review.store.database import ConflictError, EditKind, Store, TrailEntry
from reviewer.review.store.location import create_store, existing_store, locate
from reviewer.spans import Span, merged, subtracted, total_s

_BACKUP_EVERY_S = 60.0
ROUNDING_S = 0.05


class Review:
    """There is no saving: `apply` returns once the edit is on disk, and only then does the review show it."""

    def __init__(self, recording: Recording, rater: str | None = None, *, blind: bool = False) -> None:
        self.rater = local_rater() if rater is None else checked_name(rater)
        self.blind = blind
        self.original_recording = recording
        self.location = locate(recording)
        self.contents = Contents()
        self.trail: list[TrailEntry] = []
        self._store: Store | None = None
        self._marks: tuple[Contents, str, bool, tuple[Mark, ...]] | None = None
        self._corrected: tuple[object, Recording] = ({}, recording)
        self._backed_up_at = -_BACKUP_EVERY_S
        self._backup_is_due = False
        self.refresh()

    @property
    def recording(self) -> Recording:
        """With the user's channel corrections."""
        stored = self.setting(CHANNELS_KEY, {})
        if stored != self._corrected[0]:
            channels = corrected_channels(self.original_recording.channels, stored)
            self._corrected = (stored, self.original_recording.with_channels(channels))
        return self._corrected[1]

    @property
    def path(self) -> Path:
        return self.location.path

    @property
    def marks(self) -> tuple[Mark, ...]:
        """In time order."""
        cached = self._marks
        if cached is None or cached[0] is not self.contents or cached[1:3] != (self.rater, self.blind):
            marks = build_marks(self.contents, self.rater, blind=self.blind)
            cached = self._marks = (self.contents, self.rater, self.blind, marks)
        return cached[3]

    def marks_in_state(self, state: State) -> list[Mark]:
        return [mark for mark in self.marks if mark.state is state]

    @property
    def reviewed_spans(self) -> list[Span]:
        """What this rater has declared read, without the gaps."""
        declared = merged(span.span for span in self.contents.reviewed.values() if span.rater == self.rater)
        return subtracted(declared, self.recording.gaps)

    @property
    def unreviewed_spans(self) -> list[Span]:
        """The rest of the recorded time. Empty when that is only what another format's rounding left over."""
        rest = subtracted(self.recording.segments, self.reviewed_spans)
        return rest if total_s(rest) > ROUNDING_S else []

    @property
    def raters(self) -> list[str]:
        return raters_in(self.contents)

    @property
    def output_raters(self) -> list[str]:
        """Whose decisions this rater can export or report, the default first: the consensus, else their own."""
        if self.blind:
            return [self.rater]
        return sorted(self.raters or [self.rater], key=lambda name: (name != CONSENSUS, name != self.rater))

    def setting(self, key: str, default: Any = None) -> Any:
        setting = self.contents.settings.get(key)
        return setting.value if setting else default

    def seen_by(self, rater: str | None = None) -> "Review":
        """An independent view of the same store, safe to hand to another thread."""
        view = copy.copy(self)
        view.rater = self.rater if rater is None else checked_name(rater)
        return view

    def refresh(self) -> bool:
        """Takes in what other windows and batch runs have written. True when there was anything."""
        if self._store is None or self._store.path != self.path:
            self._store = existing_store(self.location)
        if self._store is None or self._store.last_edit() == self.contents.last_edit:
            return False
        self.contents, self.trail = self._store.load()
        return True

    def apply(self, edit: Edit, *, undoable: bool = True) -> list[Change]:
        """Returns what changed. An edit that changes nothing writes nothing."""
        changes = [Change(self.contents.stored(record), record) for record in edit.put]
        changes += [Change(self.contents.stored(record), None) for record in edit.remove]
        changes = [change for change in changes if change.before != change.after]
        if changes or any(run.id not in self.contents.runs for run in edit.runs):
            self._write(EditKind.DO if undoable else EditKind.RECORD, edit, changes)
        return changes

    @property
    def undo_label(self) -> str | None:
        done, _ = self._stacks()
        return done[-1].label if done else None

    @property
    def redo_label(self) -> str | None:
        _, undone = self._stacks()
        return undone[-1].label if undone else None

    def undo(self) -> list[Change]:
        """Takes back this rater's latest edit, also one made before the review was last closed."""
        self.refresh()
        done, _ = self._stacks()
        if not done or self._store is None:
            return []
        changes = [Change(change.after, change.before) for change in self._store.changes_of(done[-1].number)]
        self._write(EditKind.UNDO, Edit(done[-1].label), changes, done[-1].number)
        return changes

    def redo(self) -> list[Change]:
        self.refresh()
        _, undone = self._stacks()
        if not undone or self._store is None:
            return []
        changes = self._store.changes_of(undone[-1].number)
        self._write(EditKind.REDO, Edit(undone[-1].label), changes, undone[-1].number)
        return changes

    def back_up(self) -> None:
        """Copies the store to the user's data folder if it has changed. The edit is safe even when this fails."""
        if self._store and self._backup_is_due:
            self._backed_up_at, self._backup_is_due = time.monotonic(), False
            with suppress(FileError):
                self._store.copy_to(self.location.backup_path)

    def _stacks(self) -> tuple[list[TrailEntry], list[TrailEntry]]:
        done: list[TrailEntry] = []
        undone: list[TrailEntry] = []
        for entry in (entry for entry in self.trail if entry.rater == self.rater):
            if entry.action is EditKind.DO:
                done.append(entry)
                undone.clear()
            elif entry.action is not EditKind.RECORD:
                source, target = (done, undone) if entry.action is EditKind.UNDO else (undone, done)
                if source and source[-1].number == entry.target:
                    target.append(source.pop())
        return done, undone

    def _write(self, action: EditKind, edit: Edit, changes: Sequence[Change], target: int | None = None) -> None:
        store = self._writable_store()
        try:
            additions: list[Run | Proposal] = [*edit.runs, *edit.proposals]
            entry = store.write(self.rater, action, edit.label, changes, target=target, additions=additions)
        except ConflictError:
            self.refresh()
            raise
        if entry.number == self.contents.last_edit + 1:
            self.contents, self.trail = _after(self.contents, edit, changes, entry.number), [*self.trail, entry]
        else:
            self.contents, self.trail = store.load()
        self._backup_is_due = True
        if time.monotonic() - self._backed_up_at >= _BACKUP_EVERY_S:
            self.back_up()

    def _writable_store(self) -> Store:
        if self._store is None or self._store.path != self.path:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise FileError(self.path, f"not saved: {error.strerror}") from error
            if self._store is not None and not self.path.exists():
                self._store.copy_to(self.path)
            create_store(self.location)
            self._store = existing_store(self.location)
            assert self._store is not None
        return self._store


def finished_review(recording: Recording, rater: str | None = None) -> Review:
    """The review as exports, reports and training see it: by `rater`, else the consensus, else the only rater."""
    review = Review(recording)
    try:
        review.rater = speaking_rater(review.raters, rater)
    except ReviewerError as error:
        raise FileError(recording.path, str(error)) from error
    return review


def _after(contents: Contents, edit: Edit, changes: Sequence[Change], number: int) -> Contents:
    tables: dict[type, dict[str, Any]] = {
        Decision: dict(contents.decisions),
        ReviewedSpan: dict(contents.reviewed),
        Setting: dict(contents.settings),
    }
    for change in changes:
        table = tables[type(change.record)]
        if change.after:
            table[change.record.id] = change.after
        else:
            table.pop(change.record.id, None)
    if edit.runs:
        # Runs that are already stored keep their first record, as they do on disk.
        runs = dict(contents.runs) | {run.id: run for run in edit.runs if run.id not in contents.runs}
        new = {proposal.id: proposal for proposal in edit.proposals if proposal.id not in contents.proposals}
        contents = replace(contents, runs=runs, proposals=dict(contents.proposals) | new)
    return Contents(contents.runs, contents.proposals, tables[Decision], tables[ReviewedSpan], tables[Setting], number)
