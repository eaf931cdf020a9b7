"""What the searches over thresholds share: blocks laid end to end, and the choice of a point on a grid."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter

from reviewer.arrays import Floats
from reviewer.learning.blocks import Block
from reviewer.learning.trial import OVERRUN_S
from reviewer.recording.recording import first_sample_at
from reviewer.spans import Span, merged

_BETWEEN_S = 4
_NEIGHBOURS_SHARE = 0.3
_COST_A_STEP = 0.02


class Tally(NamedTuple):
    missed: int
    false: int
    false_in_controls: int
    """Those of the false marks that lie in a patient with no accepted event."""
    event_share: float
    """Of the events' time, under a mark."""
    normal_share: float


def points_in(span: Span, rate: int) -> range:
    return range(first_sample_at(span.start_s, rate), first_sample_at(span.stop_s, rate))


class Strip:
    """Blocks end to end at `rate` points a second, with a pause after each, so that thresholds are tried at once."""

    def __init__(self, blocks: Sequence[Block], rate: int) -> None:
        self._rate = rate
        lengths = [len(points_in(block.span, rate)) + _BETWEEN_S * rate for block in blocks]
        *self.firsts, size = np.cumsum([0, *lengths]).tolist()
        self.in_event, self.in_normal, self._in_control = np.zeros((3, size), bool)
        patients = {block.source.patient for block in blocks if block.source.labels.positives}
        events = []
        for block, first, length in zip(blocks, self.firsts, lengths, strict=True):
            shift = first - points_in(block.span, rate).start
            self._in_control[first : first + length] = block.source.patient not in patients
            for mask, spans in ((self.in_event, block.labels.positive_spans), (self.in_normal, block.normal)):
                for points in (points_in(span, rate) for span in spans):
                    mask[points.start + shift : points.stop + shift] = True
                    events += [(points.start + shift, points.stop + shift)] if mask is self.in_event else []
        self._events = np.array(events).reshape(-1, 2)
        self._event_sums, self._normal_sums = (np.append(0, mask.cumsum()) for mask in (self.in_event, self.in_normal))

    def laid(self, series: Iterable[Floats]) -> Floats:
        """One series for each block, along the last axis. NaN between them."""
        pause = _BETWEEN_S * self._rate
        return np.concatenate(
            [part for own in series for part in (own, np.full((*own.shape[:-1], pause), np.nan, own.dtype))], axis=-1
        )

    def tally(self, marks: Iterable[tuple[int, int]]) -> Tally:
        """Of marks given as (first, stop) points, which may overlap."""
        firsts, stops = np.array(merged(Span(*mark) for mark in marks), int).reshape(-1, 2).T
        on_event, on_normal = (sums[stops] - sums[firsts] for sums in (self._event_sums, self._normal_sums))
        false = np.where(on_event > 0, on_normal > OVERRUN_S * self._rate, on_normal > 0)
        found = np.searchsorted(firsts, self._events[:, 1]) > np.searchsorted(stops, self._events[:, 0], "right")
        return Tally(
            int((~found).sum()),
            int(false.sum()),
            int(self._in_control[firsts[false]].sum()),
            float(on_event.sum() / max(1, self._event_sums[-1])),
            float(on_normal.sum() / max(1, self._normal_sums[-1])),
        )


def axis_with(values: Iterable[float], own: float) -> list[float]:
    """A grid's axis that also holds the detector's own value, so that the search can leave it alone."""
    return sorted({*values, own})


def best_point(costs: Floats, axes: Sequence[Sequence[float]], start: Sequence[float]) -> tuple[int, ...]:
    """The least cost, in mistakes. Among near equals: away from worse neighbours, and then close to `start`."""
    own = [axis.index(value) for axis, value in zip(axes, start, strict=True)]
    steps = sum(np.abs(places - place) for places, place in zip(np.indices(costs.shape), own, strict=True))
    worse_around = uniform_filter(np.minimum(costs - costs.min(), 2.0), 3, mode="nearest")
    total = costs + _NEIGHBOURS_SHARE * worse_around + _COST_A_STEP * steps
    return tuple(map(int, np.unravel_index(total.argmin(), costs.shape)))
