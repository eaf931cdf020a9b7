"""When the patient hyperventilated, was flashed or slept, by the review's marks and the file's own annotations."""

from dataclasses import dataclass

from reviewer import kinds
from reviewer.exchange.marks.files import listing_of
from reviewer.exchange.marks.words import meaning_of
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, merged, subtracted, total_s

CONDITIONS = (kinds.HYPERVENTILATION, kinds.PHOTIC_STIMULATION, kinds.SLEEP)

_MARKER_S = 1.0
# Technicians note each minute of hyperventilation, and stimulators each change of flash rate.
_MARKERS_APART_S = 90.0


@dataclass(frozen=True)
class Condition:
    kind: str
    periods: tuple[Span, ...]
    recorded_s: float
    endless_s: tuple[float, ...]
    """Times at which it was noted with no end. No event can be placed in those."""

    def holds(self, time_s: float) -> bool:
        return any(period.start_s <= time_s < period.stop_s for period in self.periods)


def conditions_of(review: Review) -> tuple[Condition, ...]:
    """One for each of `CONDITIONS`. Where the rater has decided a mark over an annotation, the mark stands."""
    recording = review.recording
    meanings = {text: meaning_of(text) for text in {annotation.text for annotation in recording.annotations}}
    wanted = {text for text, meaning in meanings.items() if meaning and meaning.kind in CONDITIONS}
    annotated = listing_of([annotation for annotation in recording.annotations if annotation.text in wanted]).marks
    conditions = []
    for kind in CONDITIONS:
        decided = [mark for mark in review.marks if mark.kind == kind and mark.state is not State.UNDECIDED]
        spans = [mark.span for mark in decided if mark.state is State.ACCEPTED] + [
            entry.span.clipped(recording.span)
            for entry in annotated
            if (entry.kind, entry.state) == (kind, State.ACCEPTED)
            and not any(mark.span.padded(0.01).overlap_s(entry.span.padded(0.01)) for mark in decided)
        ]
        markers = merged((span for span in spans if span.duration_s <= _MARKER_S), _MARKERS_APART_S)
        periods = merged(span for span in (*spans, *markers) if span.duration_s > _MARKER_S)
        endless_s = [
            marker.start_s for marker in markers if not any(marker.padded(_MARKER_S).overlap_s(p) for p in periods)
        ]
        recorded_s = total_s(subtracted(periods, recording.gaps))
        conditions.append(Condition(kind, tuple(periods), recorded_s, tuple(endless_s)))
    return tuple(conditions)
