"""A mark, which is one event as one rater sees it, and an index that finds marks by time."""

import copy
import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import Generic, Self, TypeVar

from reviewer.kinds import NOTE, REPORTED
from reviewer.review.clinical import joined_signs
from reviewer.review.records import Decision, Proposal, State
from reviewer.spans import Span

T = TypeVar("T")
_span_of_entry = itemgetter(0)


@dataclass(frozen=True)
class Mark:
    id: str
    """Stays the same when detectors run and when the mark is decided. Its decision is stored under it."""
    span: Span
    state: State
    kind: str
    decision: Decision | None = None
    """None until this rater has edited the mark. Its state is then undecided, or one that it has from a screener."""
    proposals: tuple[Proposal, ...] = ()
    """What detectors proposed for this event. The first one gives the score."""
    opinions: tuple[Decision, ...] = ()
    """Other raters' decisions on this event."""
    screened: tuple[Decision, ...] = ()
    """Those among them that this rater is confirming. There are several if the screener has split the event."""

    @property
    def note(self) -> str:
        if self.decision:
            return self.decision.note
        if self.screened:
            return self.screened[0].note
        if self.kind == REPORTED and self.proposals:
            return "; ".join(dict.fromkeys(proposal.reason for proposal in self.proposals))
        return self.opinions[0].note if self.kind == NOTE and self.opinions else ""

    @property
    def signs(self) -> tuple[str, ...]:
        """What the patient did. Until this rater edits the mark, it is what the screener saw."""
        return self.decision.signs if self.decision else joined_signs(opinion.signs for opinion in self.screened)

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels that a person has named for it. Those of a detector are in its proposal."""
        return self.decision.channels if self.decision else joined_channels(self.screened)

    @property
    def detectors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(proposal.run.detector for proposal in self.proposals))

    @property
    def score(self) -> float | None:
        return self.proposals[0].score if self.proposals and self.kind != REPORTED else None

    @property
    def frequency_hz(self) -> float | None:
        return next((proposal.frequency_hz for proposal in self.proposals if proposal.frequency_hz), None)


def joined_channels(decisions: Iterable[Decision]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(channel for decision in decisions for channel in decision.channels))


class SpanIndex(Generic[T]):
    """Finds the items that touch a window without looking at the rest. It never changes once it is made."""

    def __init__(self, items: Iterable[T], span_of: Callable[[T], Span]) -> None:
        self._span_of = span_of
        # Items are grouped by length, so that a night's sleep does not slow the search among seizures of seconds.
        self._by_length: dict[float, list[tuple[Span, T]]] = {}
        for entry in sorted(((span_of(item), item) for item in items), key=_span_of_entry):
            self._by_length.setdefault(_length_limit_s(entry[0]), []).append(entry)

    def touching(self, window: Span) -> list[T]:
        """In time order."""
        found: list[tuple[Span, T]] = []
        for limit_s, entries in self._by_length.items():
            first = bisect_left(entries, (window.start_s - limit_s,), key=_span_of_entry)
            stop = bisect_right(entries, (window.stop_s, math.inf), key=_span_of_entry)
            found += [entry for entry in entries[first:stop] if entry[0].stop_s >= window.start_s]
        return [item for _, item in sorted(found, key=_span_of_entry)]

    def changed(self, removed: Iterable[T], added: Iterable[T]) -> Self:
        """A new index without the `removed` items and with the `added` ones."""
        index = copy.copy(self)
        index._by_length = {limit_s: entries.copy() for limit_s, entries in self._by_length.items()}
        for item in removed:
            entries = index._by_length[_length_limit_s(span := self._span_of(item))]
            del entries[entries.index((span, item), bisect_left(entries, span, key=_span_of_entry))]
        for item in added:
            entries = index._by_length.setdefault(_length_limit_s(span := self._span_of(item)), [])
            insort(entries, (span, item), key=_span_of_entry)
        return index


def _length_limit_s(span: Span) -> float:
    limit_s = 30.0
    while limit_s < span.duration_s:
        limit_s *= 16
    return limit_s
