"""A review as scripts see it. This is public: its names and arguments are kept in every later release."""

import os
from dataclasses import replace
from typing import Self

from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE
from reviewer.recording.channels import ChannelKind, microvolts_per
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.mark_list import time_order
from reviewer.review.marks import Mark
from reviewer.review.records import Edit, State
from reviewer.review.review import Review
from reviewer.spans import Span


class OpenReview:
    """One rater's review. Each method is one step of undo, and on disk when it returns."""

    def __init__(self, review: Review) -> None:
        self._review = review

    @property
    def recording(self) -> Recording:
        """With the channel corrections."""
        return self._review.recording

    @property
    def marks(self) -> tuple[Mark, ...]:
        """In time order, as they are on disk now."""
        self._review.refresh()
        return self._review.marks

    @property
    def reviewed(self) -> list[Span]:
        self._review.refresh()
        return self._review.reviewed_spans

    def add(self, start_s: float, stop_s: float, *, kind: str = ABSENCE, note: str = "") -> Mark:
        """As accepted."""
        return self._apply(edits.add(self._review, Span(start_s, stop_s), kind, note=note))[0]

    def decide(self, state: str, *marks: Mark) -> None:
        """`accepted`, `rejected`, `unsure` or `undecided`."""
        if state not in list(State):
            raise ReviewerError(f"a state is one of {', '.join(State)}, not '{state}'")
        self._apply(edits.decide(self._review, self._current(*marks), State(state)))

    def move(self, mark: Mark, start_s: float, stop_s: float) -> None:
        self._apply(edits.move(self._review, self._current(mark)[0], Span(start_s, stop_s)))

    def retype(self, kind: str, *marks: Mark) -> None:
        self._apply(edits.retype(self._review, self._current(*marks), kind))

    def write_note(self, mark: Mark, note: str) -> None:
        self._apply(edits.write_note(self._review, self._current(mark)[0], note))

    def set_signs(self, mark: Mark, *signs: str) -> None:
        """What the patient did, in place of what was recorded before."""
        self._apply(edits.set_signs(self._review, self._current(mark)[0], signs))

    def split(self, mark: Mark, at_s: float) -> list[Mark]:
        return self._apply(edits.split(self._review, self._current(mark)[0], at_s))

    def merge(self, *marks: Mark) -> Mark:
        return self._apply(edits.merge(self._review, self._current(*marks)))[0]

    def remove(self, *marks: Mark) -> None:
        """A drawn or imported mark goes; a proposed one returns to how it was proposed."""
        self._apply(edits.remove(self._review, self._current(*marks)))

    def declare_reviewed(self, start_s: float = 0.0, stop_s: float | None = None, *, reviewed: bool = True) -> None:
        """By default the whole recording. `reviewed=False` takes it back."""
        span = Span(start_s, self.recording.duration_s if stop_s is None else stop_s)
        self._review.refresh()
        self._apply((edits.declare_reviewed if reviewed else edits.withdraw_reviewed)(self._review, span))

    def correct_channel(
        self,
        index: int,
        *,
        electrode: str | None = None,
        reference: str | None = None,
        kind: str | None = None,
        unit: str | None = None,
        bad: bool | None = None,
    ) -> None:
        """None leaves a matter as it is. An empty electrode is no match; an empty reference is the common one."""
        self._review.refresh()
        channels = list(self.recording.channels)
        kinds = {each.casefold(): each for each in ChannelKind}
        if not 0 <= index < len(channels):
            raise ReviewerError(f"there is no such channel; the recording has {len(channels)}")
        if kind is not None and kind.casefold() not in kinds:
            raise ReviewerError(f"a channel's type is one of {', '.join(ChannelKind)}, not '{kind}'")
        if unit is not None and microvolts_per(unit) is None:
            raise ReviewerError(f"the unit must be nV, uV, mV or V, not '{unit}'")
        channel = channels[index].matched(electrode, reference)
        channels[index] = replace(
            channel,
            kind=kinds[kind.casefold()] if kind else channel.kind,
            stated_unit=unit or channel.stated_unit,
            bad=channel.bad if bad is None else bad,
        )
        self._apply(edits.correct_channels(self._review, channels))

    def undo(self) -> bool:
        """False when there was nothing to undo. What another rater has since changed or built on stays."""
        return bool(self._review.undo())

    def redo(self) -> bool:
        return bool(self._review.redo())

    def close(self) -> None:
        self._review.back_up()
        self._review.original_recording.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _current(self, *marks: Mark) -> list[Mark]:
        """A script's copy of a mark may be older than its last edit, which must not be written over."""
        self._review.refresh()
        by_id = self._review.mark_list.by_id
        if any(mark.id not in by_id for mark in marks):
            raise ReviewerError("that mark is no longer in the review")
        return [by_id[mark_id] for mark_id in dict.fromkeys(mark.id for mark in marks)]

    def _apply(self, edit: Edit) -> list[Mark]:
        changed = {change.record.id for change in self._review.apply(edit) if change.after}
        by_id = self._review.mark_list.by_id
        return sorted((by_id[mark_id] for mark_id in changed if mark_id in by_id), key=time_order)


def open_review(
    path: str | os.PathLike[str], *, rater: str | None = None, layout: TextLayout | None = None
) -> OpenReview:
    """The review of the recording at `path`, by default as the rater whose name the window uses."""
    return OpenReview(Review(open_recording(path, layout=layout), rater))
