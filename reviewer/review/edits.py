"""Everything that can be done to a review, each as one `Edit` for `Review.apply`."""

import math
import uuid
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from reviewer.detectors.contract import Event
from reviewer.detectors.parameters import values_of
from reviewer.detectors.runner import Detection
from reviewer.errors import ReviewerError
from reviewer.kinds import CONTEXT_KINDS, NOTE, REPORTED, is_epileptiform
from reviewer.recording.channels import Channel
from reviewer.recording.study.document import is_study
from reviewer.review.clinical import checked_signs, joined_signs
from reviewer.review.corrections import correction
from reviewer.review.grouping import screened_opinions
from reviewer.review.marks import Mark, joined_channels
from reviewer.review.rater_names import screeners_of
from reviewer.review.reading import CARRIED, read_by
from reviewer.review.records import (
    CONSENSUS,
    Decision,
    Edit,
    Proposal,
    Record,
    ReviewedSpan,
    Run,
    State,
    basis_of,
    current,
    id_for,
    now,
)
from reviewer.review.reported import DIARY, FURTHEST_MATCH_S, REACH_S, matched_discharge, nearest_discharge
from reviewer.review.review import Review
from reviewer.spans import Span, hull, merged, subtracted, total_s

SHORTEST_MARK_S = 0.05
_FURTHEST_MERGE_S = 10.0
VERBS = {State.ACCEPTED: "Accept", State.REJECTED: "Reject", State.UNSURE: "Mark unsure", State.UNDECIDED: "Reopen"}


def decide(review: Review, marks: Sequence[Mark], state: State) -> Edit:
    """Accepting a reported event matches it to the nearest discharge. Among several marks, one with none is skipped."""
    if state is not State.ACCEPTED or not any(mark.kind == REPORTED for mark in marks):
        return _revise(review, VERBS[state], marks, state=state)
    edit = _revise(review, VERBS[state], [mark for mark in marks if mark.kind != REPORTED], state=state)
    matches: list[Record] = []
    for mark in (mark for mark in marks if mark.kind == REPORTED):
        matched = matched_discharge(review.mark_list, mark)
        is_matched = matched and matched.state is not State.REJECTED
        if discharge := matched if is_matched else nearest_discharge(review.mark_list, mark):
            matches += () if is_matched and mark.decision else match(review, mark, discharge).put
        elif len(marks) == 1:
            raise ReviewerError(
                f"no discharge is marked within {REACH_S / 60:g} minutes of this reported event; "
                "mark one first, or reject it for no EEG change"
            )
    return replace(edit, put=(*edit.put, *matches))


def match(review: Review, reported: Mark, discharge: Mark) -> Edit:
    """Says that a reported event was this discharge."""
    if abs(discharge.span.start_s - reported.span.start_s) > FURTHEST_MATCH_S:
        raise ReviewerError("a reported event is not matched to a discharge over an hour away")
    decision = _decision_on(review, reported)
    shown = {each.id for each in reported.proposals} | {each.id for each in reported.opinions}
    sources = (*(each for each in decision.sources if each in shown), discharge.id)
    return Edit("Match", (_with_basis(review, replace(decision, state=State.ACCEPTED, sources=sources)),))


def agree(review: Review, marks: Sequence[Mark]) -> Edit:
    """Decides as the screener did. Corrections that this rater has made to an undecided mark stay."""
    decisions: list[Decision] = []
    for mark in marks:
        own = _decision_on(review, mark)
        if mark.decision and mark.state is State.UNDECIDED:
            decisions += (replace(own, state=opinion.state) for opinion in mark.screened[:1])
            continue
        for number, opinion in enumerate(mark.screened):
            taken = replace(own, state=opinion.state, span=opinion.span, kind=opinion.kind, signs=opinion.signs)
            decisions.append(replace(taken, id=new_id() if number else own.id, note=own.note or opinion.note))
    if not decisions:
        raise ReviewerError("the screener has not decided this; accept or reject it yourself")
    return Edit(
        "Agree" if len(marks) == 1 else f"Agree ({len(marks)} marks)",
        tuple(_with_basis(review, each) for each in decisions),
    )


def set_signs(review: Review, mark: Mark, signs: Collection[str]) -> Edit:
    if mark.kind in CONTEXT_KINDS:
        raise ReviewerError(f"signs belong to a discharge or a seizure, not to a mark of the type '{mark.kind}'")
    return _revise(review, "Record signs", [mark], signs=checked_signs(signs))


def retype(review: Review, marks: Sequence[Mark], kind: str) -> Edit:
    return _revise(review, "Change type", marks, kind=_checked_kind(kind))


def write_note(review: Review, mark: Mark, note: str) -> Edit:
    return _revise(review, "Write note", [mark], note=note)


def move(review: Review, mark: Mark, span: Span) -> Edit:
    return _revise(review, "Move edge", [mark], span=_checked_span(review, span, SHORTEST_MARK_S))


def add(review: Review, span: Span, kind: str, *, note: str = "") -> Edit:
    """Adds an event that no detector proposed, or a note, as accepted. It may be an instant."""
    span, kind = _checked_span(review, span, 0.0), _checked_kind(kind)
    decision = Decision(new_id(), review.rater, State.ACCEPTED, span, kind, note, made_at=now())
    return Edit("Add note" if kind == NOTE else "Add mark", (_with_basis(review, decision),))


def remove(review: Review, marks: Sequence[Mark]) -> Edit:
    """Takes the decisions away. A drawn mark or a diary's entry goes; a proposed one returns to how it was proposed.

    If the mark was split from a proposal, the other pieces go on answering that only if they hold most of it.
    """
    gone, freed = {mark.id: mark.decision for mark in marks if mark.decision}, dict[str, Decision]()
    made_on = {
        each.id: each for mark in marks if mark.decision for each in mark.proposals if each.id in mark.decision.sources
    }
    for proposal in made_on.values():
        near = (mark.decision for mark in review.mark_list.index.touching(proposal.span) if mark.id not in gone)
        pieces = [freed.get(each.id, each) for each in near if each and proposal.id in each.sources]
        if total_s(each.span.clipped(proposal.span) for each in pieces) <= proposal.span.duration_s / 2:
            freed |= {
                each.id: replace(each, sources=tuple(s for s in each.sources if s != proposal.id)) for each in pieces
            }
    entries = (each.run for mark in marks if not mark.decision for each in mark.proposals if each.run.detector == DIARY)
    return Edit("Remove", tuple(freed.values()), (*gone.values(), *map(current, entries)))


def split(review: Review, mark: Mark, at_s: float) -> Edit:
    at_s = round(at_s, 6)
    if not mark.span.start_s + SHORTEST_MARK_S <= at_s <= mark.span.stop_s - SHORTEST_MARK_S:
        raise ReviewerError("to split a mark, put the cursor inside it")
    whole = _decision_on(review, mark)
    first = replace(whole, span=Span(mark.span.start_s, at_s))
    second = replace(whole, id=new_id(), span=Span(at_s, mark.span.stop_s))
    matches = _rematched(review, [mark], second.id) if second.span.duration_s > first.span.duration_s else ()
    return Edit("Split", (_with_basis(review, first), _with_basis(review, second), *matches))


def merge(review: Review, marks: Sequence[Mark]) -> Edit:
    """One mark over them all, with all their notes. If they were decided differently it is undecided again.

    A reported event and a discharge are matched instead.
    """
    if len(marks) < 2:
        raise ReviewerError("merging needs two marks")
    reported, others = ([mark for mark in marks if (mark.kind == REPORTED) is wanted] for wanted in (True, False))
    if len(reported) == len(others) == 1 and is_epileptiform(others[0].kind):
        return match(review, reported[0], others[0])
    ordered = sorted(marks, key=lambda mark: mark.span)
    parts = [_decision_on(review, mark) for mark in ordered]
    span = hull(part.span for part in parts)
    if any(span.overlap_s(gap) for gap in review.recording.gaps):
        raise ReviewerError("marks cannot be merged across a gap in the recording")
    kinds = {part.kind for part in parts}
    if len(kinds) > 1 and kinds.intersection(CONTEXT_KINDS):
        raise ReviewerError(f"{' and '.join(sorted(kinds))} cannot be merged into one mark")
    if not kinds.intersection(CONTEXT_KINDS) and len(merged((part.span for part in parts), _FURTHEST_MERGE_S)) > 1:
        raise ReviewerError(
            f"marks over {_FURTHEST_MERGE_S:g} s apart are not merged; move an edge nearer if they are one"
        )
    states = {part.state for part in parts}
    whole = replace(
        parts[0],
        span=span,
        state=states.pop() if len(states) == 1 else State.UNDECIDED,
        kind=max(parts, key=lambda part: part.span.duration_s).kind,
        note="\n".join(dict.fromkeys(part.note for part in parts if part.note)),
        sources=tuple(dict.fromkeys(source for part in parts for source in part.sources)),
        channels=joined_channels(parts),
        signs=joined_signs(part.signs for part in parts),
    )
    return Edit(
        "Merge",
        (_with_basis(review, whole), *_rematched(review, ordered[1:], whole.id)),
        tuple(mark.decision for mark in ordered[1:] if mark.decision),
    )


def declare_reviewed(review: Review, span: Span) -> Edit:
    span = _checked_span(review, span, 1e-6)
    # A study's gap may later be filled by a part that nobody has read.
    gaps = review.recording.gaps if is_study(review.recording.path) else ()
    new = subtracted([span], [*read_by(review.contents, review.rater), *gaps])
    return Edit("Declare reviewed", tuple(ReviewedSpan(new_id(), review.rater, part, now()) for part in new))


def withdraw_reviewed(review: Review, span: Span) -> Edit:
    touched = [declared for declared in _declared(review) if declared.span.overlap_s(span)]
    rest = [
        replace(old, id=CARRIED * old.id.startswith(CARRIED) + new_id(), span=part)
        for old in touched
        for part in subtracted([old.span], [span])
    ]
    return Edit("Declare not reviewed", tuple(rest), tuple(touched))


def correct_channels(review: Review, channels: Sequence[Channel], shown: Sequence[Channel] | None = None) -> Edit:
    """`shown` are the channels that the user began from. What someone else has corrected since then stays."""
    return correction(review.original_recording.channels, shown or review.recording.channels, channels)


def propose(detections: Sequence[Detection], run_ids: Sequence[str] = ()) -> Edit:
    """Makes these each detector's current proposals. No decision is touched, and the same run is stored once.

    A run's id follows from its result, unless `run_ids` gives it one.
    """
    runs = list(map(run_of, detections, run_ids or [""] * len(detections)))
    proposals = [each for run, found in zip(runs, detections, strict=True) for each in proposals_of(run, found.events)]
    label = "Run " + ", ".join(run.detector for run in runs)
    return Edit(label, tuple(map(current, runs)), runs=tuple(runs), proposals=tuple(proposals))


def run_of(detection: Detection, run_id: str = "") -> Run:
    model, spans = detection.model, [_rounded(event.span) for event in detection.events]
    parameters = values_of(model.parameters) | ({"rater": model.taught_by} if model.taught_by else {})
    identity = (model.detector.name, model.detector.version, parameters, model.fitted_id)
    return Run(
        run_id or id_for(*identity, detection.notes, spans),
        *identity,
        model.trained_on,
        detection.notes,
        now(),
        tuple(map(_rounded, detection.scanned)),
    )


def proposals_of(run: Run, events: Sequence[Event]) -> list[Proposal]:
    proposals = []
    for number, event in enumerate(events):
        frequency_hz = float(event.frequency_hz) if event.frequency_hz and event.frequency_hz > 0 else None
        details = (event.kind, float(event.score), event.channels, event.reason, frequency_hz)
        proposals.append(Proposal(f"{run.id}-{number}", run, _rounded(event.span), *details))
    return proposals


def _revise(review: Review, label: str, marks: Sequence[Mark], **values: Any) -> Edit:
    decisions = []
    for mark in marks:
        decision = _with_basis(review, replace(_decision_on(review, mark), **values))
        # Deciding the same again is how an adjudicator confirms a ruling after the raters have changed theirs.
        confirms = "state" in values and mark.decision and decision.basis != mark.decision.basis
        is_taken_over = "state" in values and not mark.decision and mark.state is not State.UNDECIDED
        if confirms or is_taken_over or any(getattr(mark, name) != value for name, value in values.items()):
            decisions.append(decision)
    return Edit(label if len(decisions) < 2 else f"{label} ({len(decisions)} marks)", tuple(decisions))


def _decision_on(review: Review, mark: Mark) -> Decision:
    """The mark's decision, stamped with the time.

    Only the first edit ties it to proposals and opinions. Whatever a moved edge comes to cover is never tied to it.
    """
    if mark.decision:
        return replace(mark.decision, made_at=now())
    signs = joined_signs(each.signs for each in mark.opinions) if review.rater == CONSENSUS else mark.signs
    channels = joined_channels(mark.opinions) if review.rater == CONSENSUS else mark.channels
    shown = (*(proposal.id for proposal in mark.proposals), *(opinion.id for opinion in mark.opinions))
    return Decision(
        mark.id, review.rater, mark.state, mark.span, mark.kind, mark.note, shown, "", now(), channels, signs
    )


def _with_basis(review: Review, decision: Decision) -> Decision:
    """A ruling or a confirmation records what the others said at the time. A reopened one keeps what it had."""
    marks = review.mark_list if review.rater == CONSENSUS or screeners_of(review.contents, review.rater) else None
    if marks is None or decision.state is State.UNDECIDED:
        return decision
    opinions = marks.opinions_on(decision)
    return replace(
        decision, basis=basis_of(screened_opinions(opinions, marks.screeners) if marks.screeners else opinions)
    )


def _rematched(review: Review, old: Sequence[Mark], successor: str) -> list[Decision]:
    """The reported events that are matched to any of `old`, matched to the mark that takes their place."""
    ids, near = {mark.id for mark in old}, hull(mark.span for mark in old).padded(FURTHEST_MATCH_S)
    reported = (mark.decision for mark in review.mark_list.index.touching(near) if mark.kind == REPORTED)
    return [
        replace(each, sources=tuple(successor if source in ids else source for source in each.sources), made_at=now())
        for each in reported
        if each and not ids.isdisjoint(each.sources)
    ]


def _declared(review: Review) -> list[ReviewedSpan]:
    return [declared for declared in review.contents.reviewed.values() if declared.rater == review.rater]


def _checked_span(review: Review, span: Span, shortest_s: float) -> Span:
    if not (math.isfinite(span.duration_s) and span.duration_s >= 0):
        raise ReviewerError("a mark must end after it starts")
    inside = _rounded(span.clipped(review.recording.span))
    if span.start_s > review.recording.duration_s or span.stop_s < 0:
        raise ReviewerError("that lies outside the recording")
    if inside.duration_s < shortest_s - 1e-9:
        raise ReviewerError(f"that would be shorter than {SHORTEST_MARK_S:g} s")
    return inside


def _checked_kind(kind: str) -> str:
    if not kind.strip():
        raise ReviewerError("a type needs a name")
    return " ".join(kind.split())


def _rounded(span: Span) -> Span:
    return Span(round(float(span.start_s), 6), round(float(span.stop_s), 6))


def new_id() -> str:
    return uuid.uuid4().hex[:20]
