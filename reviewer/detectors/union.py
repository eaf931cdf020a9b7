"""The events of two scans as one list."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.detectors.contract import Event, Evidence, Scan
from reviewer.kinds import ABSENCE, SHORT_DISCHARGE
from reviewer.spans import Span, hull

_SAME_EDGE_S = 1.0


class UnionScan(Scan):
    """Whatever the shipped detector or a trained one finds."""

    def __init__(self, shipped: Scan, trained: Scan) -> None:
        self._shipped, self._trained = shipped, trained
        self.settle_s = max(shipped.settle_s, trained.settle_s)
        self.notes = trained.notes

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        events = united(self._shipped.candidates(segment, window), self._trained.candidates(segment, window))
        self.notes = self._trained.notes
        return events

    def evidence(self, window: Span) -> Evidence:
        return self._trained.evidence(window)

    def first_lane(self, window: Span) -> Evidence:
        return self._trained.first_lane(window)


def united(
    first: Sequence[Event], second: Sequence[Event], *, bridge_s: float = 0.0, seizure_s: float = float("inf")
) -> list[Event]:
    """Proposals that overlap or lie within `bridge_s` become one, with the best score. No dropped event lies on one.

    Where `first` has a share in it, that gives the type and the reason, and each edge unless `second` goes well
    beyond it. A short discharge that grows to `seizure_s` takes the type of `second`.
    """
    ranked = [(event, rank) for rank, events in enumerate((first, second)) for event in events]
    groups: list[list[tuple[Event, int]]] = []
    for event, rank in sorted((entry for entry in ranked if not entry[0].dropped_by), key=lambda entry: entry[0].span):
        if groups and event.span.start_s <= max(each.span.stop_s for each, _ in groups[-1]) + bridge_s:
            groups[-1].append((event, rank))
        else:
            groups.append([(event, rank)])
    events = [_as_one(group, seizure_s) for group in groups]
    for event, _ in ranked:
        if event.dropped_by and not any(event.span.overlap_s(other.span) for other in events):
            events.append(event)
    return sorted(events, key=lambda event: event.span)


def _as_one(group: Sequence[tuple[Event, int]], seizure_s: float) -> Event:
    ordered = [event for event, _ in sorted(group, key=lambda entry: (entry[1], -entry[0].span.duration_s))]
    leading = min(rank for _, rank in group)
    own, whole = hull(event.span for event, rank in group if rank == leading), hull(event.span for event in ordered)
    span = Span(*(near if abs(near - far) <= _SAME_EDGE_S else far for near, far in zip(own, whole, strict=True)))
    kind = ordered[0].kind
    if kind == SHORT_DISCHARGE and span.duration_s >= seizure_s:
        kind = next((event.kind for event in ordered if event.kind != SHORT_DISCHARGE), ABSENCE)
    return replace(ordered[0], span=span, kind=kind, score=max(event.score for event in ordered))
