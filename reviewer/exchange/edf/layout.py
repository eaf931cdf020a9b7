"""Cuts a stretch of a recording into the equal data records of EDF."""

import math
from dataclasses import dataclass
from fractions import Fraction

from reviewer.errors import ReviewerError
from reviewer.exchange.edf.format import number_field
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.spans import Span, merged

_ROUND_RECORDS_S = (1.0, 0.5, 0.25, 0.2, 0.125, 0.1)
_TOLERATED_DRIFT_S = 1e-4


@dataclass(frozen=True)
class RecordedStretch:
    """Records that follow each other without a pause."""

    span: Span
    record_count: int
    first_samples: tuple[int, ...]
    """Each channel's, on the recording's clock."""


@dataclass(frozen=True)
class Layout:
    record_s: float
    samples_per_record: tuple[int, ...]
    stretches: tuple[RecordedStretch, ...]

    @property
    def span(self) -> Span:
        return Span(self.stretches[0].span.start_s, self.stretches[-1].span.stop_s)


def lay_out(recording: Recording, wanted: Span, *, keep_gaps: bool) -> Layout:
    """Covers what was recorded of `wanted`, from an instant at which every channel has a sample."""
    parts = [segment.clipped(wanted) for segment in recording.segments_in(wanted)]
    parts = [part for part in parts if part.duration_s > 1e-6]
    if not parts:
        raise ReviewerError("nothing was recorded in that span")
    beat_s, per_beat = _common_beat(recording)

    def aligned(part: Span) -> tuple[Span, tuple[int, ...]]:
        segment = recording.segments_in(part)[0]
        beats = math.floor((part.start_s - segment.start_s) / beat_s + 1e-6)
        firsts = (recording.sample_range(segment, channel.sfreq).start for channel in recording.channels)
        samples = tuple(first + beats * count for first, count in zip(firsts, per_beat, strict=True))
        return Span(segment.start_s + beats * beat_s, part.stop_s), samples

    spans = [aligned(part)[0] for part in merged(parts, 0.0 if keep_gaps else math.inf)]
    beats, record_s = _record_length(recording, beat_s, spans)
    stretches: list[RecordedStretch] = []
    for part in merged(parts, 0.0 if keep_gaps else math.inf):
        span, firsts = aligned(part)
        if stretches and span.start_s < stretches[-1].span.stop_s - 1e-6:
            # The last record before this gap reaches across it.
            before = stretches.pop()
            span, firsts = Span(before.span.start_s, span.stop_s), before.first_samples
        count = max(1, math.ceil(span.duration_s / (beats * beat_s) - 1e-6))
        stretches.append(RecordedStretch(Span(span.start_s, span.start_s + count * record_s), count, firsts))
    return Layout(record_s, tuple(beats * count for count in per_beat), tuple(stretches))


def _common_beat(recording: Recording) -> tuple[float, list[int]]:
    """The shortest time that holds a whole number of every channel's samples, and those numbers."""
    source = recording.source
    if isinstance(source, EdfSource):
        counts, length_s = [signal.samples_per_record for signal in source.signals], source.header.record_s
    else:
        fastest = max(channel.sfreq for channel in recording.channels)
        shares = [Fraction(channel.sfreq / fastest).limit_denominator(100_000) for channel in recording.channels]
        most = math.lcm(*(share.denominator for share in shares))
        counts, length_s = [int(share * most) for share in shares], most / fastest
        if most > 1e6:
            raise ReviewerError("its channels' rates have no common measure, which EDF needs")
    divisor = math.gcd(*counts)
    return length_s / divisor, [count // divisor for count in counts]


def _record_length(recording: Recording, beat_s: float, spans: list[Span]) -> tuple[int, float]:
    """In beats and in seconds. One that divides the spans is best, as nothing need then be added."""
    source = recording.source
    lengths_s = [*_ROUND_RECORDS_S, *([source.header.record_s] if isinstance(source, EdfSource) else [])]
    if exact := [length_s for length_s in lengths_s if _divides(beat_s, length_s, 1e-9)]:
        fitting = (length_s for length_s in exact if all(_divides(length_s, span.duration_s, 1e-6) for span in spans))
        record_s = next(fitting, exact[0])
        return round(record_s / beat_s), record_s

    # The header can only round this rate, so the length is sought that it rounds least.
    def drift_s(beats: int) -> float:
        error = abs(float(number_field(beats * beat_s)) / (beats * beat_s) - 1)
        return max(_TOLERATED_DRIFT_S, error * (spans[-1].stop_s - spans[0].start_s))

    fewest = math.ceil(0.5 / beat_s)
    beats = min(range(fewest, fewest + min(2000, 20 * fewest)), key=drift_s)
    return beats, float(number_field(beats * beat_s))


def _divides(part: float, whole: float, tolerance: float) -> bool:
    return round(whole / part) > 0 and abs(whole / part - round(whole / part)) < tolerance
