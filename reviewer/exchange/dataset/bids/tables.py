"""The tables that say what a review found, and what it did not look at."""

from collections.abc import Sequence

from reviewer.exchange.cells import tsv_text
from reviewer.exchange.dataset.members import origin_of
from reviewer.exchange.edf.exporting import safe_kind
from reviewer.exchange.marks import szcore
from reviewer.exchange.marks.szcore import PlainEvent, seconds_text
from reviewer.exchange.marks.szcore_codes import BACKGROUND, code_of
from reviewer.kinds import is_seizure
from reviewer.learning.labels import Labels
from reviewer.recording.channels import Channel
from reviewer.recording.source import Annotation
from reviewer.recording.units import MICROVOLT
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, subtracted

UNKNOWN = "n/a"
UNREVIEWED = "BAD_unreviewed"
"""MNE leaves out whatever is annotated BAD."""


def seizures_of(review: Review) -> list[PlainEvent]:
    return [PlainEvent(mark.span, mark.kind) for mark in review.marks_in_state(State.ACCEPTED) if is_seizure(mark.kind)]


def settled_background(review: Review, labels: Labels) -> list[PlainEvent]:
    """What an unfinished review can vouch for."""
    spans = subtracted([*labels.negatives, *labels.hard_negatives], review.unreviewed_spans)
    return [PlainEvent(span, BACKGROUND) for span in spans]


def annotations_of(review: Review) -> list[Annotation]:
    """For those who open the samples without the tables."""
    seizures = [(event.span, code_of(event.kind)) for event in seizures_of(review)]
    unread = [(span, UNREVIEWED) for span in subtracted(review.unreviewed_spans, (span for span, _ in seizures))]
    return [Annotation(span.start_s, round(span.duration_s, 6), text) for span, text in [*seizures, *unread]]


def events_text(events: Sequence[PlainEvent], duration_s: float) -> str:
    """SzCORE's columns, and the type once more under the name that MNE-BIDS reads."""
    rows = szcore.szcore_rows(sorted(events, key=lambda event: event.span), duration_s, None)
    kind = szcore.COLUMNS.index("eventType")
    return tsv_text([[*szcore.COLUMNS, "trial_type"], *([*row, row[kind]] for row in rows)])


def marks_text(review: Review) -> str:
    rows = [
        [*_times(mark.span), safe_kind(mark.kind), mark.state, origin_of(mark), ",".join(mark.detectors) or UNKNOWN]
        for mark in review.marks
    ]
    return tsv_text([["onset", "duration", "type", "state", "origin", "detectors"], *rows])


def coverage_text(review: Review, duration_s: float) -> str:
    """Every moment of the file, once."""
    spans = [
        *((span, "reviewed") for span in review.reviewed_spans),
        *((span, "unreviewed") for span in review.unreviewed_spans),
        *((span, "gap") for span in subtracted([Span(0.0, duration_s)], review.recording.segments)),
    ]
    rows = [[*_times(span), status] for span, status in sorted(spans) if span.duration_s > 1e-5]
    return tsv_text([["onset", "duration", "status"], *rows])


def channels_text(channels: Sequence[Channel]) -> str:
    rows = [
        [
            channel.label,
            channel.kind,
            "uV" if channel.unit == MICROVOLT else UNKNOWN,
            f"{channel.sfreq:.10g}",
            "bad" if channel.bad or channel.unit != MICROVOLT else "good",
        ]
        for channel in channels
    ]
    return tsv_text([["name", "type", "units", "sampling_frequency", "status"], *rows])


def _times(span: Span) -> list[str]:
    return [seconds_text(span.start_s), seconds_text(span.duration_s)]
