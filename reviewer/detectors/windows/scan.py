"""From a classifier's verdict on each window to events."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Floats
from reviewer.clock import duration_text
from reviewer.detectors.contract import Curve, Event, Evidence, Fitted, Lane, Scan
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.parameters import parameter
from reviewer.detectors.windows.classifiers import Classifier
from reviewer.detectors.windows.features import RHYTHM_FEATURES, WINDOW_S, WindowFeatures
from reviewer.dsp.tiles import Tiles
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE, SHORT_DISCHARGE
from reviewer.spans import Span

_CLEAR_STEP = 1.5
_BRIEFEST_S = 0.5


@dataclass(frozen=True)
class WindowParameters:
    threshold: float = parameter(
        0.0, "Decision threshold", "A window counts as seizure above this. Lower finds more.", limits=(-3.0, 3.0)
    )
    windows_in_row: int = parameter(
        2, "Windows in a row", "How many seizure windows must follow each other to make an event.", limits=(1, 20)
    )
    join_s: float = parameter(
        0.5, "Join within", "Seizure windows this close belong to one event.", unit="s", limits=(0.0, 10.0)
    )
    fit_edges: bool = parameter(
        True, "Fit edges", "Moves an event's ends from its windows' edges to where the signal grows and fades."
    )
    # 3 s, less the error of the edges.
    seizure_s: float = parameter(
        2.5, "Shortest seizure", "A shorter event is typed as a short discharge.", unit="s", limits=(0.0, 60.0)
    )
    most_uv: float = parameter(
        1500.0, "Largest voltage", "An event whose typical peak is higher is dropped. 0 turns this off.", unit="µV"
    )


class WindowScan(Scan):
    def __init__(self, windows: WindowFeatures, parameters: WindowParameters, fitted: Fitted | None) -> None:
        if fitted is None:
            raise ReviewerError("this detector needs a trained model, and this one holds none")
        self.notes = windows.notes
        self.settle_s = 2 * WINDOW_S + parameters.join_s + 1
        self._windows = windows
        self._parameters = parameters
        self._classifier = Classifier(fitted, windows.names)
        self._decisions = Tiles(self._decide, windows.tile, keep=64)

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        parameters = self._parameters
        numbers = self._windows.numbers_in(window.padded(WINDOW_S).clipped(segment))
        decisions = self._decisions.read(segment, numbers)
        if not decisions.size or np.isnan(decisions).any():
            name = self._windows.derivation.name
            self.notes = (*self._windows.notes, f"Not all of {name} was judged: parts are flat, missing or too short.")
        positive = decisions > parameters.threshold
        bridge = math.floor((WINDOW_S + parameters.join_s) / self._windows.step_s + 1e-6) - 1
        events = (self._judged(segment, window, numbers[first:stop]) for first, stop in runs_of(positive, bridge))
        return [event for event in events if event.span.duration_s > 0]

    def evidence(self, window: Span) -> Evidence:
        names, step_s, threshold = self._windows.names, self._windows.step_s, self._parameters.threshold
        pieces: list[Floats] = [np.empty((0, 2 + len(names)))]
        events: list[Event] = []
        for segment in self._windows.recording.segments_in(window):
            numbers = self._windows.numbers_in(window.padded(WINDOW_S).clipped(segment))
            centres_s = np.array(numbers) * step_s + WINDOW_S / 2
            features = self._windows.measure(segment, numbers).features
            pieces.append(np.column_stack([centres_s, self._decisions.read(segment, numbers), features]))
            pieces.append(np.array([[min(segment.stop_s, window.stop_s + WINDOW_S), *[np.nan] * (1 + len(names))]]))
            events += self.candidates(segment, window.padded(self.settle_s).clipped(segment))
        times_s, decisions, *columns = np.concatenate(pieces[:-1] or pieces).T
        curves = {name: Curve(name, times_s, values) for name, values in zip(names, columns, strict=True)}
        active = tuple(
            Span(float(times_s[first]), float(times_s[stop - 1])).padded(step_s / 2)
            for first, stop in runs_of(decisions > threshold)
        )
        curve = Curve(f"{self._classifier.name} on {self._windows.derivation.name}", times_s, decisions)
        lanes = [Lane("Decision", (curve,), threshold, (-5.0, 5.0), active=active), *self._lanes(window, curves)]
        if repetitions := tuple(curves[name] for name in RHYTHM_FEATURES[:2] if name in self._classifier.features):
            lanes[3:] = [Lane("Repetition", repetitions, limits=(0.0, 1.0))]
        dropped = tuple(event for event in events if event.dropped_by and event.span.overlap_s(window))
        return Evidence(tuple(lanes), dropped)

    @abstractmethod
    def _lanes(self, window: Span, curves: dict[str, Curve]) -> tuple[Lane, Lane, Lane]:
        """From the features by name. The last gives way to the rhythm features for a model that uses them."""

    def _decide(self, segment: Span, numbers: range) -> Floats:
        return self._classifier.decide(self._windows.measure(segment, numbers).features)

    def _judged(self, segment: Span, window: Span, run: range) -> Event:
        parameters, windows = self._parameters, self._windows
        decisions, measured = self._decisions.read(segment, run), windows.measure(segment, run)
        positive = decisions > parameters.threshold
        in_row = max(stop - first for first, stop in runs_of(positive))
        peak_uv, frequency_hz, typical = (
            float(np.median(values[positive])) for values in (measured.peaks_uv, measured.rhythms_hz, decisions)
        )
        span = Span(run[0] * windows.step_s, run[-1] * windows.step_s + WINDOW_S)
        if parameters.fit_edges:
            span = self._fitted(segment, span)
        checks = {
            f"fewer than {parameters.windows_in_row} windows in a row": in_row >= parameters.windows_in_row,
            f"over {parameters.most_uv:g} µV": not 0 < parameters.most_uv < peak_uv,
        }
        reason = (
            f"Over {duration_text(span.duration_s)} of {windows.derivation.name}, the {self._classifier.name} "
            f"classifier took {positive.sum()} of {len(run)} windows for seizure, {in_row} in a row "
            f"({parameters.windows_in_row} needed). Their median decision value was {typical:.2f} "
            f"(threshold {parameters.threshold:g}), with peaks of {peak_uv:.0f} µV."
        )
        weight_s = float((decisions[positive] - parameters.threshold).sum()) * windows.step_s
        return Event(
            Span(round(span.start_s, 6), round(span.stop_s, 6)).clipped(window),
            ABSENCE if span.duration_s >= parameters.seizure_s else SHORT_DISCHARGE,
            score=weight_s / (weight_s + 2),
            channels=(windows.derivation.name,),
            reason=reason,
            frequency_hz=round(frequency_hz, 2),
            dropped_by=next((failure for failure, passed in checks.items() if not passed), ""),
        )

    def _fitted(self, segment: Span, hull: Span) -> Span:
        sfreq = self._windows.sfreq
        wanted = range(*(round(time_s * sfreq) for time_s in hull.padded(WINDOW_S)))
        # Differences weigh the spikes above blinks and drift.
        lag = sfreq // 32
        samples_uv = self._windows.band_uv(segment, range(wanted.start - lag // 2, wanted.stop + lag // 2))
        power = (samples_uv[lag:] - samples_uv[:-lag]).astype(np.float64) ** 2
        late_s, early_s = (_rise(side, WINDOW_S * sfreq) / sfreq for side in (power, power[::-1]))
        fitted = Span(hull.start_s + late_s, hull.stop_s - early_s)
        return fitted if fitted.duration_s >= _BRIEFEST_S else hull


def _rise(power: Floats, width: int) -> int:
    """How far into the event's first `width` samples its power steps up; `power` has `width` more on each side.

    It is the likeliest change from the variance before the event to that inside it; 0 where there is no clear step.
    """
    before, first, inside = power[:width], power[width : 2 * width], power[width:-width][: 2 * width]
    before = before[np.isfinite(before)]
    if not before.size:
        return 0
    high = float(np.nanmean(inside))
    low = max(float(before.mean()), high / 100)
    if high < _CLEAR_STEP * low:
        return 0
    level = math.log(high / low) / (1 / low - 1 / high)
    return int(np.argmin(np.cumsum(np.minimum(first, 4 * level) - level)))
