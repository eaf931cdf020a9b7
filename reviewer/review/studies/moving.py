"""A review's records on another clock: a part's on its study's, and a study's on one of its parts'."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from reviewer.recording.readers.opening import open_file
from reviewer.recording.study.parts import Part
from reviewer.recording.study.reader import StudySource, parts_of
from reviewer.review.raters.merging import History
from reviewer.review.reading import CARRIED
from reviewer.review.records import (
    RUN,
    Change,
    Contents,
    Decision,
    Proposal,
    Record,
    ReviewedSpan,
    Setting,
    current,
    id_for,
)
from reviewer.review.review import Review
from reviewer.review.settings import CLIP, EXAMPLES, MEMBER, MERGE_COUNTS, RECEIPT, RETURNED
from reviewer.spans import Span

_NOT_MOVED = (EXAMPLES, RUN, RECEIPT, MERGE_COUNTS, RETURNED)
T = TypeVar("T", Proposal, Decision, ReviewedSpan)


@dataclass(frozen=True)
class Move:
    """Puts records `by_s` later, under ids that no other part's records can have. Without an `origin` ids stay."""

    by_s: float
    origin: str
    from_folder: Path
    to_folder: Path

    def history(self, history: History) -> History:
        old = history.contents
        runs = {
            run.id: replace(run, id=self._id(run.id), scanned=tuple(_shifted(each, self.by_s) for each in run.scanned))
            for run in old.runs.values()
        }
        proposals = [
            replace(each, id=self._id(each.id), run=runs[each.run.id], span=_shifted(each.span, self.by_s))
            for each in old.proposals.values()
        ]
        settings = (each for each in old.settings.values() if not each.id.startswith(_NOT_MOVED))
        records: list[Record] = [*old.decisions.values(), *old.reviewed.values(), *settings]
        records += (current(runs[run.id]) for run in old.current_runs())
        contents = Contents().after(
            [Change(None, self._record(each)) for each in records], [*runs.values(), *proposals]
        )
        made = {
            number: [Change(*(each and self._record(each) for each in (c.before, c.after))) for c in changes]
            for number, changes in history.made.items()
        }
        # What a merge brought counts as this review's own edit, since the counts that it kept are of unmoved records.
        return History(contents, [replace(entry, label="") for entry in history.trail], made)

    def _record(self, record: Record) -> Record:
        if isinstance(record, Setting):
            return self._setting(record)
        span = _shifted(record.span, self.by_s)
        if isinstance(record, ReviewedSpan):
            prefix = CARRIED * record.id.startswith(CARRIED)
            return replace(record, id=prefix + self._id(record.id.removeprefix(prefix)), span=span)
        # A ruling's basis is a digest of times. Without one, its sources tell whether it is out of date.
        return replace(
            record, id=self._id(record.id), span=span, sources=tuple(map(self._id, record.sources)), basis=""
        )

    def _setting(self, setting: Setting) -> Setting:
        if setting.id.startswith(MEMBER):
            name, *span = setting.value
            return replace(setting, value=[name, *_shifted(Span(*span), self.by_s)])
        if not setting.id.startswith(CLIP):
            return setting
        file, clip = self.from_folder / setting.id.removeprefix(CLIP), setting.value
        with suppress(ValueError):
            file = Path(os.path.relpath(file, self.to_folder))
        with suppress(KeyError, TypeError):
            clip = {**clip, "start_s": round(clip["start_s"] + self.by_s, 6)}
        return replace(setting, id=CLIP + file.as_posix(), value=clip)

    def _id(self, old: str) -> str:
        return id_for(self.origin, old) if self.origin else old


def review_of_part(review: Review, part: Part) -> Review:
    """A study's review in the time of one part, to be exported. A mark across a join is cut there.

    The caller closes its recording.
    """
    source, contents, own = review.recording.source, review.contents, open_file(part.path)
    assert isinstance(source, StudySource)
    channels = list(own.channels)
    for number, index in source.matching.indices[source.parts.index(part)].items():
        stated, corrected = review.original_recording.channels[number], review.recording.channels[number]
        names = [name for name, value in vars(corrected).items() if value != getattr(stated, name)]
        # The study's unit stands for this part's only where the two were stated alike.
        names = [name for name in names if name != "stated_unit" or channels[index].scale == stated.scale]
        channels[index] = replace(channels[index], **{name: getattr(corrected, name) for name in names})

    def inside(records: Mapping[str, T]) -> dict[str, T]:
        is_last = part is parts_of(review.recording)[-1]
        return {
            key: replace(each, span=_shifted(each.span.clipped(part.span), -part.offset_s))
            for key, each in records.items()
            if each.span.overlap_s(part.span) > 1e-6
            or (not each.span.duration_s and part.offset_s <= each.span.start_s < part.span.stop_s + is_last * 1e-6)
        }

    decisions = {key: replace(each, basis="") for key, each in inside(contents.decisions).items()}
    moved = replace(
        contents, proposals=inside(contents.proposals), decisions=decisions, reviewed=inside(contents.reviewed)
    )
    return review.snapshot_on(own.with_channels(channels), moved)


def _shifted(span: Span, by_s: float) -> Span:
    return Span(round(span.start_s + by_s, 6), round(span.stop_s + by_s, 6))
