"""The general rules and one patient's learned cycles together."""

from dataclasses import replace

from reviewer.detectors.contract import Event, Evidence, Fitted, Scan
from reviewer.detectors.spikewave.patient.cycle import cycles_in
from reviewer.detectors.spikewave.patient.search import LOOKALIKE, CycleSearch
from reviewer.detectors.spikewave.scan import SpikeWaveScan
from reviewer.detectors.spikewave.settings import SpikeWaveParameters
from reviewer.detectors.union import united
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_DOUBTFUL_SCORE, _LONGEST_DOUBTFUL_S = 0.7, 10.0
_CONTEXT_S = 30.0
_MAY_DROP = (
    "This model leaves out doubtful proposals unlike the accepted marks, so it can miss a second form of discharge. "
    "Detect in the window, or detect --keep-shipped, proposes them all."
)


class PatientScan(Scan):
    """A proposal of the general rules is dropped only on two of three counts: it is doubtful by those rules, it is
    unlike the accepted marks, and it is like rejected ones. So a clear discharge of another form stays."""

    def __init__(self, recording: Recording, parameters: SpikeWaveParameters, fitted: Fitted) -> None:
        self._recording, self._parameters = recording, parameters
        self._general = SpikeWaveScan(recording, parameters, None)
        self._search = CycleSearch(recording, parameters, cycles_in(fitted))
        self._may_drop = True
        self.settle_s = max(self._general.settle_s, self._search.settle_s) + parameters.bridge_s
        self._gather_notes()

    def keep_shipped(self) -> bool:
        self._may_drop = False
        self._gather_notes()
        return True

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        general, learned = self._general.candidates(segment, window), self._search.candidates(segment, window)
        self._gather_notes()
        if self._may_drop:
            matched = [event.span for event in learned if not event.dropped_by]
            general = [
                event if event.dropped_by or any(map(event.span.overlap_s, matched)) else self._checked(segment, event)
                for event in general
            ]
        return united(general, learned, bridge_s=self._parameters.bridge_s, seizure_s=self._parameters.seizure_s)

    def evidence(self, window: Span) -> Evidence:
        general, learned = self._general.evidence(window).lanes, self._search.evidence(window).lanes
        dropped = [
            event
            for segment in self._recording.segments_in(window)
            for event in self.candidates(segment, window.padded(_CONTEXT_S).clipped(segment))
            if event.dropped_by and event.span.overlap_s(window)
        ]
        scores = [replace(lane, title="Rules' score") for lane in general if lane.title == "Score"]
        return Evidence((*learned, *scores) if learned else general, tuple(dropped))

    def _gather_notes(self) -> None:
        self.notes = (*self._general.notes, *self._search.notes, *[_MAY_DROP] * self._may_drop)

    def _checked(self, segment: Span, event: Event) -> Event:
        kinship = self._search.kinship(segment, event.span)
        is_doubtful = event.score < _DOUBTFUL_SCORE and event.span.duration_s < _LONGEST_DOUBTFUL_S
        if is_doubtful + kinship.is_unlike + kinship.is_lookalike < 2:
            return event
        check = LOOKALIKE if kinship.is_lookalike else "unlike the accepted marks"
        return replace(event, dropped_by=check, reason=f"{event.reason} But it is {check}.")
