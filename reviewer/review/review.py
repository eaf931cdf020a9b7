"""A recording's review as one rater sees it, and the one path by which it changes."""

import copy
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from reviewer.errors import FileError, ReviewerError
from reviewer.kinds import NOTE
from reviewer.recording.fingerprint import SampleWatch
from reviewer.recording.recording import Recording
from reviewer.review import history
from reviewer.review.corrections import corrected_channels
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.rater_names import (
    checked_name,
    local_rater,
    raters_in,
    screeners_of,
    sole_author,
    speaking_rater,
    with_the_last_word,
)
from reviewer.review.reading import read_by
from reviewer.review.records import (
    CONSENSUS,
    Change,
    Contents,
    Decision,
    Edit,
    EditKind,
    Proposal,
    Record,
    Run,
    Setting,
    State,
    TrailEntry,
)
from reviewer.review.settings import CHANNEL, RETURNED, settings_under
from reviewer.review.store import backups
from reviewer.review.store.database import ConflictError, DamagedStoreError, Store
from reviewer.review.store.location import existing_store, is_review_of, locate, writable_store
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
        self.arriving: tuple[Proposal, ...] = ()
        """What a detector that is still running has found. These are in the queue, but are stored only if decided."""
        self._watch = SampleWatch(recording, self.location.identity.fingerprint, self.location.identity.sample_bytes)
        self._source: Path | None = None
        """The file that the review is read from, once there is one."""
        self._is_writable = False
        self._damage: DamagedStoreError | None = None
        self._mark_list: MarkList | None = None
        self._changed_ids = frozenset[str]()
        self._corrected: tuple[dict[str, Any], Recording] = ({}, recording)
        self._backed_up_at = -_BACKUP_EVERY_S
        self._backup_is_due = False
        self.refresh()

    @property
    def recording(self) -> Recording:
        """The recording with the user's channel corrections."""
        return self._corrected[1]

    @property
    def path(self) -> Path:
        return self.location.path

    @property
    def mark_list(self) -> MarkList:
        """The marks, with their index and counts."""
        known, view = self._mark_list, (self.rater, self.blind)
        if known is None or (known.rater, known.blind) != view or known.arriving is not self.arriving:
            known = MarkList(self.contents, self.rater, blind=self.blind, arriving=self.arriving)
        elif known.contents is not self.contents:
            known = known.updated(self.contents, self._changed_ids)
        self._mark_list, self._changed_ids = known, frozenset()
        return known

    @property
    def marks(self) -> tuple[Mark, ...]:
        """In time order."""
        return self.mark_list.marks

    def marks_in_state(self, state: State) -> list[Mark]:
        """Without the notes of other raters but screeners. They can be read, but are no part of this result."""
        return [
            mark for mark in self.marks if mark.state is state and (mark.decision or mark.screened or mark.kind != NOTE)
        ]

    @property
    def returned_marks(self) -> list[Mark]:
        """The marks that format 1 wrongly hid from this rater, for as long as they are undecided."""
        ids = set(self.setting(RETURNED + self.rater, ()))
        undecided = self.marks_in_state(State.UNDECIDED) if ids else ()
        return [mark for mark in undecided if any(proposal.id in ids for proposal in mark.proposals)]

    @property
    def reviewed_spans(self) -> list[Span]:
        """What this rater, or a screener whose result they confirm, has declared read. Gaps are left out."""
        readers = (self.rater, *(() if self.blind else screeners_of(self.contents, self.rater)))
        return subtracted(
            merged(span for each in readers for span in read_by(self.contents, each)), self.recording.gaps
        )

    @property
    def unreviewed_spans(self) -> list[Span]:
        """The recorded time that is not declared read. Empty when only another format's rounding is left over."""
        rest = subtracted(self.recording.segments, self.reviewed_spans)
        return rest if total_s(rest) > ROUNDING_S else []

    @property
    def runs(self) -> list[Run]:
        """Those whose proposals are in this rater's queue."""
        return self.contents.runs_for(self.rater, blind=self.blind)

    @property
    def raters(self) -> list[str]:
        return raters_in(self.contents)

    @property
    def output_raters(self) -> list[str]:
        """Whose decisions this rater can export or report, the default first.

        That is the consensus, else those of whoever confirms, else their own.
        """
        if self.blind:
            return [self.rater]
        final = with_the_last_word(self.contents)
        return sorted(
            self.raters or [self.rater], key=lambda name: (name != CONSENSUS, name not in final, name != self.rater)
        )

    def setting(self, key: str, default: Any = None) -> Any:
        return self.contents.setting(key, default)

    def seen_by(self, rater: str | None = None) -> "Review":
        """An independent view of the same store, safe to hand to another thread."""
        view = copy.copy(self)
        view.rater = self.rater if rater is None else checked_name(rater)
        return view

    def follow(self, grown: Recording) -> None:
        """Takes the recording as it is now that it has grown."""
        stored = self._corrected[0]
        self.original_recording = grown
        self._corrected = (stored, grown.with_channels(corrected_channels(grown.channels, stored)))

    def snapshot_on(self, recording: Recording, contents: Contents) -> "Review":
        """A view of other contents on another recording, for exporting. It is not to be refreshed or edited."""
        view = self.seen_by()
        view.original_recording, view._corrected = recording, ({}, recording)
        view.contents, view.arriving, view._mark_list = contents, (), None
        return view

    def refresh(self, *, wait: bool = True) -> bool:
        """Takes in what other windows and batch runs have written. True when there was anything.

        Without `wait`, a store that is locked raises at once.
        """
        self._check()
        self._take_up_new_store()
        where = self.location if wait else self.location.waiting(0.0)
        if self._source != self.path:
            found = existing_store(where)
            self._source = found.path if found else None
        if self._source is None:
            return False
        store = replace(where.store, path=self._source)
        with self._noting_damage():
            news = store.news(self.trail[-1]) if self.trail else None
            if news is None:
                contents, trail = store.load()
                if trail == self.trail:
                    return False
                self.trail, self._mark_list = trail, None
                self._show(contents)
            elif news.entries:
                self._take_in(news.entries, news.changes, store.additions_after(self.contents))
        return news is None or bool(news.entries)

    def apply(self, edit: Edit, *, undoable: bool = True) -> list[Change]:
        """Returns what changed. An edit that changes nothing writes nothing."""
        put = (*edit.put, *self.contents.shared_runs_kept(edit))
        changes = [Change(self.contents.stored(record), self._signed(record, undoable)) for record in put]
        changes += [Change(self.contents.stored(record), None) for record in edit.remove]
        changes = [change for change in changes if change.before != change.after]
        additions = self._additions_for(edit)
        if changes or additions:
            self._write(EditKind.DO if undoable else EditKind.RECORD, edit.label, changes, additions=additions)
        return changes

    @property
    def undo_label(self) -> str | None:
        done, _ = history.stacks(self.trail, self.rater)
        return done[-1].first.label if done else None

    @property
    def redo_label(self) -> str | None:
        _, undone = history.stacks(self.trail, self.rater)
        return undone[-1].first.label if undone else None

    def undo(self) -> history.Step | None:
        """Takes back this rater's latest edit, even one from before the review was closed. None if there is none."""
        return self._reverse(EditKind.UNDO)

    def redo(self) -> history.Step | None:
        return self._reverse(EditKind.REDO)

    def convert(self) -> None:
        """Brings a stored review of an older format up to date now, rather than at the first edit."""
        if self._source and replace(self.location.store, path=self._source).is_older_format():
            self._writable_store().convert()

    def back_up(self) -> None:
        """Copies the store to the user's data folder if it has changed. The edit is safe even when this fails."""
        if self._backup_is_due:
            self._backed_up_at, self._backup_is_due = time.monotonic(), False
            with suppress(FileError), self._noting_damage():
                backups.back_up(self.location.store)

    def _signed(self, record: Record, undoable: bool) -> Record:
        is_unsigned = isinstance(record, Setting) and not record.rater
        return replace(record, rater=self.rater) if is_unsigned and undoable else record

    def _additions_for(self, edit: Edit) -> list[Run | Proposal]:
        """The edit's runs and proposals that are new, and the arriving proposals that it decides."""
        stored, decided = self.contents, [record for record in edit.put if isinstance(record, Decision)]
        sources = {source for decision in decided for source in decision.sources}
        arrived = [proposal for proposal in self.arriving if proposal.id in sources]
        runs = {proposal.run.id: proposal.run for proposal in arrived if proposal.run.id not in stored.runs}
        # A run that was stored before it ended gets its notes now, and one over a longer recording its extent.
        runs |= {
            run.id: run
            for run in edit.runs
            if run.id not in stored.runs or replace(run, made_at="") != replace(stored.runs[run.id], made_at="")
        }
        return [*runs.values(), *(each for each in (*arrived, *edit.proposals) if each.id not in stored.proposals)]

    def _reverse(self, action: EditKind) -> history.Step | None:
        self.refresh()
        done, undone = history.stacks(self.trail, self.rater)
        stack = done if action is EditKind.UNDO else undone
        if not stack or self._source is None:
            return None
        edit = stack[-1]
        made = replace(self.location.store, path=self._source).changes(edit.latest, edit.latest)[edit.latest]
        step = history.reversal(edit, made, self.contents, self.trail)
        self._write(action, step.label, step.changes, target=edit.first.number)
        return step

    def _write(
        self,
        action: EditKind,
        label: str,
        changes: Sequence[Change],
        *,
        target: int | None = None,
        additions: Sequence[Run | Proposal] = (),
    ) -> None:
        self._check()
        try:
            with self._noting_damage():
                store = self._writable_store()
                *before, entry = store.write(self.rater, action, label, changes, target=target, additions=additions)
        except ConflictError:
            self.refresh()
            raise
        if before == self.trail[-1:]:
            self._take_in([entry], changes, additions)
        else:
            self.refresh()
        self._backup_is_due = True
        if time.monotonic() - self._backed_up_at >= _BACKUP_EVERY_S:
            self.back_up()

    def _take_in(
        self, entries: Sequence[TrailEntry], changes: Sequence[Change], additions: Sequence[Run | Proposal]
    ) -> None:
        self.trail = [*self.trail, *entries]
        self._changed_ids |= {change.record.id for change in changes if isinstance(change.record, Decision)}
        self._show(self.contents.after(changes, additions))

    def _show(self, contents: Contents) -> None:
        if contents.settings is not self.contents.settings:
            stored = settings_under(contents, CHANNEL)
            if stored != self._corrected[0]:
                channels = corrected_channels(self.original_recording.channels, stored)
                self._corrected = (stored, self.original_recording.with_channels(channels))
        self.contents = contents

    def _writable_store(self) -> Store:
        if not self._is_writable:
            self._take_up_new_store()
            if self._source != self.path or self.location.store.is_older_format():
                writable_store(self.location)
            self._source, self._is_writable = self.path, True
        return self.location.store

    def _take_up_new_store(self) -> None:
        """Another program may have begun the review when a growing file had another length than it had here."""
        owner = self.location.store.identity() if self._source is None else None
        if owner and is_review_of(self.original_recording, owner, known := self.location.identity):
            ours = known._replace(fingerprint=owner.fingerprint, sample_bytes=owner.sample_bytes or known.sample_bytes)
            self.location = replace(self.location, store=replace(self.location.store, owner=ours))

    def _check(self) -> None:
        if self._damage:
            raise self._damage
        self._watch.check()

    @contextmanager
    def _noting_damage(self) -> Iterator[None]:
        """Once the file is known to be damaged, what is in memory goes into a backup, and no more is written."""
        try:
            yield
        except DamagedStoreError as error:
            if self.trail and not self._damage:
                self._damage = error
                with suppress(FileError):
                    backups.rescue(self.location.store, self.contents, self.rater)
            raise


def finished_review(recording: Recording, rater: str | None = None) -> Review:
    """For exports, reports and training: by `rater`, else the consensus, else the only or confirming rater."""
    review = Review(recording)
    raters = review.raters if rater else with_the_last_word(review.contents)
    try:
        review.rater = speaking_rater(raters or sole_author(review.contents), rater)
    except ReviewerError as error:
        raise FileError(recording.path, str(error)) from error
    return review
