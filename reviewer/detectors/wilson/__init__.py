"""Fatma et al. 2016: the normalised Wilson amplitude rises in several channels at once."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.clock import duration_text
from reviewer.detectors.channel_choice import usable_channels
from reviewer.detectors.contract import (
    DEFAULT_PRESET,
    PUBLISHED_PRESET,
    Curve,
    Detector,
    Event,
    Evidence,
    Fitted,
    Lane,
    Scan,
)
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.wilson.rhythm import MARGIN_S, failed_check, leading, rhythm_by_epoch, rhythm_of
from reviewer.detectors.wilson.stages import (
    OPENING_S,
    WilsonParameters,
    amplitudes_of,
    deciding_ratios,
    ratios_of,
    seizure_epochs,
)
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.tiles import Tiles
from reviewer.errors import ReviewerError
from reviewer.kinds import OTHER_SEIZURE
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_LOWEST_SFREQ = 50.0
_MAINS_HZ = (50.0, 60.0)
_NOTCH_WIDTH_HZ = 2.0
_AMPLITUDE_BLOCK_S = 120
_RATIO_BLOCK_S = 600
_RHYTHM_BLOCK_S = 12
_FURTHEST_S = 1800


class WilsonScan(Scan):
    """Epoch `i` is the second from `i` to `i + 1` on the recording's clock."""

    def __init__(self, recording: Recording, parameters: WilsonParameters, _fitted: Fitted | None = None) -> None:
        channels = recording.channels
        derivations = [Derivation.of_channel(channels, index) for index in usable_channels(channels, _LOWEST_SFREQ)]
        if not derivations:
            raise ReviewerError(
                f"wilson needs a good EEG channel at {_LOWEST_SFREQ:g} Hz or more; this recording has none"
            )
        self.names = tuple(derivation.name for derivation in derivations)
        self.notes = _notes(recording, len(derivations), parameters)
        self.settle_s = parameters.bridge_s + 2.0
        self._recording = recording
        self._parameters = parameters
        sfreq = 128 if parameters.low_pass_hz <= 35 else 256
        self._signal = Conditioner(recording, derivations, sfreq, self._gain, margin_s=4)
        self._amplitudes = Tiles(self._compute_amplitudes, _AMPLITUDE_BLOCK_S, keep=128)
        self._rows = len(derivations)
        self._ratios = Tiles(self._compute_ratios, _RATIO_BLOCK_S, keep=32)
        self._rhythms = Tiles(self._compute_rhythms, _RHYTHM_BLOCK_S, keep=256)
        self._judge = lru_cache(maxsize=64)(self._with_rhythm)

    def amplitudes(self, segment: Span, epochs: range) -> Floats:
        """One row for each of `names`. They depend on no threshold."""
        return self._amplitudes.read_recorded(segment, epochs, self._rows, 1)

    def ratios(self, segment: Span, epochs: range) -> Floats:
        return self._ratios.read_recorded(segment, epochs, self._rows, 1)

    def rhythms(self, segment: Span, epochs: range) -> Floats:
        """As `rhythm_by_epoch`."""
        return self._rhythms.read(segment, epochs)

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        epochs = epochs_in(window)
        if self._parameters.least_rhythm:
            epochs = self._to_whole_events(segment, epochs)
        events = events_from(self.ratios(segment, epochs), epochs.start, self.names, self._parameters)
        events = [self._judge(segment, event) for event in events if event.span.overlap_s(window)]
        return [replace(event, span=event.span.clipped(window)) for event in events]

    def evidence(self, window: Span) -> Evidence:
        parameters = self._parameters
        steps: list[Floats] = [np.empty((3, 0))]
        active: list[Span] = []
        judged: list[Event] = []
        for segment in self._recording.segments_in(window):
            epochs = epochs_in(window.clipped(segment))
            ratios = self.ratios(segment, epochs)
            deciding = deciding_ratios(ratios, parameters.channels)
            raised = np.where(np.isnan(deciding), np.nan, (ratios >= parameters.ratio).sum(axis=0))
            edges_s = np.arange(epochs.start, epochs.stop + 1).clip(*segment).repeat(2)[1:-1]
            steps += [np.stack([edges_s, deciding.repeat(2), raised.repeat(2)])]
            steps += [np.array([[edges_s[-1]], [np.nan], [np.nan]])] if epochs else []
            active += [
                Span(epochs.start + first, epochs.start + stop).clipped(segment)
                for first, stop in runs_of(deciding >= parameters.ratio)
            ]
            around = window.padded(parameters.shortest_s + self.settle_s).clipped(segment)
            judged += [event for event in self.candidates(segment, around) if event.span.overlap_s(window)]
        times_s, deciding, raised = np.concatenate(steps, axis=1)
        needed = min(parameters.channels, len(self.names))
        ratio = Curve(f"Reached by {_channels(needed)}", times_s, deciding)
        count = Curve(f"At {parameters.ratio:g} times or more", times_s, raised)
        lanes = (
            Lane("Ratio", (ratio,), parameters.ratio, (0.3, 20.0), logarithmic=True, active=tuple(active)),
            Lane("Channels", (count,), needed, (0.0, len(self.names)), active=tuple(active)),
        )
        rhythm = (self._rhythm_lane(window, judged),) if parameters.least_rhythm else ()
        return Evidence((*lanes, *rhythm), tuple(event for event in judged if event.dropped_by))

    def _rhythm_lane(self, window: Span, events: list[Event]) -> Lane:
        """Only events are measured, each in its own channels."""
        steps: list[Floats] = [np.empty((2, 0))]
        for event in events:
            likeness, _ = self._leading(self._recording.segments_in(event.span)[0], event)
            epochs = epochs_in(event.span)
            edges_s = np.arange(epochs.start, epochs.stop + 1).clip(*event.span).repeat(2)[1:]
            steps.append(np.stack([edges_s, np.append(likeness.repeat(2), np.nan)]))
        curve = Curve("Likeness of cycles", *np.concatenate(steps, axis=1))
        proposed = tuple(event.span.clipped(window) for event in events if not event.dropped_by)
        return Lane("Rhythm", (curve,), self._parameters.least_rhythm, (0.0, 1.0), active=proposed)

    def _to_whole_events(self, segment: Span, epochs: range) -> range:
        """Widens `epochs` to the ends of the events that run off them, whose rhythm may lie anywhere."""
        reach = self._parameters.bridge_s + 1

        def is_raised(first: int) -> bool:
            return bool(seizure_epochs(self.ratios(segment, range(first, first + reach + 1)), self._parameters).any())

        first, stop = epochs.start, epochs.stop
        while first > epochs.start - _FURTHEST_S and is_raised(first - 1):
            first -= _RHYTHM_BLOCK_S
        while stop < epochs.stop + _FURTHEST_S and is_raised(stop - reach):
            stop += _RHYTHM_BLOCK_S
        return range(first, stop)

    def _leading(self, segment: Span, event: Event) -> tuple[Floats, Floats]:
        return leading(self.rhythms(segment, epochs_in(event.span)), np.isin(self.names, event.channels))

    def _with_rhythm(self, segment: Span, event: Event) -> Event:
        least = self._parameters.least_rhythm
        if not least or event.dropped_by:
            return replace(event, reason=f"{event.reason} Movement and muscle can do this too.")
        rhythm = rhythm_of(*self._leading(segment, event))
        rates = "-".join(dict.fromkeys(f"{hz:.0f}" for hz in (rhythm.slowest_hz, rhythm.fastest_hz)))
        finding = f"Its cycles, at {rates} Hz, are up to {rhythm.likeness:.2f} alike ({least:g} needed)."
        return replace(event, reason=f"{event.reason} {finding}", dropped_by=failed_check(rhythm, least))

    def _compute_rhythms(self, segment: Span, epochs: range) -> Floats:
        sfreq = self._signal.sfreq
        wanted = range((epochs.start - MARGIN_S) * sfreq, (epochs.stop + MARGIN_S) * sfreq)
        return rhythm_by_epoch(self._signal.read(segment, wanted), sfreq)

    def _gain(self, bins_hz: Floats) -> Floats:
        gain = butterworth_gain(bins_hz, 6, high_hz=self._parameters.low_pass_hz)
        for mains_hz in _MAINS_HZ:
            distance = np.abs(bins_hz**2 - mains_hz**2)
            gain *= distance**2 / (distance**2 + (bins_hz * _NOTCH_WIDTH_HZ) ** 2)
        return gain

    def _compute_amplitudes(self, segment: Span, epochs: range) -> Floats:
        sfreq = self._signal.sfreq
        return amplitudes_of(self._signal.read(segment, range(epochs.start * sfreq - 1, epochs.stop * sfreq)), sfreq)

    def _compute_ratios(self, segment: Span, epochs: range) -> Floats:
        """Starts as far back as a held background can reach, so that any page is computed without those before it."""
        parameters = self._parameters
        run_in = parameters.hold_s + parameters.guard_s + parameters.background_s + OPENING_S
        ratios = ratios_of(self.amplitudes(segment, range(epochs.start - run_in, epochs.stop + OPENING_S)), parameters)
        return ratios[:, run_in:-OPENING_S]


def epochs_in(window: Span) -> range:
    return range(math.floor(window.start_s), math.ceil(window.stop_s))


def events_from(ratios: Floats, first_epoch: int, names: tuple[str, ...], parameters: WilsonParameters) -> list[Event]:
    """Proposed and dropped candidates, from the ratios of the channels `names`."""
    events = []
    seizure = seizure_epochs(ratios, parameters)
    for first, stop in runs_of(seizure, parameters.bridge_s):
        inside = ratios[:, first:stop][:, seizure[first:stop]]
        needed, involved = taking_part(inside, parameters.channels, parameters.ratio)
        ratio = float(np.median(deciding_ratios(inside, parameters.channels)))
        length_s = stop - first
        reason = (
            f"For {duration_text(length_s)}, the EEG in at least {_channels(needed)} rose and fell about {ratio:.1f} "
            f"times as much as in the background before it (threshold {parameters.ratio:g})."
        )
        events.append(
            Event(
                Span(float(first_epoch + first), float(first_epoch + stop)),
                OTHER_SEIZURE,
                score=(1 - 1 / ratio) * length_s / (length_s + 3),
                channels=tuple(name for name, used in zip(names, involved, strict=True) if used),
                reason=reason,
                dropped_by=f"shorter than {parameters.shortest_s:g} s" if length_s < parameters.shortest_s else "",
            )
        )
    return events


def taking_part(ratios: Floats, channels: int, ratio: float) -> tuple[int, Booleans]:
    """From the ratios of an event's seizure seconds: how many channels had to reach `ratio`, and which took part."""
    needed = min(channels, int(np.isfinite(ratios).sum(axis=0).min()))
    shares = (ratios >= ratio).mean(axis=1)
    return needed, shares >= min(0.5, np.sort(shares)[-needed])


def _channels(count: int) -> str:
    return "1 channel" if count == 1 else f"{count} channels"


def _notes(recording: Recording, channel_count: int, parameters: WilsonParameters) -> tuple[str, ...]:
    notes = []
    if channel_count < parameters.channels:
        notes.append(
            f"With only {_channels(channel_count)} of EEG in place of {parameters.channels}, expect more false marks."
        )
    if recording.recorded_s < parameters.background_s + parameters.guard_s:
        notes.append("The recording is too short to show the background, so a seizure that fills it would be missed.")
    return tuple(notes)


DETECTOR = Detector(
    name="wilson",
    title="Wilson amplitude",
    summary="Marks where several channels become rhythmic, and much more active than their background. "
    "For long seizures of any type.",
    version=2,
    presets={
        DEFAULT_PRESET: WilsonParameters(),
        PUBLISHED_PRESET: WilsonParameters(low_pass_hz=100.0, bridge_s=0, shortest_s=0.0, least_rhythm=0.0),
    },
    scan=WilsonScan,
    refit="reviewer.learning.refits.wilson:WilsonRefit",
)
