"""The search for a patient's learned cycles alone, and what they say of any other mark."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Curve, Event, Evidence, Lane, Scan
from reviewer.detectors.spikewave.patient.cycle import HALF_LENGTH, Cycle
from reviewer.detectors.spikewave.patient.matching import Matcher
from reviewer.detectors.spikewave.patient.sightings import LEAST_TRAIN, REACH_S, Matches, Sighting
from reviewer.detectors.spikewave.patient.whitening import SFREQ
from reviewer.detectors.spikewave.settings import SpikeWaveParameters
from reviewer.detectors.union import united
from reviewer.dsp.cycles import running_max
from reviewer.kinds import SHORT_DISCHARGE
from reviewer.recording.recording import Recording
from reviewer.spans import Span

LOOKALIKE = "like a rejected mark"

_WEAKEST_TRAIN = 0.8 * LEAST_TRAIN
_CONTEXT_S = 30.0
_JUDGED_S = 20.0
_FEWEST_TO_DOUBT = 3


class Kinship(NamedTuple):
    """Of one mark."""

    is_unlike: bool
    """It clearly has another shape than the accepted marks."""
    is_lookalike: bool
    """It matches rejected marks clearly better than accepted ones."""


class CycleSearch(Scan):
    def __init__(self, recording: Recording, parameters: SpikeWaveParameters, cycles: Sequence[Cycle]) -> None:
        self._recording, self._parameters = recording, parameters
        self._matcher = Matcher(recording, cycles)
        usable = [cycle for cycle in cycles if self._matcher.lines_of(cycle).line_count]
        self._wanted = [cycle for cycle in usable if cycle.kind]
        self._rejected = [cycle for cycle in usable if not cycle.kind]
        self.settle_s = REACH_S + parameters.bridge_s
        self.notes = self._notes([cycle for cycle in cycles if cycle.kind])

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        if not self._wanted:
            return []
        matches = Matches(self._matcher, segment, window)
        sightings = [each for cycle in self._wanted for each in matches.sightings(cycle, _WEAKEST_TRAIN)]
        events = [self._judged(matches, each) for each in sightings if each.span.overlap_s(window)]
        events = united(events, (), bridge_s=self._parameters.bridge_s, seizure_s=self._parameters.seizure_s)
        return [replace(event, span=event.span.clipped(window)) for event in events]

    def kinship(self, segment: Span, span: Span) -> Kinship:
        span = Span(span.start_s, span.start_s + _JUDGED_S).clipped(span).clipped(segment)
        if not (self._wanted or self._rejected):
            return Kinship(False, False)
        matches = Matches(self._matcher, segment, span)
        own = [matches.sighting(cycle, span) for cycle in self._wanted]
        is_known = sum(cycle.mark_count for cycle in self._wanted) >= _FEWEST_TO_DOUBT
        is_unlike = is_known and all(map(_is_unlike, own))
        return Kinship(is_unlike, self._is_lookalike(matches, span, own))

    def evidence(self, window: Span) -> Evidence:
        if not self._wanted:
            return Evidence(())
        events: list[Event] = []
        trains, recorded, learned = [], [], []
        for segment in self._recording.segments_in(window):
            part = window.clipped(segment)
            around = self.candidates(segment, part.padded(_CONTEXT_S).clipped(segment))
            own = [event for event in around if event.span.overlap_s(part)]
            events += own
            matches, times_s = Matches(self._matcher, segment, part), _times_s(part)
            places = np.round(times_s * SFREQ).astype(int) - matches.samples.start
            best = np.max([_held(matches.of[cycle].train, cycle)[places] for cycle in self._wanted], axis=0)
            trains.append((times_s, best))
            recorded.append((times_s, self._matcher.strongest_uv(segment, self._wanted[0], part)))
            learned.append((times_s, self._laid_uv(matches, part, [event.span for event in own], times_s)))
        proposed = tuple(event.span for event in events if not event.dropped_by)
        label = self._labels(self._wanted[0])[0]
        lanes = (
            Lane("Cycle, µV", (_curve(label, recorded), _curve("Learned cycle", learned))),
            Lane("Match", (_curve("Match", trains),), LEAST_TRAIN, (0.0, 3 * LEAST_TRAIN), active=proposed),
        )
        return Evidence(lanes, tuple(event for event in events if event.dropped_by))

    def _judged(self, matches: Matches, sighting: Sighting) -> Event:
        strength, doubts = sighting.strength, sighting.doubts
        score = round(0.5 + 0.4 * math.tanh(math.log(max(strength, 1e-3))), 3)
        worst = min(doubts, key=doubts.__getitem__)
        check = "" if score >= self._parameters.threshold else worst if doubts[worst] < 0.95 else "weak match"
        if not check and self._is_lookalike(matches, sighting.span, [sighting]):
            check = LOOKALIKE
        count = sighting.cycle.mark_count
        reason = (
            f"{sighting.places.size} cycles at {sighting.frequency_hz:.1f} Hz match the one learned from "
            f"{count} accepted mark{'s' * (count != 1)}, with waves of {sighting.wave_size:.0%} of its size. "
            f"Match {sighting.train:.1f} ({LEAST_TRAIN:g} needed), score {score:.2f}{check and f': {check}'}."
        )
        channels, frequency_hz = self._labels(sighting.cycle), round(sighting.frequency_hz, 1)
        kind = sighting.cycle.kind if sighting.span.duration_s >= self._parameters.seizure_s else SHORT_DISCHARGE
        return Event(sighting.span, kind, score, channels, reason, frequency_hz, check)

    def _is_lookalike(self, matches: Matches, span: Span, own: Sequence[Sighting]) -> bool:
        likeness = max((each.likeness for each in own), default=0.0)
        others = (matches.sighting(cycle, span) for cycle in self._rejected)
        return any(each.height > 3 and each.shape > 0.65 and each.likeness > 1.25 * likeness for each in others)

    def _laid_uv(self, matches: Matches, part: Span, spans: Sequence[Span], times_s: Floats) -> Floats:
        """The learned cycle at each match in `spans`; without any, where it matches best."""
        laid_uv, first = np.full(times_s.size, np.nan), round(part.start_s * SFREQ)
        row = self._matcher.strongest(self._wanted[0])[0]
        for span in spans or [part]:
            sightings = (matches.sighting(cycle, span.clipped(part)) for cycle in self._wanted)
            cycle, _, places, *_ = max(sightings, key=lambda each: each.height)
            if not spans and places.size:
                places = places[[matches.of[cycle].height[places - matches.samples.start].argmax()]]
            cycle_uv, period = self._matcher.as_recorded_uv(cycle)[row], cycle.period_s * SFREQ
            offsets = np.arange(-round(0.3 * period), round(0.8 * period))
            for place in places:
                shown = offsets[(place + offsets >= first) & (place + offsets < first + times_s.size)]
                laid_uv[place + shown - first] = cycle_uv[HALF_LENGTH + shown]
        return laid_uv

    def _labels(self, cycle: Cycle) -> tuple[str, ...]:
        return tuple(self._matcher.inputs[row].label for row in self._matcher.strongest(cycle))

    def _notes(self, wanted: Sequence[Cycle]) -> tuple[str, ...]:
        if wanted and not self._wanted:
            return ("This recording has none of the channels that the patient's discharge was learned on.",)
        if any(self._matcher.lines_of(cycle).mirrored for cycle in self._wanted):
            return ("The patient's discharge was learned on the other side of the head.",)
        if self._wanted and not any(set(cycle.inputs) <= set(self._matcher.inputs) for cycle in self._wanted):
            return ("The patient's discharge was learned on other channels, and is sought on those they share.",)
        return ()


def _is_unlike(sighting: Sighting) -> bool:
    """Something else repeats in it, or it stands out by something else. Without EEG around it, nobody can tell."""
    stands_out_otherwise = sighting.rise > 1.3 and sighting.explained < 0.45
    return sighting.height_around > 0 and (0 < sighting.shape < 0.55 or stands_out_otherwise)


def _held(train: Floats, cycle: Cycle) -> Floats:
    """A train peaks once a cycle."""
    return running_max(train, round(1.3 * cycle.period_s * SFREQ))


def _times_s(span: Span) -> Floats:
    return np.arange(round(span.start_s * SFREQ), round(span.stop_s * SFREQ)) / SFREQ


def _curve(name: str, pieces: Sequence[tuple[Floats, Floats]]) -> Curve:
    """With a break after each piece."""
    times = [np.append(times_s, times_s[-1:]) for times_s, _ in pieces if times_s.size]
    values = [np.append(values, np.nan) for _, values in pieces if values.size]
    return Curve(name, np.concatenate([np.empty(0), *times]), np.concatenate([np.empty(0), *values]))
