"""What a review teaches: the time that a person has called an event, a mistake or normal, and no other."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from reviewer.kinds import ARTEFACT, CONTEXT_KINDS, is_epileptiform
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, merged, subtracted

EDGE_MARGIN_S = 0.5
"""Edges are set by eye, so the time just outside a mark is not taken for normal."""
_UNENDED_S = 60.0
"""How long a seizure that was marked only by its onset is taken to leave the EEG unknown."""


class Label(StrEnum):
    POSITIVE = "positive"
    HARD_NEGATIVE = "hard negative"
    NEGATIVE = "negative"


class Positive(NamedTuple):
    span: Span
    kind: str


class LabelledWindow(NamedTuple):
    span: Span
    label: Label
    kind: str
    """The type of a positive's mark; empty for the others."""
    within: Span
    """The labelled span that it was cut from. Windows that share one must stay on one side of a split."""


@dataclass(frozen=True)
class Labels:
    """Each in time order. No span crosses a gap, and no two labels share any time."""

    positives: tuple[Positive, ...] = ()
    """Accepted seizures and short discharges."""
    hard_negatives: tuple[Span, ...] = ()
    """Rejected marks, and proposals that were accepted as artefact."""
    negatives: tuple[Span, ...] = ()
    """The rest of the time that was declared reviewed."""
    left_out: int = 0
    """How many marks teach nothing: the unsure, the undecided, and seizures with no end."""

    @property
    def positive_spans(self) -> list[Span]:
        return [positive.span for positive in self.positives]

    @property
    def known(self) -> list[Span]:
        """All the labelled time."""
        return merged([*self.positive_spans, *self.hard_negatives, *self.negatives])

    def windows(self, length_s: float, step_s: float | None = None) -> Iterator[LabelledWindow]:
        """Those that lie wholly in one labelled span, in time order, counted from that span's start."""
        labelled = [(span, Label.POSITIVE, kind) for span, kind in self.positives]
        labelled += [(span, Label.HARD_NEGATIVE, "") for span in self.hard_negatives]
        labelled += [(span, Label.NEGATIVE, "") for span in self.negatives]
        step_s = step_s or length_s
        for span, label, kind in sorted(labelled):
            for number in range(math.floor((span.duration_s - length_s) / step_s + 1e-6) + 1):
                start_s = span.start_s + number * step_s
                yield LabelledWindow(Span(start_s, start_s + length_s), label, kind, span)


def labels_of(review: Review) -> Labels:
    """By the review's rater. Unsure, undecided and unseen time has no label."""
    marks = [mark for mark in review.marks if mark.kind not in CONTEXT_KINDS]
    gaps = review.recording.gaps
    accepted = [mark for mark in marks if mark.state is State.ACCEPTED]
    events = [mark for mark in accepted if is_epileptiform(mark.kind)]
    unended = [Span(mark.span.start_s, mark.span.start_s + _UNENDED_S) for mark in events if not mark.span.duration_s]
    # A proposal that was given a type of the user's own may or may not be a seizure.
    renamed = [mark for mark in accepted if mark.proposals and mark.kind != ARTEFACT and not is_epileptiform(mark.kind)]
    unsure = [*unended, *(mark.span for mark in marks if mark.state is State.UNSURE), *(mark.span for mark in renamed)]
    undecided = [mark.span for mark in marks if mark.state is State.UNDECIDED]

    not_normal = [*gaps, *(span.padded(EDGE_MARGIN_S) for span in [*unsure, *(mark.span for mark in events)])]
    hard = subtracted((mark.span for mark in marks if is_mistake(mark)), not_normal)
    not_ordinary = [*not_normal, *hard, *(span.padded(EDGE_MARGIN_S) for span in undecided)]
    negatives = subtracted(review.reviewed_spans, not_ordinary)
    return Labels(_positives(events, gaps), tuple(hard), tuple(negatives), len(unsure) + len(undecided))


def is_mistake(mark: Mark) -> bool:
    if mark.state is State.REJECTED:
        return bool(mark.proposals) or is_epileptiform(mark.kind)
    return mark.state is State.ACCEPTED and mark.kind == ARTEFACT and bool(mark.proposals)


def _positives(events: Sequence[Mark], gaps: Sequence[Span]) -> tuple[Positive, ...]:
    """Marks that overlap are one event, of the longer one's type."""
    joined: list[Positive] = []
    for mark in events:
        if joined and mark.span.start_s < joined[-1].span.stop_s:
            span, kind = joined.pop()
            kind = mark.kind if mark.span.duration_s > span.duration_s else kind
            joined.append(Positive(Span(span.start_s, max(span.stop_s, mark.span.stop_s)), kind))
        else:
            joined.append(Positive(mark.span, mark.kind))
    return tuple(Positive(part, kind) for span, kind in joined for part in subtracted([span], gaps))
