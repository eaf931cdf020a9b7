"""Brings marks into a review, as one step that can be undone."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.clock import elapsed_text
from reviewer.errors import FileError
from reviewer.exchange.marks.choices import Answers
from reviewer.exchange.marks.files import Reading, propose_reading
from reviewer.exchange.marks.listing import Listed, Listing
from reviewer.exchange.marks.words import is_standard
from reviewer.kinds import NOTE, is_seizure
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.clinical import signs_in_note
from reviewer.review.marks import SpanIndex
from reviewer.review.matching import SAME_TIME_S, same_event
from reviewer.review.records import Decision, Edit, Record, State, id_for, now
from reviewer.review.review import Review
from reviewer.spans import Span, merged


@dataclass(frozen=True)
class Imported:
    edit: Edit
    added: tuple[Decision, ...]
    already_there: int
    outside: tuple[Listed, ...]
    """Marks beyond the recording's ends. Neither these nor those `in_gaps` were added."""
    in_gaps: tuple[Listed, ...]
    clipped: tuple[Listed, ...]
    """As the file has them; they were cut to the recording's ends."""
    ignored: Mapping[str, int]
    """Entries that are no marks, counted by what they are."""
    notices: tuple[str, ...]
    """Sentences for the user, which also name the marks that did not fit."""
    rows: tuple[tuple[Listed, str], ...]
    """Every mark of the file in time order, with what becomes of it."""

    @property
    def summary(self) -> str:
        counts = {
            "already there": self.already_there,
            "outside the recording": len(self.outside),
            "in a gap": len(self.in_gaps),
            **{f"ignored ({what})": count for what, count in self.ignored.items()},
        }
        parts = [f"{len(self.added)} added", *(f"{count} {what}" for what, count in counts.items() if count)]
        return ", ".join(parts)


def import_marks(review: Review, path: Path, *, complete: bool = False, answers: Answers | None = None) -> Imported:
    """Refuses a file whose reading leaves a question. `complete` also declares the whole recording reviewed."""
    review.refresh()
    imported = plan_import(review, path, complete=complete, answers=answers)
    review.apply(imported.edit)
    return imported


def plan_import(review: Review, path: Path, *, complete: bool = False, answers: Answers | None = None) -> Imported:
    """As `import_marks`, but leaves it to the caller to apply the `edit`. The recording's own path is allowed."""
    reading = propose_reading(path, review.recording, review.rater, answers)
    reading.settled()
    return plan_reading(review, reading, complete=complete)


def plan_reading(review: Review, reading: Reading, *, complete: bool = False) -> Imported:
    """What storing the reading would do, with any open question answered as proposed."""
    imported = _planned(review, reading.listing, reading.path.name, complete)
    if complete and imported.outside and not (imported.added or imported.already_there):
        cause = "all its marks lie outside the recording, so it cannot be the recording's complete list"
        raise FileError(reading.path, cause)
    return imported


def _planned(review: Review, listing: Listing, origin: str, complete: bool) -> Imported:
    recording, made_at = review.recording, now()
    origin = origin.encode(errors="replace").decode()
    own = (decision for decision in review.contents.decisions.values() if decision.rater == review.rater)
    existing, gaps = SpanIndex(own, lambda decision: decision.span), SpanIndex(recording.gaps, lambda gap: gap)
    added: dict[str, Decision] = {}
    outside, in_gaps, clipped = [], [], []
    rows = []
    already_there = overruled = moved = 0
    for mark in sorted(listing.marks, key=lambda mark: mark.span):
        span = Span(*(round(time_s, 6) + 0.0 for time_s in mark.span.clipped(recording.span)))
        if _is_outside(mark.span, recording):
            outside.append(mark)
            rows.append((mark, "outside"))
            continue
        if any(_lies_in(span, gap) for gap in gaps.touching(span)):
            in_gaps.append(mark)
            rows.append((mark, "in a gap"))
            continue
        if mark.span.duration_s - span.duration_s > SAME_TIME_S:
            clipped.append(mark)
        # The id follows from what the file says, so the mark is known again after it has been corrected.
        identity = id_for("import", review.rater, tuple(span), mark.kind, mark.note)
        note, signs = signs_in_note(mark.note)
        listed = Decision(
            identity, review.rater, mark.state, span, mark.kind, note, (), origin, made_at, mark.channels, signs
        )
        alike = (each for each in existing.touching(span.padded(SAME_TIME_S)) if _is_same_mark(each, listed))
        twin = review.contents.decisions.get(identity) or added.get(identity) or next(alike, None)
        rows.append((mark, "already there" if twin else mark.state.value))
        if twin:
            already_there += 1
            overruled += twin.state is not mark.state
            moved += any(abs(ours - theirs) > SAME_TIME_S for ours, theirs in zip(twin.span, span, strict=True))
        else:
            added[identity] = listed

    records: list[Record] = list(added.values())
    for part in merged([recording.span] if complete else (span.clipped(recording.span) for span in listing.reviewed)):
        records += edits.declare_reviewed(review, part).put if part.duration_s > SAME_TIME_S else ()
    notices = [
        *listing.notices,
        *_naming(f"Outside the recording, which lasts {elapsed_text(recording.duration_s)}, and not added", outside),
        *_naming("In a gap, where nothing was recorded, and not added", in_gaps),
        *_naming("Partly outside the recording, and cut to its ends", clipped),
        *_remarks_on(list(added.values())),
        *([f"Marks already decided otherwise here keep that decision ({overruled})."] if overruled else []),
        *([f"Marks that are already here with other edges keep those edges ({moved})."] if moved else []),
    ]
    return Imported(
        Edit(f"Import {origin}", tuple(records)),
        tuple(added.values()),
        already_there,
        tuple(outside),
        tuple(in_gaps),
        tuple(clipped),
        +listing.ignored,
        tuple(notices),
        tuple(rows),
    )


def _is_outside(span: Span, recording: Recording) -> bool:
    if span.duration_s:
        return not span.overlap_s(recording.span)
    return not -1 < span.start_s <= recording.duration_s + SAME_TIME_S


def _lies_in(span: Span, gap: Span) -> bool:
    return gap.start_s <= span.start_s and span.stop_s <= gap.stop_s and gap.start_s < span.middle_s < gap.stop_s


def _is_same_mark(own: Decision, listed: Decision) -> bool:
    """Whether importing `listed` would only repeat what the rater already has."""
    return (
        same_event(own, listed)
        and (own.kind == listed.kind or (is_seizure(own.kind) and is_seizure(listed.kind)))
        and (own.state is not State.UNDECIDED or listed.state is State.UNDECIDED)
        and (own.kind != NOTE or own.note.split() == listed.note.split())
    )


def _naming(what: str, marks: Sequence[Listed]) -> list[str]:
    named = [f"{mark.kind[:40]} at {mark.span.start_s:.10g} to {mark.span.stop_s:.10g} s" for mark in marks[:5]]
    more = f", and {len(marks) - 5} more" if len(marks) > 5 else ""
    return [f"{what}: {', '.join(named)}{more}."] if marks else []


def _remarks_on(added: Sequence[Decision]) -> list[str]:
    remarks = []
    if own := Counter(decision.kind for decision in added if not is_standard(decision.kind)):
        named = ", ".join(f"'{kind[:40]}'" for kind, _ in own.most_common(5)) + " and more" * (len(own) > 5)
        remarks.append(f"Kept as types of your own, which do not count as seizures: {named}.")
    if instants := sum(is_seizure(decision.kind) and not decision.span.duration_s for decision in added):
        remarks.append(f"Seizures that have no end were added as instants ({instants}); drag an edge to set it.")
    if unsure := sum(decision.state is State.UNSURE for decision in added):
        remarks.append(f"Marks that the file doubts were added as unsure ({unsure}).")
    return remarks
