"""Serves the samples of a study's parts as those of one recording."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.progress import Progress, no_progress
from reviewer.recording.clock_changes import clock_change_warnings
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source
from reviewer.recording.study.channels import match_channels, matching_warnings
from reviewer.recording.study.document import Entry, read_entries
from reviewer.recording.study.parts import Part, joined_segments, open_part, placed, wall_clock
from reviewer.text.lists import listed

_KEPT_OPEN = 8
_LOBES = 8


class _Piece(NamedTuple):
    """One recorded stretch of one part, in seconds of stored samples."""

    part: int
    start_s: float
    """In that part."""
    duration_s: float


class StudySource(Source):
    salt = "study"

    def __init__(self, path: Path, parts: Sequence[Part], *, growing: bool = False) -> None:
        self.parts = tuple(parts)
        self.matching = match_channels(parts)
        self.files = (*(file for part in parts for file in part.described.source.files), path)
        self.data_offset = parts[0].described.source.data_offset
        # A part that drops out of this is closed once no thread is reading it.
        self._open = lru_cache(_KEPT_OPEN)(partial(open_part, path))
        self._text_warnings: list[str] = []
        for part in parts:
            self._note_letters(part.described.source)
        self._growing = parts[-1].entry if growing else None
        self._pieces = [piece for number, part in enumerate(parts) for piece in _pieces_of(number, part)]
        self._starts_s = [0.0, *accumulate(piece.duration_s for piece in self._pieces)]

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        sfreq = self.matching.channels[indices[0]].sfreq
        samples = np.full((len(indices), count), np.nan)
        number = bisect_right(self._starts_s, first, key=lambda start_s: round(start_s * sfreq)) - 1
        while number < len(self._pieces) and (begin := round(self._starts_s[number] * sfreq)) < first + count:
            low, high = max(first, begin), min(first + count, round(self._starts_s[number + 1] * sfreq))
            if low < high:
                place = samples[:, low - first : high - first]
                self._fill(place, self._pieces[number], indices, range(low - begin, high - begin))
            number += 1
        return samples

    def annotations(self) -> list[Annotation]:
        found: list[Annotation] = []
        for part in self.parts:
            recording = self._opened(part.entry)
            found += (each._replace(onset=round(each.onset + part.offset_s, 9)) for each in recording.annotations)
            self._note_letters(recording.source)
        return found

    def text_warnings(self) -> list[str]:
        return list(dict.fromkeys(self._text_warnings))

    def close(self) -> None:
        self._open.cache_clear()

    def _note_letters(self, source: Source) -> None:
        self._text_warnings += source.text_warnings()
        if source.decoder and source.decoder.code_page:
            self.decoder = source.decoder

    def _opened(self, entry: Entry) -> Recording:
        return self._open(entry, growing=entry == self._growing)

    def _fill(self, samples: Floats, piece: _Piece, indices: Sequence[int], wanted: range) -> None:
        """`wanted` counts from the piece's start, at the study's rate. A channel that the part lacks stays as it is."""
        part, own, channels = self.parts[piece.part], self.matching.indices[piece.part], self.matching.channels
        theirs, by_rate = part.described.channels, defaultdict(list)
        for row, index in enumerate(indices):
            if index in own:
                by_rate[theirs[own[index]].sfreq].append(row)
        for rate, rows in by_rate.items():
            stored = range(round(piece.start_s * rate), round((piece.start_s + piece.duration_s) * rate))
            chosen, step = [own[indices[row]] for row in rows], rate / channels[indices[0]].sfreq
            values = _resampled(self._opened(part.entry).source, chosen, stored, wanted, step)
            factors = [[theirs[own[indices[row]]].scale / channels[indices[row]].scale] for row in rows]
            samples[rows] = values if all(factor == [1] for factor in factors) else values * np.array(factors)


def read_study(path: Path, progress: Progress = no_progress, *, earlier: StudySource | None = None) -> Recording:
    """`earlier` is this study before it grew. Only its last two parts and any new ones are then read."""
    known = {part.entry: part for part in earlier.parts[:-2]} if earlier else {}
    entries, parts = read_entries(path), []
    for number, entry in enumerate(entries):
        progress(number / len(entries))
        if entry in known:
            parts.append(known[entry])
        else:
            with open_part(path, entry, growing=earlier is not None and entry is entries[-1]) as recording:
                parts.append(Part(entry, recording))
    return study_of(path, placed(parts), growing=earlier is not None)


def study_of(path: Path, parts: Sequence[Part], *, growing: bool = False) -> Recording:
    source, first = StudySource(path, parts, growing=growing), parts[0].described
    files = defaultdict(list)
    for part in parts:
        for warning in part.described.file_warnings:
            if warning not in clock_change_warnings(part.described.wall):
                files[warning].append(part.path.name)
    warnings = (
        *matching_warnings(parts, source.matching),
        *clock_change_warnings(wall := wall_clock(parts)),
        *(f"{listed(names)}: {text}" for text, names in files.items()),
    )
    simulated = any(part.described.simulated for part in parts)
    channels, segments = source.matching.channels, joined_segments(parts)
    return Recording(path, channels, segments, first.start, source, warnings, simulated, first.zone, wall=wall)


def parts_of(recording: Recording) -> tuple[Part, ...]:
    """Empty unless it is a study."""
    return recording.source.parts if isinstance(recording.source, StudySource) else ()


def _pieces_of(number: int, part: Part) -> Iterator[_Piece]:
    start_s = 0.0
    for segment in part.described.segments:
        yield _Piece(number, start_s, segment.duration_s)
        start_s += segment.duration_s


def _resampled(source: Source, indices: Sequence[int], stored: range, wanted: range, step: float) -> Floats:
    """The values at `wanted` times `step`, in samples from the start of `stored`, by Lanczos interpolation.

    SciPy's polyphase filter would leave a ripple on an electrode's offset, and needs rates of a simple ratio.
    """
    if step == 1 and wanted.stop <= len(stored):
        return source.read(indices, stored.start + wanted.start, len(wanted))
    positions = np.arange(wanted.start, wanted.stop) * step
    below = positions.astype(int)
    low, high = max(0, min(below[0], len(stored)) - _LOBES), min(len(stored), below[-1] + _LOBES + 1)
    raw = source.read(indices, stored.start + low, high - low)
    total, weight_sum = np.zeros((len(indices), len(wanted))), np.zeros(len(wanted))
    for shift in range(1 - _LOBES, _LOBES + 1):
        distance = positions - below - shift
        weights = np.sinc(distance) * np.sinc(distance / _LOBES)
        total += raw[:, np.clip(below + shift, low, high - 1) - low] * weights
        weight_sum += weights
    return total / weight_sum
