"""What the family saw: button presses and a diary's entries, and the discharges that they are matched to.

They are proposals of the type `REPORTED`, so all raters share them, and each rater judges them like any other.
"""

import re
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from reviewer.kinds import REPORTED, is_epileptiform
from reviewer.recording.source import Annotation
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.records import Edit, Proposal, Run, State, current, id_for, now
from reviewer.review.review import Review
from reviewer.spans import Span

BUTTON, DIARY = "button", "diary"
"""These stand where a run names its detector."""
REACH_S = 300.0
"""How far from a reported event a discharge is looked for. A diary gives minutes, by a clock of its own."""
FURTHEST_MATCH_S = 3600.0
_PRESS = re.compile(
    r"\W*(?:(?:pat(?:ient)?|parent|family|event|seizure|alarm|push)\W*(?:event\W*)?(?:button|btn)|button"
    r"|pat(?:ient)?\W*(?:event|marker|alarm)|(?:patienten|ereignis)tast(?:e|er)|bouton patient)"
    r"(?:\W*(?:press(?:ed)?|push(?:ed)?|on))?[\W\d]*",
    re.IGNORECASE,
)
_MOST_PRESSES = 300
"""A file with more holds the answers to a task."""


class Verdict(StrEnum):
    MATCHED = "matched"
    NO_EEG_CHANGE = "no EEG change"
    NOT_JUDGED = "not judged"


class ReportedEvent(NamedTuple):
    mark: Mark
    discharge: Mark | None
    verdict: Verdict


def button_presses(annotations: Sequence[Annotation], duration_s: float) -> list[Proposal]:
    """The presses among a file's annotations. Like a running detector's proposals, they are stored once judged."""
    presses = [each for each in annotations if 0 <= each.onset <= duration_s and _PRESS.fullmatch(each.text[:80])]
    run = Run(id_for(BUTTON), BUTTON, 1, {}, "", "", (), "")
    return [_proposal(run, each.onset, each.text) for each in presses] if len(presses) <= _MOST_PRESSES else []


def add_to_diary(entries: Sequence[tuple[float, str]]) -> Edit:
    """Each entry, a time and a text, is a run of its own, so that it can be removed by itself."""
    runs = [
        Run(id_for(DIARY, round(at_s, 3), text), DIARY, 1, {"adds": True}, "", "", (), now()) for at_s, text in entries
    ]
    proposals = (_proposal(run, *entry) for run, entry in zip(runs, entries, strict=True))
    return Edit("Add to the diary", tuple(map(current, runs)), runs=tuple(runs), proposals=tuple(proposals))


def nearest_discharge(marks: MarkList, reported: Mark) -> Mark | None:
    """The one that accepting would match it to: the nearest within reach that is not rejected."""
    at_s = reported.span.start_s
    near = marks.index.touching(reported.span.padded(REACH_S))
    discharges = (mark for mark in near if is_epileptiform(mark.kind) and mark.state is not State.REJECTED)
    return min(discharges, key=lambda mark: max(mark.span.start_s - at_s, at_s - mark.span.stop_s), default=None)


def matched_discharge(marks: MarkList, reported: Mark) -> Mark | None:
    """A match is kept among the sources of the reported event's decision, or of those that it agreed with."""
    decisions = [*filter(None, [reported.decision]), *reported.opinions] if reported.state is State.ACCEPTED else []
    near = [mark for mark in marks.index.touching(reported.span.padded(FURTHEST_MATCH_S)) if is_epileptiform(mark.kind)]
    for decision in decisions:
        for mark in near:
            if not {mark.id, *(opinion.id for opinion in mark.opinions)}.isdisjoint(decision.sources):
                return mark
    return None


def with_presses(review: Review) -> Review:
    """A view in which the file's presses are marks, as they are in the window."""
    view = review.seen_by()
    others = (each for each in review.arriving if each.run.detector != BUTTON)
    view.arriving = (*others, *button_presses(review.recording.annotations, review.recording.duration_s))
    return view


def reported_events(review: Review) -> list[ReportedEvent]:
    """In time order, with the file's presses that nobody has judged. A match counts once its discharge is accepted."""
    view = with_presses(review)
    events = []
    for mark in (mark for mark in view.marks if mark.kind == REPORTED):
        discharge = matched_discharge(view.mark_list, mark)
        if discharge and discharge.state is State.ACCEPTED:
            events.append(ReportedEvent(mark, discharge, Verdict.MATCHED))
        else:
            verdict = Verdict.NO_EEG_CHANGE if mark.state is State.REJECTED else Verdict.NOT_JUDGED
            events.append(ReportedEvent(mark, None, verdict))
    return events


def noticed_ids(review: Review) -> set[str]:
    """The ids of the accepted discharges that a reported event is matched to."""
    return {event.discharge.id for event in reported_events(review) if event.discharge}


def _proposal(run: Run, at_s: float, text: str) -> Proposal:
    at_s = round(float(at_s), 6)
    return Proposal(f"{run.id}-{at_s}", run, Span(at_s, at_s), REPORTED, 1.0, (), text, None)
