"""Learns a patient's cycles from marks: those that resemble each other are aligned and averaged."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from reviewer.arrays import Floats, Integers
from reviewer.detectors.spikewave.patient.cycle import HALF_LENGTH, MOST_CYCLES, PERIODS_S, Cycle
from reviewer.detectors.spikewave.patient.lines import Input, shared_lines
from reviewer.detectors.spikewave.patient.matching import correlated, kernel_of, peaks_of
from reviewer.detectors.spikewave.patient.sightings import jitter_of
from reviewer.detectors.spikewave.patient.whitening import (
    SFREQ,
    InputReader,
    Whitening,
    mean_whitening,
    running_mean,
    running_power,
    whitened,
)
from reviewer.kinds import ABSENCE, is_seizure
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.recording import Recording
from reviewer.spans import Span

T = TypeVar("T")
SHORTEST_S = 0.8
MOST_MARKS = 24
"""Of each sort. More add nothing to a mean."""

_LONGEST_S = 10.0
_MARGIN = 2 * HALF_LENGTH
_SEEDS = 4
_ALIGNMENTS = 3
_ALIKE = 0.5
"""A mark belongs to a cycle if it fits it this well, as a share of how well it fits a cycle of its own."""
_LEAST_FIT = 0.2
_SAME_CYCLE = 0.6
_RANK = 5


@dataclass(frozen=True, eq=False)
class Specimen:
    """The start of one mark, with the background of its recording there."""

    inputs: tuple[Input, ...]
    samples_uv: Floats
    """With `_MARGIN` more at each end."""
    whitening: Whitening
    background_power: float
    kind: str
    """Empty for a rejected mark."""


class SpecimenReader:
    def __init__(self, recording: Recording) -> None:
        self._recording, self._reader = recording, InputReader(recording)

    def read(self, span: Span, kind: str) -> Specimen | None:
        """None where the mark is too short, or nothing live was recorded."""
        segment = max(self._recording.segments_in(span), key=span.overlap_s, default=None)
        if segment is None or span.overlap_s(segment) < SHORTEST_S or not self._reader.inputs:
            return None
        start_s, stop_s = span.clipped(segment)
        wanted = range(round(start_s * SFREQ), round(min(stop_s, start_s + _LONGEST_S) * SFREQ))
        first, inputs, samples_uv = self._reader.around(segment, wanted)
        lines = shared_lines(inputs, inputs)
        if not lines.line_count or (background := whitened(lines.from_recording @ samples_uv)) is None:
            return None
        places = np.arange(wanted.start - _MARGIN, wanted.stop + _MARGIN) - first
        own_uv = samples_uv[:, places.clip(0, samples_uv.shape[1] - 1)]
        if not own_uv[:, _MARGIN:-_MARGIN].std() > 0.1:
            return None
        return Specimen(inputs, own_uv, background[0], float(np.median(running_power(background[1]))), kind)


def learn_cycles(specimens: Sequence[Specimen], progress: Progress = no_progress) -> list[Cycle]:
    """The accepted marks' cycles first, the best supported leading, and then the look-alikes.

    A lone accepted mark that is unlike the others may be a slip, and gives no cycle. Nor do rejected marks that have
    the accepted ones' shape: they were rejected for something else, such as their length.
    """
    accepted = _cycles_of([each for each in specimens if each.kind], part_of(progress, 0, 2))
    wanted = ([cycle for cycle in accepted if cycle.mark_count > 1] or accepted[:1])[: MOST_CYCLES // 2]
    rejected = [each for each in specimens if not each.kind]
    others = _cycles_of(rejected, part_of(progress, 1, 2))
    others = [other for other in others if all(_likeness(other, cycle, specimens) < _SAME_CYCLE for cycle in wanted)]
    return [*wanted, *others[: MOST_CYCLES // 2]]


def _cycles_of(specimens: Sequence[Specimen], progress: Progress) -> list[Cycle]:
    groups: dict[tuple[Input, ...], list[Specimen]] = defaultdict(list)
    for specimen in specimens:
        groups[specimen.inputs].append(specimen)
    cycles: list[Cycle] = []
    for number, group in enumerate(groups.values()):
        cycles += _Group(evenly(group, MOST_MARKS)).cycles(part_of(progress, number, len(groups)))
    return sorted(cycles, key=lambda cycle: -cycle.mark_count)


def _likeness(rejected: Cycle, accepted: Cycle, specimens: Sequence[Specimen]) -> float:
    """Their best correlation, against the background of the rejected marks."""
    whitening = next(specimen.whitening for specimen in specimens if specimen.inputs == rejected.inputs)
    own, shared = shared_lines(rejected.inputs, rejected.inputs), shared_lines(accepted.inputs, rejected.inputs)
    if not shared.line_count:
        return 0.0
    # The two are compared only in what both have.
    to_own = own.from_recording @ np.linalg.pinv(shared.from_recording)
    white = whitening.applied(to_own @ shared.from_recording @ rejected.samples_uv)
    kernel = kernel_of(to_own @ shared.from_cycle @ accepted.samples_uv, accepted.period_s * SFREQ, whitening)
    energies = running_mean((white**2).sum(axis=0), kernel.shape[1]) * kernel.shape[1]
    likeness = correlated(white, kernel) / (np.sqrt(energies) * np.linalg.norm(kernel) + 1e-9)
    return float(likeness[HALF_LENGTH // 2 : -HALF_LENGTH // 2].max())


def evenly(items: Sequence[T], most: int) -> list[T]:
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


class _Shape(NamedTuple):
    samples_uv: Floats
    period: float


class _Found(NamedTuple):
    """A shape's cycles in one mark."""

    places: Integers
    likeness: Floats

    @property
    def typical(self) -> float:
        """The upper half counts, since a mark may be drawn loosely."""
        return float(np.sort(self.likeness)[self.likeness.size // 2 :].mean()) if self.likeness.size else 0.0


class _Group:
    """Marks with the same channels, whitened alike."""

    def __init__(self, specimens: Sequence[Specimen]) -> None:
        self._specimens = specimens
        self._lines = shared_lines(specimens[0].inputs, specimens[0].inputs).from_recording
        self._whitening = mean_whitening([specimen.whitening for specimen in specimens])
        white = [self._whitening.applied(self._lines @ specimen.samples_uv) for specimen in specimens]
        self._sizes = [np.sqrt(running_power(own) + 1e-9) for own in white]
        self._levelled = [own / size for own, size in zip(white, self._sizes, strict=True)]

    def cycles(self, progress: Progress) -> list[Cycle]:
        left = list(range(len(self._specimens)))
        shapes, table = [], []
        for mark in left:
            shapes.append(self._own_shape(mark))
            table.append([found.typical for found in self._found(shapes[-1], left)])
            progress(len(shapes) / len(left))
        likeness = np.array(table)
        alike = likeness / (np.diag(likeness) + 1e-9)
        cycles: list[Cycle] = []
        while left and len(cycles) < MOST_CYCLES // 2:
            seed = max(left, key=lambda mark: likeness[mark, left].sum())
            members = [mark for mark in left if mark == seed or max(alike[seed, mark], alike[mark, seed]) >= _ALIKE]
            shape = self._aligned(shapes[seed], members)
            fits = [found.typical for found in self._found(shape, left)]
            members = [m for m, fit in zip(left, fits, strict=True) if m in members or fit >= _ALIKE * likeness[m, m]]
            if cycle := self._cycle(self._aligned(shape, members), members):
                cycles.append(cycle)
            left = [mark for mark in left if mark not in members]
        return cycles

    def _own_shape(self, mark: int) -> _Shape:
        inside = self._levelled[mark][:, _MARGIN:-_MARGIN]
        period = _period(inside)
        strongest = peaks_of(running_mean((inside**2).sum(axis=0), round(period / 4)), period)
        places = evenly(strongest.tolist(), _SEEDS) or [inside.shape[1] // 2]
        samples_uv = self._specimens[mark].samples_uv
        seeds = [_Shape(_around(samples_uv, _MARGIN + place), period) for place in places]
        return self._aligned(max(seeds, key=lambda seed: self._found(seed, [mark])[0].likeness.sum()), [mark])

    def _found(self, shape: _Shape, marks: Sequence[int]) -> list[_Found]:
        kernel = kernel_of(self._lines @ shape.samples_uv, shape.period, self._whitening)
        kernel = kernel / (np.linalg.norm(kernel) * np.sqrt(kernel.shape[1]) + 1e-9)
        found = []
        for mark in marks:
            likeness = correlated(self._levelled[mark], kernel)
            places = peaks_of(likeness, shape.period)
            places = places[(places >= _MARGIN) & (places < likeness.size - _MARGIN)]
            found.append(_Found(places, likeness[places]))
        return found

    def _aligned(self, shape: _Shape, marks: Sequence[int]) -> _Shape:
        """The mean of the marks' cycles. Good matches count most, and a large cycle no more than a small one."""
        for _ in range(_ALIGNMENTS):
            kernel = kernel_of(self._lines @ shape.samples_uv, shape.period, self._whitening)
            sharpest = int(running_mean((kernel**2).sum(axis=0), round(shape.period / 4)).argmax())
            shift = sharpest - kernel.shape[1] // 2
            total_uv, total, steps = np.zeros_like(shape.samples_uv), 0.0, []
            for mark, (places, likeness) in zip(marks, self._found(shape, marks), strict=True):
                for place, weight in zip(places, likeness**2 / self._sizes[mark][places], strict=True):
                    total_uv += weight * _around(self._specimens[mark].samples_uv, place + shift)
                    total += weight
                steps += np.diff(places).tolist()
            if total:
                period = float(np.median(steps)) if steps else shape.period
                shape = _Shape(total_uv / total, float(np.clip(period / SFREQ, *PERIODS_S)) * SFREQ)
        return shape

    def _cycle(self, shape: _Shape, marks: Sequence[int]) -> Cycle | None:
        fits, jitters = [], []
        for mark, found in zip(marks, self._found(shape, marks), strict=True):
            if found.places.size:
                jitters.append(jitter_of(np.diff(found.places)))
                rise = float(np.median(self._sizes[mark][found.places] ** 2)) / self._specimens[mark].background_power
                fits.append(float(np.median(found.likeness)) / np.sqrt(1 - 1 / max(rise, 2.0)))
        if not fits or np.median(fits) < _LEAST_FIT:
            return None
        # A discharge has few sources. What the weaker ones hold is the background that averaging left.
        white = self._whitening.applied(self._lines @ shape.samples_uv)
        courses = np.linalg.svd(white, full_matrices=False)[0][:, :_RANK]
        unmixing = np.linalg.pinv(self._whitening.mixing @ self._lines)
        kept_uv = unmixing @ courses @ courses.T @ self._whitening.mixing @ self._lines @ shape.samples_uv
        kinds = Counter(kind for mark in marks if is_seizure(kind := self._specimens[mark].kind))
        kind = self._specimens[0].kind and (kinds.most_common(1)[0][0] if kinds else ABSENCE)
        jitter, fit = (min(1.0, float(np.median(values))) for values in (jitters, fits))
        return Cycle(
            self._specimens[0].inputs, kept_uv.astype(np.float32), shape.period / SFREQ, jitter, fit, len(marks), kind
        )


def _around(samples_uv: Floats, place: int) -> Floats:
    return samples_uv[:, place - HALF_LENGTH : place + HALF_LENGTH]


def _period(levelled: Floats) -> float:
    """In samples: the shortest lag at which the mark repeats nearly as well as at any."""
    spectra = np.fft.rfft(levelled, 2 * levelled.shape[1])
    # Slower waves count more: a spike repeats only if the lag is right to a sample.
    weights = 1 / (1 + (np.fft.rfftfreq(2 * levelled.shape[1], 1 / SFREQ) / 6) ** 2)
    repeats = np.fft.irfft((np.abs(spectra) ** 2).sum(axis=0) * weights)
    least, most = (round(period_s * SFREQ) for period_s in PERIODS_S)
    best = least + int(repeats[least : most + 1].argmax())
    halves = [lag for lag in range(best // 2 - 2, best // 2 + 3) if lag >= least and repeats[lag] > 0.7 * repeats[best]]
    return float(max(halves, key=lambda lag: repeats[lag], default=best))
