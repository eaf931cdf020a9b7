"""A recording of any format, served window by window on one clock, with warnings of units that cannot be right."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timezone
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Self

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.channels import Channel, ChannelKind, microvolts_per
from reviewer.recording.source import Annotation, Source
from reviewer.recording.wall_clock import WallClock
from reviewer.spans import Span
from reviewer.text.lists import listed

# Scalp EEG deviates by 2-300 µV. A wrong prefix is a factor of 1000, so it lands outside these.
_PLAUSIBLE_UV = (0.3, 2000.0)
_PROBE_SAMPLES = 128


def first_sample_at(time_s: float, sfreq: float) -> int:
    """The index of the first sample at or after `time_s`. Sample `i` lies at `i / sfreq`."""
    return math.ceil(time_s * sfreq - 1e-4)


@dataclass(frozen=True, eq=False)
class Recording:
    """Times are seconds from the first sample, gaps included. Safe to read from several threads."""

    path: Path
    channels: tuple[Channel, ...]
    segments: tuple[Span, ...]
    """The recorded stretches, in order; the first starts at 0."""
    start: datetime | None
    """Local time of the first sample, never converted; None when unknown."""
    source: Source = field(repr=False)
    file_warnings: tuple[str, ...] = ()
    simulated: bool = False
    zone: timezone | None = None
    """The zone that `start` is in, for the few files that tell."""
    sidecar_annotations: tuple[Annotation, ...] = ()
    wall: WallClock = field(default_factory=WallClock)
    """Knows of changes to or from summer time. The clock time of `time_s` is `start` plus `wall.reading_s(time_s)`."""

    @property
    def duration_s(self) -> float:
        return self.segments[-1].stop_s

    @property
    def span(self) -> Span:
        return Span(0.0, self.duration_s)

    @property
    def recorded_s(self) -> float:
        """The duration without the gaps."""
        return self._recorded_before_s[-1]

    @cached_property
    def gaps(self) -> tuple[Span, ...]:
        return tuple(Span(before.stop_s, after.start_s) for before, after in pairwise(self.segments))

    @cached_property
    def annotations(self) -> tuple[Annotation, ...]:
        """The annotations stored in the file, in time order. The first use may read through the whole file."""
        own = self.source.annotations()
        # Converters write each event both into the recording and beside it.
        known = {(round(onset, 2), text) for onset, _, text in own} if self.sidecar_annotations else set()
        added = [event for event in self.sidecar_annotations if (round(event.onset, 2), event.text) not in known]
        return tuple(sorted([*own, *added], key=lambda annotation: annotation.onset))

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.file_warnings, *self.source.text_warnings(), *self._unit_warnings)

    def with_channels(self, channels: Sequence[Channel]) -> "Recording":
        """The same samples under corrected channel descriptions."""
        return replace(self, channels=tuple(channels))

    def segments_in(self, window: Span) -> list[Span]:
        """The whole segments that `window` touches."""
        return [self.segments[index] for index in self._segment_indices(window)]

    def read(self, index: int, start_s: float, stop_s: float) -> Floats:
        """One channel's µV at its own rate: NaN in gaps, and cut to the recording's ends."""
        samples: Floats = self.read_many([index], start_s, stop_s)[0]
        return samples

    def read_many(self, indices: Sequence[int], start_s: float, stop_s: float) -> Floats:
        """As `read`, one row for each of several channels of equal rate."""
        sfreq = self.channels[indices[0]].sfreq
        window = Span(start_s, stop_s).clipped(self.span)
        first, stop = (first_sample_at(time_s, sfreq) for time_s in window)
        if stop_s >= self.duration_s:
            stop = self.sample_range(self.segments[-1], sfreq).stop
        return self.read_samples(indices, range(first, max(first, stop)))

    def sample_range(self, segment: Span, sfreq: float) -> range:
        """The sample indices that one of `segments` fills. It sits on the nearest sample of the clock."""
        first = round(segment.start_s * sfreq)
        return range(first, first + round(segment.duration_s * sfreq))

    def read_samples(self, indices: Sequence[int], wanted: range, *, single: bool = False) -> Floats:
        """Channels of equal rate by sample index; NaN wherever nothing was recorded. `single` allows float32."""
        read = self.source.read_single if single else self.source.read
        sfreq = self.channels[indices[0]].sfreq
        if any(self.channels[index].sfreq != sfreq for index in indices):
            raise ValueError("channels of different rates cannot be read together")
        scales = np.array([[self.channels[index].scale] for index in indices])
        pieces = []
        for number in self._segment_indices(Span(wanted.start / sfreq, wanted.stop / sfreq).padded(1 / sfreq)):
            filled = self.sample_range(self.segments[number], sfreq)
            first, stop = max(wanted.start, filled.start), min(wanted.stop, filled.stop)
            if first < stop:
                stored = round(self._recorded_before_s[number] * sfreq) + first - filled.start
                piece = read(indices, stored, stop - first)
                pieces.append((first - wanted.start, piece if (scales == 1).all() else piece * scales))
        if len(pieces) == 1 and pieces[0][1].shape[1] == len(wanted):
            return pieces[0][1]
        samples = np.full((len(indices), len(wanted)), np.nan)
        for offset, piece in pieces:
            samples[:, offset : offset + piece.shape[1]] = piece
        return samples

    def close(self) -> None:
        self.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @cached_property
    def _unit_warnings(self) -> list[str]:
        return unit_warnings(self.channels, self.recorded_s, self.source)

    @cached_property
    def _recorded_before_s(self) -> list[float]:
        return [0.0, *accumulate(segment.duration_s for segment in self.segments)]

    def _segment_indices(self, window: Span) -> range:
        first = bisect_right(self.segments, window.start_s, key=lambda segment: segment.stop_s)
        stop = first
        while stop < len(self.segments) and self.segments[stop].start_s < window.stop_s:
            stop += 1
        return range(first, stop)


def unit_warnings(channels: Sequence[Channel], recorded_s: float, source: Source) -> list[str]:
    groups: dict[tuple[str, float], list[int]] = defaultdict(list)
    for index, channel in enumerate(channels):
        if channel.kind is ChannelKind.EEG and not channel.bad:
            groups[channel.stated_unit, channel.sfreq].append(index)
    warnings = []
    for (unit, sfreq), indices in groups.items():
        names = listed([channels[index].label for index in indices])
        if microvolts_per(unit) is None:
            stated = f"The unit '{unit}' is not a voltage" if unit else "No unit is stated"
            warnings.append(f"{stated} for {names}. The values are shown as µV; set the unit if that is wrong.")
            continue
        deviation_uv = _deviation(source, indices, round(recorded_s * sfreq)) * channels[indices[0]].scale
        if deviation_uv > 0 and not _PLAUSIBLE_UV[0] <= deviation_uv <= _PLAUSIBLE_UV[1]:
            warnings.append(
                f"In the stated unit '{unit}', {names} would vary by {deviation_uv:.3g} µV, "
                "which is implausible for EEG. Check the unit."
            )
    return warnings


def _deviation(source: Source, indices: Sequence[int], total: int) -> float:
    """The typical standard deviation of short stretches spread over the recording; 0 when all are flat."""
    count = min(_PROBE_SAMPLES, total)
    if count < 16:
        return 0.0
    with np.errstate(all="ignore"):
        deviations = np.concatenate(
            [source.read(indices, int(first), count).std(axis=1) for first in np.linspace(0, total - count, 5)]
        )
    varying = np.sort(deviations[np.isfinite(deviations) & (deviations > 1e-12)])
    return float(varying[varying.size // 2]) if varying.size else 0.0
