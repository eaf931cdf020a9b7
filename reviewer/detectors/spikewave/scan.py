"""The spike-wave detector bound to a recording."""

from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Curve, Event, Evidence, Fitted, Lane, Scan
from reviewer.detectors.spikewave.complexes import Complexes
from reviewer.detectors.spikewave.edges import REACH_S, discharge_spans
from reviewer.detectors.spikewave.features import Features, features_of
from reviewer.detectors.spikewave.frames import FRAME_RATE, FrameReader, Frames, frames_in
from reviewer.detectors.spikewave.joining import Part, joined
from reviewer.detectors.spikewave.leads import FEWEST_A_SIDE
from reviewer.detectors.spikewave.naming import kind_of, kind_of_rhythm
from reviewer.detectors.spikewave.proposals import (
    LEAST_RHYTHM,
    SHORTEST_S,
    large_spans,
    may_hold_spikes,
    promising,
    rhythmic_spans,
)
from reviewer.detectors.spikewave.score import STOCK_WEIGHTS, Weights, ruled_out
from reviewer.detectors.spikewave.settings import SpikeWaveParameters
from reviewer.detectors.spikewave.stretch import RHYTHMIC, Stretch, medians
from reviewer.detectors.spikewave.trains import TrainFeatures, train_features, train_verdict
from reviewer.kinds import ABSENCE, SHORT_DISCHARGE
from reviewer.recording.recording import Recording
from reviewer.spans import Span, subtracted, total_s

# A page shows the verdict on the whole of a candidate that runs off it.
_CONTEXT_S = 30.0
# A train that adds less than this to rhythmic discharges is those discharges, whose edges are finer.
_LEAST_NEW_S = 1.25
_CLEAR_LOCKING, _EVEN_SYMMETRY = 0.4, 0.8
_BLANK_NOTE = "Part of the EEG is flat or missing, and was not searched. The overview and the report show where."


class Candidate(NamedTuple):
    span: Span
    features: Features
    channels: tuple[str, ...]
    frequency_hz: float


class SpikeWaveScan(Scan):
    def __init__(self, recording: Recording, parameters: SpikeWaveParameters, fitted: Fitted | None = None) -> None:
        self._recording = recording
        self._parameters = parameters
        self._weights = STOCK_WEIGHTS if fitted is None else Weights.from_fitted(fitted)
        self._reader = FrameReader(recording)
        self._examine = lru_cache(maxsize=256)(self._compute_candidates)
        self._judge = lru_cache(maxsize=256)(self._compute_part)
        self._examine_large = lru_cache(maxsize=64)(self._compute_trains)
        self.settle_s = 2 * REACH_S + SHORTEST_S + parameters.bridge_s + 2
        sides = [lead.side for lead in self._reader.leads]
        if min(sides.count("left"), sides.count("right")) < FEWEST_A_SIDE:
            names = ", ".join(lead.derivation.name for lead in self._reader.leads)
            self.notes = (
                f"With only {names}, generalized discharges cannot be told from focal ones or from a loose electrode. "
                "Expect more false marks.",
            )

    def features(self, span: Span) -> Features | None:
        """Of any span, such as a reader's mark; of its longest part if it holds a gap. None if nothing was recorded."""
        segment = max(self._recording.segments_in(span), key=span.overlap_s, default=None)
        if segment is None or not span.overlap_s(segment):
            return None
        return features_of(Stretch(self._reader, segment, span.clipped(segment)))

    def examined(self, segment: Span, window: Span) -> list[Candidate]:
        """Every promising rhythm with its features, before any verdict: what the coefficients are fitted on."""
        spans = promising(self._reader, segment, rhythmic_spans(self._reader, segment, window))
        found = [self._examine(segment, span) for span in spans]
        return [candidate for candidate in chain(*found) if candidate.span.overlap_s(window)]

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        parts = [self._judge(segment, candidate) for candidate in self.examined(segment, window)]
        for large in large_spans(self._reader, segment, window):
            parts += [part for part in self._examine_large(segment, large) if part.event.span.overlap_s(window)]
        if self._reader.met_blank and _BLANK_NOTE not in self.notes:
            self.notes += (_BLANK_NOTE,)
        return [self._finished(event, window) for event in joined(parts, self._parameters.bridge_s)]

    def evidence(self, window: Span) -> Evidence:
        pieces = self._frames_in(window)
        events: list[Event] = []
        for segment in self._recording.segments_in(window):
            around = self.candidates(segment, window.padded(_CONTEXT_S).clipped(segment))
            events += [event for event in around if event.span.overlap_s(window)]
        scores = _curve("Score", [(np.array(event.span), np.full(2, event.score)) for event in events])
        waves = _curve("Waves", [(times_s, medians(frames.waves_uv.T)) for times_s, frames in pieces])
        spikes = _curve("Spikes", [(times_s, medians(frames.spikes_uv.T)) for times_s, frames in pieces])
        proposed = tuple(event.span for event in events if not event.dropped_by)
        lanes = (
            replace(_rhythm_lane(pieces), active=tuple(event.span for event in events)),
            Lane("Size, µV", (waves, spikes), logarithmic=True),
            Lane("Score", (scores,), self._parameters.threshold, (0.0, 1.0), active=proposed),
        )
        return Evidence(lanes, tuple(event for event in events if event.dropped_by))

    def first_lane(self, window: Span) -> Evidence:
        return Evidence((_rhythm_lane(self._frames_in(window)),))

    def _frames_in(self, window: Span) -> list[tuple[Floats, Frames]]:
        """For each segment, the frames and their times."""
        pieces = []
        for segment in self._recording.segments_in(window):
            wanted = frames_in(window.padded(1 / FRAME_RATE).clipped(segment))
            times_s = np.clip((np.array(wanted) + 0.5) / FRAME_RATE, *segment)
            pieces.append((times_s, self._reader.frames(segment, wanted)))
        return pieces

    def _compute_candidates(self, segment: Span, rhythmic: Span) -> list[Candidate]:
        if not may_hold_spikes(Stretch(self._reader, segment, rhythmic)):
            return []
        around = Stretch(self._reader, segment, rhythmic, REACH_S + 1)
        spans = [span.clipped(segment) for span in discharge_spans(around)]
        return [self._candidate(segment, span) for span in spans if span.duration_s >= SHORTEST_S]

    def _candidate(self, segment: Span, span: Span) -> Candidate:
        stretch = Stretch(self._reader, segment, span)
        return Candidate(span, features_of(stretch), _channels(stretch), round(stretch.frequency_hz, 1))

    def _compute_part(self, segment: Span, candidate: Candidate) -> Part:
        features, threshold = candidate.features, self._parameters.threshold
        event = Event(candidate.span, ABSENCE, 0.0, candidate.channels, frequency_hz=candidate.frequency_hz)
        regularity = "Regular" if features.rhythm >= RHYTHMIC else "Somewhat irregular"
        opening = f"{regularity} waves at {candidate.frequency_hz:.1f} Hz"
        if failure := ruled_out(features):
            event = replace(event, dropped_by=failure[0], reason=f"{opening}, but {failure[1]}.")
        else:
            score = round(self._weights.score(features), 3)
            check = "" if score >= threshold else self._weights.shortfall(features)
            event = self._scored(event, f"{opening}, {_described(features)}", score, check)
        if not event.dropped_by:
            event = _named(event, *kind_of_rhythm(Stretch(self._reader, segment, candidate.span), features))
        return Part(event, features.wave_rise, features.rhythm)

    def _compute_trains(self, segment: Span, large: Span) -> list[Part]:
        """The irregular discharges in a stretch of large spikes and waves."""
        # What retraining has taught the score to drop must not come back as a train.
        known = [
            candidate.span
            for candidate in self.examined(segment, large.padded(1).clipped(segment))
            if not ruled_out(candidate.features)
            and max(self._weights.score(candidate.features), STOCK_WEIGHTS.score(candidate.features))
            >= self._parameters.threshold
        ]

        def is_new(span: Span) -> bool:
            return total_s(subtracted([span], known)) >= _LEAST_NEW_S

        if not is_new(large):
            return []
        spans = (span.clipped(segment) for span in Complexes(Stretch(self._reader, segment, large)).trains())
        # A train must not run on into the discharge next to it and pass on that one's spikes.
        own = subtracted(spans, [span for span in known if not large.start_s < span.middle_s < large.stop_s])
        return [self._train(Stretch(self._reader, segment, span, by_size=True)) for span in own if is_new(span)]

    def _train(self, stretch: Stretch) -> Part:
        features = train_features(stretch)
        score, weakest = train_verdict(features)
        score, frequency_hz = round(score, 3), round(features.frequency_hz, 1)
        event = Event(stretch.span, ABSENCE, 0.0, _channels(stretch), frequency_hz=frequency_hz)
        finding = f"{features.complexes} slow waves at about {frequency_hz:g} Hz each follow a spike"
        check = "" if score and score >= self._parameters.threshold else weakest
        event = self._scored(event, "; ".join([finding, *_rises(features)]), score, check)
        if not event.dropped_by:
            event = _named(event, *kind_of(stretch, frequency_hz, features.delta))
        return Part(event, features.wave_rise)

    def _scored(self, event: Event, finding: str, score: float, check: str) -> Event:
        verdict = f"Score {score:.2f} ({self._parameters.threshold:g} needed){check and f': {check}'}."
        return replace(event, score=score, dropped_by=check, reason=f"{finding}. {verdict}")

    def _finished(self, event: Event, window: Span) -> Event:
        kind = event.kind if event.span.duration_s >= self._parameters.seizure_s else SHORT_DISCHARGE
        return replace(event, span=event.span.clipped(window), kind=kind)


def _channels(stretch: Stretch) -> tuple[str, ...]:
    return tuple(stretch.leads[row].derivation.name for row in stretch.best)


def _named(event: Event, kind: str, why: str) -> Event:
    return replace(event, kind=kind, reason=f"{event.reason} {why}".rstrip())


def _rises(features: Features | TrainFeatures) -> list[str]:
    if features.wave_rise is None or features.spike_rise is None:
        return []
    return [f"the waves are {features.wave_rise:.1f} and the spikes {features.spike_rise:.1f} times the background"]


def _described(features: Features) -> str:
    finding = "with clear spikes" if features.locking >= _CLEAR_LOCKING else "with indistinct spikes"
    if features.symmetry is not None:
        finding += ", over both hemispheres" if features.symmetry >= _EVEN_SYMMETRY else ", clearer over one hemisphere"
    return "; ".join([finding, *_rises(features)])


def _rhythm_lane(pieces: list[tuple[Floats, Frames]]) -> Lane:
    curve = _curve("Likeness of cycles", [(times_s, frames.rhythm) for times_s, frames in pieces])
    return Lane("Rhythm", (curve,), LEAST_RHYTHM, (0.0, 1.0))


def _curve(name: str, pieces: list[tuple[Floats, Floats]]) -> Curve:
    """The pieces' times and values, with a break after each."""
    times = [np.append(times_s, times_s[-1:]) for times_s, _ in pieces if times_s.size]
    values = [np.append(values, np.nan) for _, values in pieces if values.size]
    return Curve(name, np.concatenate([np.empty(0), *times]), np.concatenate([np.empty(0), *values]))
