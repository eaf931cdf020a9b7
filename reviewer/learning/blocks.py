"""Labelled time in blocks. A block is fitted on or tested on as a whole, and no mark lies in two."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reviewer.learning.labels import EDGE_MARGIN_S, Label, Labels
from reviewer.learning.material import Labelled
from reviewer.review.marks import SpanIndex
from reviewer.spans import Span, merged, subtracted, total_s

_BLOCK_S = (10.0, 120.0)
_FEWEST_NORMAL_BLOCKS = 6
_AROUND_MARK_S = 10.0
_APART_S = 3.0
"""Marks closer than this share a block, since a window's features reach a little beyond it."""
_MOST_FITTED_EVENTS, _MOST_FITTED_NORMAL_S = 300, 2 * 3600.0


@dataclass(frozen=True, eq=False)
class Block:
    source: Labelled
    segment: Span
    span: Span
    labels: Labels

    @property
    def label(self) -> Label:
        """That of its rarest content."""
        if self.labels.positives:
            return Label.POSITIVE
        return Label.HARD_NEGATIVE if self.labels.hard_negatives else Label.NEGATIVE

    @property
    def normal(self) -> list[Span]:
        """Negatives of both sorts."""
        return merged([*self.labels.hard_negatives, *self.labels.negatives])

    def has_event(self, shortest_s: float) -> bool:
        return any(span.duration_s >= shortest_s for span in self.labels.positive_spans)

    def has_normal(self, shortest_s: float) -> bool:
        return any(span.duration_s >= shortest_s for span in self.normal)


def blocks_of(recordings: Sequence[Labelled]) -> list[Block]:
    """By recording, in time order. Blocks are shorter when little was reviewed, so that some can be held out."""
    normal_s = sum(total_s(source.labels.negatives) for source in recordings)
    length_s = float(np.clip(normal_s / _FEWEST_NORMAL_BLOCKS, *_BLOCK_S))
    return [block for source in recordings for block in _blocks_in(source, length_s)]


def thinned(blocks: Sequence[Block], seed: int) -> list[Block]:
    """Enough to fit on, in the same order. No rejected mark is ever dropped."""
    kept, events, normal_s = set(), 0, 0.0
    for block in (blocks[index] for index in np.random.default_rng(seed).permutation(len(blocks))):
        if block.label is Label.POSITIVE:
            events += 1
            wanted = events <= _MOST_FITTED_EVENTS
        else:
            wanted = normal_s < _MOST_FITTED_NORMAL_S
            normal_s += block.span.duration_s if block.label is Label.NEGATIVE else 0
        if wanted or block.labels.hard_negatives:
            kept.add(block)
    return [block for block in blocks if block in kept]


def _blocks_in(source: Labelled, length_s: float) -> Iterator[Block]:
    labels, recording = source.labels, source.recording
    positives = SpanIndex(labels.positives, lambda positive: positive.span)
    hard, negatives = (SpanIndex(spans, lambda span: span) for spans in (labels.hard_negatives, labels.negatives))
    marks = SpanIndex([*labels.positive_spans, *labels.hard_negatives], lambda span: span)
    for stretch in subtracted(merged(labels.known, EDGE_MARGIN_S + 1e-6), recording.gaps):
        segment = max(recording.segments_in(stretch), key=stretch.overlap_s)
        groups = merged((mark for mark in marks.touching(stretch) if mark.overlap_s(stretch)), _APART_S)
        for span in _cut(stretch, groups, length_s):
            own = tuple(positive for positive in positives.touching(span) if positive.span.overlap_s(span))
            yield Block(source, segment, span, Labels(own, _parts(hard, span), _parts(negatives, span)))


def _cut(stretch: Span, marks: Sequence[Span], length_s: float) -> list[Span]:
    """Each mark with a little of the time around it, and the rest in even parts."""
    edges_s = [stretch.start_s]
    for number, (before, after) in enumerate(pairwise([None, *marks, None])):
        start_s = before.stop_s + _AROUND_MARK_S if before else stretch.start_s
        stop_s = after.start_s - _AROUND_MARK_S if after else stretch.stop_s
        if stop_s - start_s >= _BLOCK_S[0] or not marks:
            edges_s += np.linspace(start_s, stop_s, max(1, math.floor((stop_s - start_s) / length_s)) + 1).tolist()
        elif 0 < number < len(marks):
            edges_s.append((start_s + stop_s) / 2)
    return [Span(*pair) for pair in pairwise(sorted({*edges_s, stretch.stop_s}))]


def _parts(index: SpanIndex[Span], within: Span) -> tuple[Span, ...]:
    return tuple(span.clipped(within) for span in index.touching(within) if span.overlap_s(within))
