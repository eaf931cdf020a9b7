"""Cuts a recording into the equal data records of EDF, and turns its samples into their integers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from reviewer.arrays import Floats, Integers
from reviewer.errors import ReviewerError
from reviewer.progress import Progress
from reviewer.recording.channels import MICROVOLT, VOLTAGE_UNITS, Channel, microvolts_per
from reviewer.recording.edf_bytes import MAX_RECORD_BYTES, SignalHeader, digital_limits, number_field
from reviewer.recording.readers.edf.header import EdfSignal
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source
from reviewer.spans import Span, merged
from reviewer.text.lists import listed

_ROUND_RECORDS_S = (1.0, 0.5, 0.25, 0.2, 0.125, 0.1)
_SHORT_RECORDS_S = (0.0625, 0.05, 0.04, 0.03125, 0.025, 0.02, 0.015625, 0.01, 0.005, 0.004, 0.002, 0.001)
SAMPLE_BYTES_A_RECORD = MAX_RECORD_BYTES - 1024
"""The rest is for the time stamp and a long note."""
_TOLERATED_DRIFT_S = 1e-4
_BLOCK_SAMPLES = 2**20
_COARSE_UV = 0.5
UNCALIBRATED = "uncal"


@dataclass(frozen=True)
class RecordedStretch:
    """Records that follow each other without a pause."""

    span: Span
    record_count: int
    first_samples: tuple[int, ...]
    """The index of each channel's first sample, on the recording's clock."""


Block = tuple[RecordedStretch, range]
"""Some of a stretch's records."""


@dataclass(frozen=True)
class Layout:
    record_s: float
    samples_per_record: tuple[int, ...]
    stretches: tuple[RecordedStretch, ...]

    @property
    def span(self) -> Span:
        return Span(self.stretches[0].span.start_s, self.stretches[-1].span.stop_s)


def lay_out(
    recording: Recording, wanted: Span, *, keep_gaps: bool, most_samples: int = SAMPLE_BYTES_A_RECORD // 3
) -> Layout:
    """The records that cover what was recorded of `wanted`, from an instant at which every channel has a sample.

    A record holds `most_samples` at most, unless the channels' rates allow none so short.
    """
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
    beats, record_s = _record_length(recording, beat_s, spans, max(1, most_samples // sum(per_beat)))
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


def _record_length(recording: Recording, beat_s: float, spans: list[Span], most_beats: int) -> tuple[int, float]:
    """A record's length in beats and in seconds. One that divides the spans is preferred, as it needs no padding."""
    source = recording.source
    own_s = [source.header.record_s / parts for parts in range(1, 65)] if isinstance(source, EdfSource) else []
    lengths_s = [*_ROUND_RECORDS_S, *(length_s for length_s in own_s if _is_usable(length_s, own_s[0]))]
    usual, short = (
        [length_s for length_s in each if _divides(beat_s, length_s, 1e-9) and round(length_s / beat_s) <= most_beats]
        for each in (lengths_s, _SHORT_RECORDS_S)
    )
    if exact := usual or (short if most_beats * beat_s < 1 else []):
        fitting = (length_s for length_s in exact if all(_divides(length_s, span.duration_s, 1e-6) for span in spans))
        record_s = next(fitting, exact[0])
        return round(record_s / beat_s), record_s

    # The header can only round this rate, so the length is sought that it rounds least.
    def drift_s(beats: int) -> float:
        error = abs(float(number_field(beats * beat_s)) / (beats * beat_s) - 1)
        return max(_TOLERATED_DRIFT_S, error * (spans[-1].stop_s - spans[0].start_s))

    fewest = min(math.ceil(0.5 / beat_s), max(1, most_beats // 8))
    beats = min(range(fewest, min(fewest + min(2000, 20 * fewest), most_beats + 1)), key=drift_s)
    return beats, float(number_field(beats * beat_s))


def _is_usable(share_s: float, whole_s: float) -> bool:
    """Whether a share of the source's own record will do: the header must hold it, and tiny records bloat a file."""
    return share_s >= min(whole_s, _ROUND_RECORDS_S[-1]) and float(number_field(share_s)) == share_s


def _divides(part: float, whole: float, tolerance: float) -> bool:
    return round(whole / part) > 0 and abs(whole / part - round(whole / part)) < tolerance


class _StoredIntegers(Source):
    def __init__(self, source: EdfSource) -> None:
        self._source = source

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        return self._source.read_digital(indices, first, count).astype(np.float64)

    def annotations(self) -> Sequence[Annotation]:
        return self._source.annotations()


class Samples:
    """The integers to write. An EDF or BDF source keeps its own; any other is first read through for its ranges."""

    def __init__(
        self, recording: Recording, layout: Layout, bytes_per_sample: int, progress: Progress, kept: Sequence[int] = ()
    ) -> None:
        """`kept` are the channels to write, in order; without it, all."""
        self._layout, self._width = layout, bytes_per_sample
        self._kept = kept or range(len(recording.channels))
        self._by_rate: dict[float, list[int]] = defaultdict(list)
        for index in sorted(self._kept):
            self._by_rate[recording.channels[index].sfreq].append(index)
        self.notices: list[str] = []
        self.are_coarse = False
        self._recording = recording
        self.are_original = keeps_integers(recording, bytes_per_sample)
        source = recording.source
        if self.are_original and isinstance(source, EdfSource):
            unscaled = tuple(replace(channel, stated_unit="") for channel in recording.channels)
            self._recording = replace(recording, source=_StoredIntegers(source), channels=unscaled)
            described = list(zip(recording.channels, source.signals, layout.samples_per_record, strict=True))
            self.headers = tuple(self._original_header(*described[index]) for index in self._kept)
        else:
            self.headers = self._fitted_headers(progress)
        self._header_of = dict(zip(self._kept, self.headers, strict=True))

    def blocks(self) -> list[Block]:
        step = max(1, _BLOCK_SAMPLES // sum(self._layout.samples_per_record))
        return [
            (stretch, range(first, min(first + step, stretch.record_count)))
            for stretch in self._layout.stretches
            for first in range(0, stretch.record_count, step)
        ]

    def record_bytes(self, block: Block) -> Integers:
        """One row a record. Where nothing was recorded, the value nearest to zero stands in."""
        columns: dict[int, Integers] = {}
        for index, values in self._read(block):
            header = self._header_of[index]
            (low, high), (least, most) = header.physical_range, header.digital_range
            steps = (most - least) / (high - low)
            if not self.are_original:
                values = np.clip((values - low) * steps + least, least, most)
            filled = np.where(np.isnan(values), np.clip(least - low * steps, least, most), values)
            wide = np.rint(filled).astype("<i4").view(np.uint8).reshape(len(block[1]), -1, 4)
            columns[index] = wide[..., : self._width].reshape(len(block[1]), -1)
        return np.hstack([columns[index] for index in self._kept])

    def _read(self, block: Block) -> Iterator[tuple[int, Floats]]:
        stretch, records = block
        for indices in self._by_rate.values():
            first, count = stretch.first_samples[indices[0]], self._layout.samples_per_record[indices[0]]
            wanted = range(first + records.start * count, first + records.stop * count)
            yield from zip(indices, self._recording.read_samples(indices, wanted), strict=True)

    def _original_header(self, channel: Channel, signal: EdfSignal, count: int) -> SignalHeader:
        if math.isnan(signal.baseline):
            self.notices.append(f"{channel.label} has no calibration, so its unit is written as '{UNCALIBRATED}'.")
            limits = digital_limits(self._width)
            return SignalHeader(channel.label, UNCALIBRATED, limits, limits, signal.prefiltering, count)
        (least, low), (most, high) = sorted(zip(signal.digital_range, signal.physical_range, strict=True))
        factor = microvolts_per(channel.stated_unit)
        unit = next((name for name, each in VOLTAGE_UNITS.items() if each == factor), channel.stated_unit)
        return SignalHeader(channel.label, unit, (low, high), (int(least), int(most)), signal.prefiltering, count)

    def _fitted_headers(self, progress: Progress) -> tuple[SignalHeader, ...]:
        channels = self._recording.channels
        lows, highs = [math.inf] * len(channels), [-math.inf] * len(channels)
        blocks, counts = self.blocks(), [0] * len(channels)
        for number, block in enumerate(blocks):
            for index, values in self._read(block):
                finite = np.isfinite(values)
                counts[index] += int(finite.sum())
                lows[index] = float(values.min(where=finite, initial=lows[index]))
                highs[index] = float(values.max(where=finite, initial=highs[index]))
            progress((number + 1) / len(blocks))
        most = {sfreq: max(counts[index] for index in indices) for sfreq, indices in self._by_rate.items()}
        if blank := [channels[i].label for i in self._kept if counts[i] < most[channels[i].sfreq]]:
            self.notices.append(f"Where {listed(blank)} was not recorded, it is written as a flat line near zero.")
        limits = digital_limits(self._width)
        every = [
            SignalHeader(channel.label, channel.unit, _covering(low, high), limits, "", count)
            for channel, low, high, count in zip(channels, lows, highs, self._layout.samples_per_record, strict=True)
        ]
        headers = tuple(every[index] for index in self._kept)
        steps_uv = {
            header.label: (header.physical_range[1] - header.physical_range[0]) / (limits[1] - limits[0])
            for header in headers
            if header.unit == MICROVOLT
        }
        advice = " Name the file .bdf for 24 bits." if self._width == 2 else ""
        if coarse := [label for label, step_uv in steps_uv.items() if step_uv > _COARSE_UV]:
            self.are_coarse = True
            largest_uv = max(steps_uv.values())
            self.notices.append(f"The range of {listed(coarse)} needs steps of up to {largest_uv:.2g} µV.{advice}")
        elif isinstance(self._recording.source, EdfSource):
            self.notices.append(f"The samples were scaled anew to fit {8 * self._width} bits.{advice}")
        return headers


def keeps_integers(recording: Recording, bytes_per_sample: int) -> bool:
    source = recording.source
    if not isinstance(source, EdfSource) or source.header.bytes_per_sample > bytes_per_sample:
        return False
    least, most = digital_limits(bytes_per_sample)
    ends = (end for signal in source.signals if not math.isnan(signal.baseline) for end in signal.digital_range)
    return all(end.is_integer() and least <= end <= most for end in ends)


def _covering(low: float, high: float) -> tuple[float, float]:
    """A range around the values whose ends a header can hold."""
    if low > high or low == high == 0:
        return -1.0, 1.0
    margin = max(abs(low), abs(high)) * 1e-5
    while True:
        ends = float(number_field(low - margin)), float(number_field(high + margin))
        if ends[0] < low and high < ends[1]:
            return ends
        margin *= 2
