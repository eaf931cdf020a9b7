"""Makes one mark of the parts of one seizure."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from reviewer.detectors.contract import Event
from reviewer.kinds import OTHER_SEIZURE
from reviewer.spans import hull, merged, total_s

# Rhythm after a discharge belongs to it if its waves are this large, though its spikes have faded or it has slowed.
_TAIL_RISE, _TAIL_RHYTHM, _LONGEST_TAIL_S = 2.5, 0.5, 6.0
_FAINT_SHARE = 0.4


class Part(NamedTuple):
    event: Event
    rise: float | None
    """Its waves over the background's."""
    rhythm: float = 0.0


def joined(parts: Iterable[Part], bridge_s: float) -> list[Event]:
    """The proposed events, and the dropped ones that lie outside them."""
    groups: list[list[Part]] = []
    dropped: list[Event] = []
    for part in sorted(parts, key=lambda part: part.event.span):
        follows = groups and part.event.span.start_s <= max(each.event.span.stop_s for each in groups[-1]) + bridge_s
        if follows and (not part.event.dropped_by or _is_tail(part)):
            groups[-1].append(part)
        elif part.event.dropped_by:
            dropped.append(part.event)
        else:
            groups.append([part])
    events = []
    for group in groups:
        # Ordinary EEG beside a large discharge can be rhythmic enough to pass, and would stretch the mark.
        least_rise = min(_TAIL_RISE, _FAINT_SHARE * max(part.rise or 0 for part in group if not part.event.dropped_by))
        kept = [part.event for part in group if part.rise is None or part.rise >= least_rise]
        events.append(_as_one(kept))
        faint = (part.event for part in group if part.event not in kept)
        dropped += [replace(event, dropped_by="far smaller than the discharge beside it") for event in faint]
    for event in sorted(dropped, key=lambda event: -event.score):
        if not any(event.span.overlap_s(other.span) for other in events):
            events.append(event)
    return sorted(events, key=lambda event: event.span)


def _is_tail(part: Part) -> bool:
    large = (part.rise or 0) >= _TAIL_RISE
    return large and part.rhythm >= _TAIL_RHYTHM and part.event.span.duration_s <= _LONGEST_TAIL_S


def _as_one(events: Sequence[Event]) -> Event:
    """The type that lasts longest, with the reason of its best part. Any plain spike-wave outweighs `OTHER_SEIZURE`."""
    passed = [event for event in events if not event.dropped_by]
    kinds = {event.kind for event in passed}
    lengths_s = {kind: total_s(merged(event.span for event in passed if event.kind == kind)) for kind in kinds}
    best = max(passed, key=lambda event: (event.kind != OTHER_SEIZURE, lengths_s[event.kind], event.score))
    return replace(best, span=hull([event.span for event in events]), score=max(event.score for event in passed))
