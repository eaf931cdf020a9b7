"""The periods of hyperventilation, flashing light and sleep. The report and the window both take them from here."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from reviewer import kinds
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span, merged, subtracted, total_s

AFTER_HYPERVENTILATION = "after hyperventilation"
AFTER_HYPERVENTILATION_S = 120.0
NOTED_KINDS = (kinds.HYPERVENTILATION, kinds.PHOTIC_STIMULATION, kinds.SLEEP)
COLOURS = {
    kinds.HYPERVENTILATION: "#f3cf7a",
    AFTER_HYPERVENTILATION: "#f5e6bd",
    kinds.PHOTIC_STIMULATION: "#e5b8d4",
    kinds.SLEEP: "#c5ddf1",
}

_MARKER_S = 1.0
# Technicians note each minute of hyperventilation, and stimulators each change of flash rate.
_MARKERS_APART_S = 90.0
_LONGEST_ACTIVATION_S = 600.0
_MAY_NAME_ONE = re.compile(r"hyperv|hyperp|hv|overbreath|phot|ips|sleep|wak", re.I)
"""A quick sieve, since a file may hold thousands of different annotations."""
_ENDINGS = {
    kinds.SLEEP: re.compile(
        r"\W*(pat(ient)?\W+)?(is )?(awake|awakens|awakening|wake|wakes|waking)( ?up)?[\s.!]*", re.I
    ),
    kinds.HYPERVENTILATION: re.compile(r"\W*(post|after)\W*(hvt?|hyperventilation)[\s.]*", re.I),
}


@dataclass(frozen=True)
class Condition:
    kind: str
    periods: tuple[Span, ...]
    """In order, and apart from each other."""
    recorded_s: float
    endless_s: tuple[float, ...] = ()
    """Times at which the condition was noted with no end. No event can be placed in those."""

    def holds(self, time_s: float) -> bool:
        begun = bisect_right(self.periods, time_s, key=lambda period: period.start_s)
        return begun > 0 and time_s < self.periods[begun - 1].stop_s


class Band(NamedTuple):
    """A piece of a period to shade. `offset` and `share` are fractions of the height that is shaded."""

    kind: str
    span: Span
    offset: float
    share: float


class Noted(NamedTuple):
    """A period or a moment of one of `NOTED_KINDS`, or the moment at which one ended."""

    kind: str
    span: Span
    is_end: bool = False


def noted_in(annotations: Sequence[Annotation]) -> list[Noted]:
    texts = {text for text in {annotation.text for annotation in annotations} if _MAY_NAME_ONE.search(text)}
    if not texts:
        return []
    from reviewer.exchange.marks.listing import listing_of
    from reviewer.exchange.marks.words import meaning_of

    wanted = {text for text in texts if (meaning := meaning_of(text)) and meaning.kind in NOTED_KINDS}
    listed = listing_of([annotation for annotation in annotations if annotation.text in wanted]).marks
    ends = ((_kind_ended_by(text), onset_s) for onset_s, _, text in annotations if text in texts)
    return [
        *(Noted(entry.kind, entry.span) for entry in listed if entry.state is State.ACCEPTED),
        *(Noted(kind, Span(onset_s, onset_s), True) for kind, onset_s in ends if kind),
    ]


def conditions_of(recording: Recording, marks: Iterable[Mark], annotated: Sequence[Noted]) -> tuple[Condition, ...]:
    """One for each of `COLOURS`, in that order. A decided mark overrules the annotation under it."""
    decided = [
        (Noted(ended or mark.kind, mark.span, bool(ended)), mark.state)
        for mark in marks
        if mark.state is not State.UNDECIDED and ((ended := _kind_ended_by(mark.kind)) or mark.kind in NOTED_KINDS)
    ]
    noted = [each for each, state in decided if state is State.ACCEPTED]
    noted += [each for each in annotated if not any(_overrules(own, each) for own, _ in decided)]
    breathing, *others = (_condition(recording, kind, noted) for kind in NOTED_KINDS)
    following = (Span(stop_s, stop_s + AFTER_HYPERVENTILATION_S) for _, stop_s in breathing.periods)
    after = subtracted((each.clipped(recording.span) for each in following), breathing.periods)
    return breathing, Condition(AFTER_HYPERVENTILATION, tuple(after), _recorded_s(recording, after)), *others


def bands_of(conditions: Sequence[Condition]) -> list[Band]:
    """Periods that overlap share the height. The shortest bands come last, so that wider ones cannot cover them."""
    edges_s = sorted({edge_s for condition in conditions for period in condition.periods for edge_s in period})
    bands: list[Band] = []
    for start_s, stop_s in pairwise(edges_s):
        held = [condition.kind for condition in conditions if condition.holds(start_s)]
        bands += (Band(kind, Span(start_s, stop_s), row / len(held), 1 / len(held)) for row, kind in enumerate(held))
    return sorted(bands, key=lambda band: -band.span.duration_s)


def _overrules(own: Noted, annotated: Noted) -> bool:
    return (own.kind, own.is_end) == (annotated.kind, annotated.is_end) and bool(
        own.span.padded(0.01).overlap_s(annotated.span.padded(0.01))
    )


def _condition(recording: Recording, kind: str, noted: Sequence[Noted]) -> Condition:
    spans = [each.span.clipped(recording.span) for each in noted if each.kind == kind and not each.is_end]
    ends_s = sorted(min(each.span.start_s, recording.duration_s) for each in noted if each.kind == kind and each.is_end)
    whole = merged(span for span in spans if span.duration_s > _MARKER_S)
    moments = [span for span in spans if span.duration_s <= _MARKER_S]
    longest_s = math.inf if kind == kinds.SLEEP else _LONGEST_ACTIVATION_S
    ended, unended = [], []
    for moment in moments:
        end_s = next((end_s for end_s in ends_s if moment.start_s < end_s <= moment.start_s + longest_s), None)
        # An end that follows another period is that period's.
        if end_s is None or any(span.overlap_s(Span(moment.start_s, end_s)) for span in whole):
            unended.append(moment)
        else:
            ended.append(Span(moment.start_s, end_s))
    markers = merged(unended, _MARKERS_APART_S)
    periods = merged(span for span in (*whole, *ended, *markers) if span.duration_s > _MARKER_S)
    endless_s = [each.start_s for each in markers if not any(each.padded(_MARKER_S).overlap_s(p) for p in periods)]
    return Condition(kind, tuple(periods), _recorded_s(recording, periods), tuple(endless_s))


def _recorded_s(recording: Recording, periods: Sequence[Span]) -> float:
    return total_s(subtracted(periods, recording.gaps))


@lru_cache(maxsize=1024)
def _kind_ended_by(text: str) -> str:
    """Such as sleep for `Awake`. Empty for words that end nothing."""
    from reviewer.exchange.marks.words import meaning_of

    meaning = meaning_of(text)
    if meaning and meaning.kind in NOTED_KINDS and meaning.edge == "end":
        return meaning.kind
    return next((kind for kind, pattern in _ENDINGS.items() if pattern.fullmatch(text)), "")
