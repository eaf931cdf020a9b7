"""The wavelet detector bound to a recording."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Curve, Event, Evidence, Fitted, Lane, Scan
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.wavelet.checks import candidates_in, envelopes, united
from reviewer.detectors.wavelet.powers import RATE, PowerReader, Powers
from reviewer.detectors.wavelet.settings import WaveletParameters
from reviewer.recording.recording import Recording
from reviewer.spans import Span, merged

# A page shows the verdict on the whole of a candidate that runs off it.
_CONTEXT_S = 30.0


class WaveletScan(Scan):
    def __init__(self, recording: Recording, parameters: WaveletParameters, _fitted: Fitted | None = None) -> None:
        self._recording = recording
        self._parameters = parameters
        frequencies_hz = (parameters.low_hz, parameters.high_hz, parameters.spike_hz)
        self._reader = PowerReader(recording, frequencies_hz, parameters.variance_from)
        self.notes = self._reader.notes
        # An envelope too short to be a candidate may be the start of one that the window cuts.
        self.settle_s = max(self.settle_s, parameters.shortest_s + 2 * parameters.bridge_s + 2)

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        found = [event for powers in self._reader.read(segment, window) for event in self._in(powers, window)]
        return united(found, self._parameters.bridge_s)

    def evidence(self, window: Span) -> Evidence:
        parameters = self._parameters
        shown: list[list[Powers]] = []
        dropped: list[Event] = []
        for segment in self._recording.segments_in(window):
            shown.append(self._reader.read(segment, window.padded(1 / RATE).clipped(segment)))
            around = self.candidates(segment, window.padded(_CONTEXT_S).clipped(segment))
            dropped += [event for event in around if event.dropped_by and event.span.overlap_s(window)]
        every = [powers for derivations in shown for powers in derivations]
        envelope = merged(powers.span_of(points) for powers in every for points in envelopes(powers, parameters))
        spikes = merged(
            powers.span_of(slice(*run))
            for powers in every
            for run in runs_of(powers.by_hz[parameters.spike_hz] > parameters.spike_threshold)
        )
        slow_curves = (_power_curve(shown, parameters.low_hz), _power_curve(shown, parameters.high_hz))
        spike_curves = (_power_curve(shown, parameters.spike_hz),)
        lanes = [
            Lane("Slow waves", slow_curves, parameters.slow_threshold, logarithmic=True, active=tuple(envelope)),
            Lane("Spikes", spike_curves, parameters.spike_threshold, logarithmic=True, active=tuple(spikes)),
        ]
        if parameters.rhythm:
            rhythm = _curve(shown, "Likeness of cycles", lambda powers: powers.rhythm)
            lanes.append(Lane("Rhythm", (rhythm,), parameters.rhythm, limits=(0.0, 1.0)))
        return Evidence(tuple(lanes), tuple(dropped))

    def _in(self, powers: Powers, window: Span) -> list[Event]:
        return [replace(event, span=event.span.clipped(window)) for event in candidates_in(powers, self._parameters)]


def _power_curve(shown: list[list[Powers]], frequency_hz: float) -> Curve:
    return _curve(shown, f"{frequency_hz:g} Hz", lambda powers: powers.by_hz[frequency_hz])


def _curve(shown: list[list[Powers]], name: str, series_of: Callable[[Powers], Floats]) -> Curve:
    """The stronger derivation at each moment, as either can pass the threshold."""
    times: list[Floats] = [np.empty(0)]
    values: list[Floats] = [np.empty(0)]
    for derivations in shown:
        series = np.fmax.reduce([series_of(powers) for powers in derivations])
        times.append((derivations[0].first + np.arange(series.size + 1)) / RATE)
        values.append(np.append(series, np.nan))
    return Curve(name, np.concatenate(times)[:-1], np.concatenate(values)[:-1])
