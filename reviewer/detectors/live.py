"""Runs a detector on the end of a recording that grows, and tells when each event begins and ends."""

from typing import NamedTuple

from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.model import Model
from reviewer.detectors.runner import CHUNK_S, Detection
from reviewer.progress import Progress, no_progress
from reviewer.recording.recording import Recording
from reviewer.spans import Span

BEGUN, ENDED = "begun", "ended"
BUFFER_S = 30.0
"""How much of what was seen before is looked at again, as in the wavelet detector's paper."""
_LONGEST_LOOK_BACK_S = 3600.0


class Announcement(NamedTuple):
    what: str
    """`BEGUN` or `ENDED`. Each event gets one of each."""
    event: Event
    is_withdrawn: bool = False
    """True if what followed showed that the event was none. It is then no proposal."""


class LiveDetection:
    """Its memory does not grow with the recording, but for the list of events. For one thread at a time."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.ended: list[Event] = []
        self.running: list[Event] = []
        """Begun, but so near the end that their edges may still move."""
        self._opening_notes: tuple[str, ...] = ()
        self._later_notes: list[str] = []
        """Those made while scanning. They are kept, since the next scan does not read that part again."""
        self._seen_s = 0.0

    @property
    def detection(self) -> Detection:
        """The events that have ended."""
        notes = tuple(dict.fromkeys([*self._opening_notes, *self._later_notes]))
        return Detection(self.model, tuple(self.ended), notes, (Span(0.0, self._seen_s),))

    def update(
        self, recording: Recording, *, is_over: bool = False, progress: Progress = no_progress
    ) -> list[Announcement]:
        """Looks at what is new in `recording`. If it `is_over`, running events end with it."""
        scan, news = self.model.scan(recording), []
        self._opening_notes = scan.notes
        for segment in recording.segments_in(Span(self._seen_s - 1e-6, recording.duration_s)):
            is_open = segment == recording.segments[-1] and not is_over
            while True:
                progress(self._seen_s / recording.duration_s)
                seen_s = max(self._seen_s, segment.start_s)
                self._seen_s = min(seen_s + CHUNK_S, segment.stop_s)
                is_at_end = self._seen_s == segment.stop_s
                final_s = self._seen_s - (0 if is_at_end and not is_open else scan.settle_s)
                news += self._take(self._events(scan, segment, seen_s), final_s, may_announce=is_at_end)
                self._later_notes += [note for note in scan.notes if note not in self.detection.notes]
                if is_at_end:
                    break
        return news

    def _events(self, scan: Scan, segment: Span, seen_s: float) -> list[Event]:
        """Those that have not ended before. The window reaches back until it holds the whole of each."""
        reported_s = self.ended[-1].span.stop_s if self.ended else -1.0
        start_s = min(
            [seen_s - max(BUFFER_S, 2 * scan.settle_s), *(e.span.start_s - scan.settle_s for e in self.running)]
        )
        while True:
            window = Span(start_s, self._seen_s).clipped(segment)
            events = [
                event
                for event in scan.candidates(segment, window)
                if not event.dropped_by and event.span.middle_s > reported_s and event.span.stop_s > seen_s - BUFFER_S
            ]
            is_cut = any(event.span.start_s < window.start_s + scan.settle_s - 1e-6 for event in events)
            if not is_cut or window.start_s == segment.start_s or window.duration_s > _LONGEST_LOOK_BACK_S:
                return sorted(events, key=lambda event: event.span)
            start_s -= window.duration_s

    def _take(self, events: list[Event], final_s: float, *, may_announce: bool) -> list[Announcement]:
        news, running = [], []
        for event in events:
            known = [each for each in self.running if each.span.overlap_s(event.span)]
            self.running = [each for each in self.running if each not in known]
            # Two that were announced apart may turn out to be one.
            news += [Announcement(ENDED, each, True) for each in known[1:]]
            is_final = event.span.stop_s <= final_s + 1e-6
            if not known and (is_final or may_announce):
                news.append(Announcement(BEGUN, event))
            if is_final:
                self.ended.append(event)
                news.append(Announcement(ENDED, event))
            elif known or may_announce:
                running.append(event)
        # One that the detector no longer proposes may come back, for as long as its stretch can change.
        news += [Announcement(ENDED, each, True) for each in self.running if each.span.stop_s <= final_s + 1e-6]
        self.running = sorted(
            [*running, *(each for each in self.running if each.span.stop_s > final_s + 1e-6)], key=lambda e: e.span
        )
        return news
