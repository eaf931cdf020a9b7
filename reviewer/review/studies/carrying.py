"""Brings what was decided and proposed in a study's parts into the study's own review. The parts' are only read."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from reviewer.errors import FileError
from reviewer.recording.readers.opening import open_file
from reviewer.recording.study.parts import Part
from reviewer.recording.study.reader import parts_of
from reviewer.review import edits
from reviewer.review.grouping import span_of
from reviewer.review.marks import SpanIndex
from reviewer.review.matching import overlap, same_event
from reviewer.review.raters.merging import History, history_of, merge_with
from reviewer.review.records import RUN, Contents, Decision, Edit, Proposal, Run, Setting, State, current, id_for, now
from reviewer.review.review import Review
from reviewer.review.settings import CHANNEL, PART
from reviewer.review.store.backups import SUFFIX
from reviewer.review.studies.members import former_members, list_members
from reviewer.review.studies.moving import Move
from reviewer.spans import Span, hull, merged
from reviewer.text.lists import listed

_AT_THE_JOIN_S = 0.5


def parts_ahead(review: Review, *, thorough: bool = False) -> list[tuple[Part, Review]]:
    """The parts with edits that the study lacks. Only `thorough` finds reviews that do not lie beside their files."""
    ahead = []
    for part in parts_of(review.original_recording):
        if thorough or part.path.with_name(part.path.name + SUFFIX).exists():
            with open_file(part.path) as recording:
                own = Review(recording)
            if own.trail and own.trail[-1].made_at != review.setting(PART + part.entry.digest):
                ahead.append((part, own))
    return ahead


def parts_notice(review: Review) -> str:
    with suppress(FileError):
        if gone := [name for name, _ in former_members(review).values()]:
            return f"This review holds marks of {listed(gone)}, which is no part of the study; open it in the window."
        if names := [part.path.name for part, _ in parts_ahead(review)]:
            return f"The study lacks the latest edits made in {listed(names)}; open it in the window to bring them in."
    return ""


def bring_along(review: Review) -> list[str]:
    """Safe to repeat: a later change on either side is kept, as in any merge. Returns notices for the user."""
    notices, names = list_members(review), []
    for part, own in parts_ahead(review, thorough=True):
        move = Move(part.offset_s, part.entry.digest, part.path.parent, review.recording.path.absolute().parent)
        moved, overruled = _without_halves(review.contents, move.history(history_of(own)), part.span)
        if overruled:
            notices.append(f"{part.path.name} has half of an event decided otherwise; the study's decision stands.")
        if any(key.startswith(CHANNEL) for key in own.contents.settings):
            notices.append(f"The channel corrections of {part.path.name} may not suit all parts; make them again here.")
        kept = {key: each for key, each in moved.contents.settings.items() if not key.startswith((CHANNEL, RUN))}
        marker = Setting(PART + part.entry.digest, own.trail[-1].made_at)
        runs = _with_runs_of(review.contents, part, moved.contents)
        notices += take_in(review, moved._replace(contents=replace(moved.contents, settings=kept)), runs, marker)
        names.append(part.path.name)
    if names:
        _join_decisions(review)
        notices.insert(0, f"The reviews of {listed(names)} were brought into the study.")
    return list(dict.fromkeys(notices))


def _without_halves(study: Contents, moved: History, part: Span) -> tuple[History, bool]:
    """Leaves out decisions on the piece of an event that the same rater has decided whole, across the join.

    Also tells whether any of them says something else.
    """
    across = [each for each in study.decisions.values() if any(each.span.start_s < s < each.span.stop_s for s in part)]
    pairs = [
        (half, whole)
        for whole in across
        for half in moved.contents.decisions.values()
        if half.rater == whole.rater
        and overlap(half, whole)
        and half.span.overlap_s(whole.span) > half.span.duration_s / 2
    ]
    ids = {half.id for half, _ in pairs}
    decisions = {key: each for key, each in moved.contents.decisions.items() if key not in ids}
    made = {number: [c for c in changes if c.record.id not in ids] for number, changes in moved.made.items()}
    differs = any(half.state not in (whole.state, State.UNDECIDED) for half, whole in pairs)
    return History(replace(moved.contents, decisions=decisions), moved.trail, made), differs


def take_in(review: Review, moved: History, extra: Edit | None = None, *settings: Setting) -> list[str]:
    """Merges a review that has been moved to this clock. It is no step in anyone's undo."""
    merge, extra = merge_with(review, moved), extra or Edit("")
    edit = replace(
        merge.edit,
        put=(*merge.edit.put, *extra.put, *settings),
        runs=(*merge.edit.runs, *extra.runs),
        proposals=(*merge.edit.proposals, *extra.proposals),
    )
    review.apply(edit, undoable=False)
    return list(merge.notices)


def _with_runs_of(study: Contents, part: Part, own: Contents) -> Edit:
    """A detector has one current run, so the part's new proposals go into a run that also holds the study's."""
    runs, proposals = [], []
    for run in (each for each in own.current_runs() if each.id not in study.runs):
        earlier = next((each for each in study.current_runs() if each.slot == run.slot), None)
        kept = _proposals_of(study, earlier)
        index = SpanIndex[Proposal](kept, span_of)
        new = [p for p in _proposals_of(own, run) if not any(same_event(p, each) for each in index.touching(p.span))]
        note = "Made on the study's parts, one by one."
        notes = tuple(dict.fromkeys((*(earlier.notes if earlier else ()), *run.notes, note)))
        scanned = tuple(merged([*(earlier.scanned if earlier else ()), *(run.scanned or [part.span])]))
        whole = replace(
            earlier or run, id=id_for(earlier and earlier.id, run.id), notes=notes, made_at=now(), scanned=scanned
        )
        if "rater" in run.parameters and (teacher := run.parameters["rater"]) != whole.parameters.get("rater"):
            # What one rater's model found stays private from blind raters.
            teachers = ", ".join(filter(None, (whole.parameters.get("rater"), teacher)))
            whole = replace(whole, parameters={**whole.parameters, "rater": teachers})
        decided = SpanIndex[Decision]((*study.decisions.values(), *own.decisions.values()), span_of)
        joined = _joined_proposals(sorted([*kept, *new], key=span_of), part.span, decided)
        runs.append(whole)
        proposals += [replace(each, id=f"{whole.id}-{number}", run=whole) for number, each in enumerate(joined)]
    return Edit("", tuple(map(current, runs)), runs=tuple(runs), proposals=tuple(proposals))


def _proposals_of(contents: Contents, run: Run | None) -> list[Proposal]:
    return [each for each in contents.proposals.values() if run and each.run.id == run.id]


def _meet_at(first: Span, second: Span, joins_s: Iterable[float]) -> bool:
    return any(max(abs(first.stop_s - s), abs(second.start_s - s)) <= _AT_THE_JOIN_S for s in joins_s)


def _joined_proposals(proposals: Sequence[Proposal], joins_s: Span, decided: SpanIndex[Decision]) -> list[Proposal]:
    """Halves stay apart once either is decided, or that decision would answer the other half unseen."""
    joined: list[Proposal] = []
    for proposal in proposals:
        meets = joined and _meet_at(joined[-1].span, proposal.span, joins_s)
        if meets and not any(
            overlap(each, half) for half in (joined[-1], proposal) for each in decided.touching(half.span)
        ):
            halves = (joined.pop(), proposal)
            proposal = replace(max(halves, key=lambda each: each.span.duration_s), span=hull(map(span_of, halves)))
        joined.append(proposal)
    return joined


def _join_decisions(review: Review) -> None:
    """An event across a join was two marks in the parts. Where a rater decided both alike, they become one."""
    parts = parts_of(review.original_recording)
    joins_s = [after.offset_s for before, after in pairwise(parts) if before.span.stop_s == after.offset_s]
    for rater in review.raters:
        own = review.seen_by(rater)
        for join_s in joins_s:
            near = [mark for mark in own.mark_list.index.touching(Span(join_s, join_s).padded(1)) if mark.decision]
            before = {(m.state, m.kind): m for m in near if m.span.start_s < m.span.stop_s <= join_s}
            after = {(m.state, m.kind): m for m in reversed(near) if join_s <= m.span.start_s < m.span.stop_s}
            for halves in ([before[key], after[key]] for key in before.keys() & after.keys()):
                if _meet_at(halves[0].span, halves[1].span, [join_s]):
                    own.apply(replace(edits.merge(own, halves), label="Join across two files"), undoable=False)
        review.refresh()
