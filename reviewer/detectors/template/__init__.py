"""Bica et al.: the delta band of a frontal channel is cross-correlated with spike-wave templates."""

from functools import partial

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.clock import duration_text
from reviewer.detectors.channel_choice import Choice, choose_one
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
from reviewer.detectors.template.shapes import (
    SFREQ,
    SHORTEST_S,
    Template,
    dominant_hz,
    templates_in,
    typical_template,
)
from reviewer.detectors.template.stages import (
    Matching,
    TemplateParameters,
    band_gain,
    bands_hz,
    kernels_of,
    match,
    matched,
    spike_locking,
    steady,
)
from reviewer.dsp.conditioning import Conditioner
from reviewer.dsp.tiles import Tiles
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_LOWEST_SFREQ = 50.0
_RINGING_S = 16
_BLOCK = 96 * SFREQ
_REACH = 6 * SFREQ
"""Half of the longest template and half of the longest window fit in here."""
BRIDGE_S = 0.5
_BRIEFEST_CANDIDATE_S = 1.0
"""Any EEG matches a template for a moment; such moments are not worth listing."""
FAST_HZ = (8.0, 35.0)
_LONGEST_SOURCE_S = 30.0
_WIDEST_LOOK_S = 600.0
_DEFAULTS = TemplateParameters()


class TemplateScan(Scan):
    settle_s = BRIDGE_S + _BRIEFEST_CANDIDATE_S

    def __init__(self, recording: Recording, parameters: TemplateParameters, fitted: Fitted | None = None) -> None:
        self._recording = recording
        self._parameters = parameters
        self._kernels = kernels_of(templates_in(fitted), parameters)
        choice = choose_channel(recording, parameters)
        self.notes = choice.notes
        self._name = choice.derivations[0].name
        self._bands = {name: band_reader(recording, choice, band_hz) for name, band_hz in bands_hz(parameters).items()}
        self._delta = self._bands["Delta"]
        self._fast = band_reader(recording, choice, FAST_HZ)
        self._matching = Tiles(self._compute_matching, _BLOCK, keep=16)

    def matching(self, segment: Span, wanted: range) -> Matching:
        """By sample index at the templates' rate. It depends on no threshold."""
        return Matching(*self._matching.read_recorded(segment, wanted, len(Matching._fields), SFREQ))

    def candidates(self, segment: Span, window: Span) -> list[Event]:
        wanted = self._delta.samples_in(window)
        return [
            self._judged(segment, window, wanted[first:stop])
            for first, stop in runs_of(self._matched(segment, wanted), round(BRIDGE_S * SFREQ))
            if stop - first >= _BRIEFEST_CANDIDATE_S * SFREQ
        ]

    def evidence(self, window: Span) -> Evidence:
        parameters = self._parameters
        names = ("Best template", "Mean over maximum", *self._bands)
        pieces: list[Floats] = [np.empty((1 + len(names), 0))]
        matches: list[Span] = []
        steady_spans: list[Span] = []
        dropped: list[Event] = []
        for segment in self._recording.segments_in(window):
            wanted = self._delta.samples_in(window.clipped(segment))
            matching = self.matching(segment, wanted)
            bands = [band.read(segment, wanted)[0] for band in self._bands.values()]
            times_s = np.arange(wanted.start, wanted.stop) / SFREQ
            pieces.append(np.stack([times_s, matching.correlation, matching.steadiness, *bands]))
            if segment.stop_s < min(window.stop_s, self._recording.duration_s):
                pieces.append(np.array([[segment.stop_s], *[[np.nan]] * len(names)]))
            matches += _spans(self._matched(segment, wanted), wanted)
            steady_spans += _spans(steady(matching, parameters), wanted)
            dropped += [event for event in self._whole_candidates(segment, window) if event.dropped_by]
        times_s, *rows = np.concatenate(pieces, axis=1)
        curves = tuple(Curve(name, times_s, values) for name, values in zip(names, rows, strict=True))
        lanes = (
            Lane("Correlation", curves[:1], parameters.correlation or None, (0.0, 1.0), active=tuple(matches)),
            Lane("Mean / max", curves[1:2], parameters.steadiness, (0.0, 0.7), active=tuple(steady_spans)),
            Lane("Delta, theta", curves[2:4]),
            Lane("Alpha, beta", curves[4:]),
        )
        return Evidence(lanes, tuple(dropped))

    def _compute_matching(self, segment: Span, wanted: range) -> Floats:
        delta_uv = self._delta.read(segment, range(wanted.start - _REACH, wanted.stop + _REACH))[0]
        matching = match(delta_uv, self._kernels, self._parameters.window_s)
        return np.array(matching, np.float32)[:, _REACH:-_REACH]

    def _matched(self, segment: Span, wanted: range) -> Booleans:
        around = self.matching(segment, range(wanted.start - _REACH, wanted.stop + _REACH))
        return matched(around, self._parameters)[_REACH:-_REACH]

    def _whole_candidates(self, segment: Span, window: Span) -> list[Event]:
        """Those that touch `window`, followed to their ends, so that they are judged as in the detection."""
        margin_s = 2 * self.settle_s
        while True:
            around = window.padded(margin_s).clipped(segment)
            events = [event for event in self.candidates(segment, around) if event.span.overlap_s(window)]
            reaches = [event.span.padded(self.settle_s).clipped(segment) for event in events]
            if margin_s > _WIDEST_LOOK_S or all(reach == reach.clipped(around) for reach in reaches):
                return events
            margin_s *= 4

    def _judged(self, segment: Span, window: Span, run: range) -> Event:
        parameters = self._parameters
        span = Span(run.start / SFREQ, run.stop / SFREQ).clipped(window)
        matching = self.matching(segment, run)
        delta_uv, fast_uv = (np.nan_to_num(band.read(segment, run)[0]) for band in (self._delta, self._fast))
        correlation = float(np.nanmean(matching.correlation))
        steadiness = float(np.nanmax(matching.steadiness))
        locking = spike_locking(delta_uv, fast_uv)
        frequency_hz = dominant_hz(delta_uv)
        checks = {
            f"shorter than {parameters.shortest_s:g} s": span.duration_s >= parameters.shortest_s,
            "uneven rhythm": steadiness >= parameters.steadiness,
            "no spikes in step with the waves": locking >= parameters.spike_locking,
        }
        reason = (
            f"For {duration_text(span.duration_s)}, slow waves at {frequency_hz:.1f} Hz in {self._name} matched a "
            f"spike-wave template with a correlation of {_measured(correlation, parameters.correlation)}. "
            f"Their evenness, as mean over maximum, reached {_measured(steadiness, parameters.steadiness)}, "
            f"and the locking of spikes to them was {_measured(locking, parameters.spike_locking)}."
        )
        return Event(
            span,
            ABSENCE,
            score=min(1.0, correlation * (0.5 + min(locking, 0.5)) * span.duration_s / (span.duration_s + 0.5)),
            channels=(self._name,),
            reason=reason,
            frequency_hz=frequency_hz,
            dropped_by=next((failure for failure, passed in checks.items() if not passed), ""),
        )


def template_from(recording: Recording, span: Span, parameters: TemplateParameters = _DEFAULTS) -> Template:
    """The most typical four complexes of a selection or a mark. `fitted_from` turns templates into a model's data."""
    segment = max(recording.segments, key=span.overlap_s)
    span = span.clipped(segment)
    if span.duration_s < SHORTEST_S:
        raise ReviewerError(f"a template needs at least {SHORTEST_S:g} s of recorded EEG, about three complexes")
    choice = choose_channel(recording, parameters)
    bands = [band_reader(recording, choice, band_hz) for band_hz in (None, bands_hz(parameters)["Delta"])]
    wanted = bands[0].samples_in(Span(span.start_s, min(span.stop_s, span.start_s + _LONGEST_SOURCE_S)))
    samples_uv, delta_uv = (band.read(segment, wanted)[0] for band in bands)
    first, stop = max(runs_of(np.isfinite(delta_uv)), key=lambda run: run[1] - run[0], default=(0, 0))
    if stop - first < SHORTEST_S * SFREQ or delta_uv[first:stop].std() < parameters.least_uv:
        raise ReviewerError(f"{choice.derivations[0].name} has no slow waves here to make a template from")
    return typical_template(samples_uv[first:stop], delta_uv[first:stop])


def choose_channel(recording: Recording, parameters: TemplateParameters) -> Choice:
    return choose_one(recording.channels, parameters.derivation, detector="template", lowest_sfreq=_LOWEST_SFREQ)


def band_reader(recording: Recording, choice: Choice, band_hz: tuple[float, float] | None) -> Conditioner:
    return Conditioner(recording, choice.derivations, SFREQ, partial(band_gain, band_hz=band_hz), _RINGING_S)


def _spans(mask: Booleans, wanted: range) -> list[Span]:
    return [Span((wanted.start + first) / SFREQ, (wanted.start + stop) / SFREQ) for first, stop in runs_of(mask)]


def _measured(value: float, threshold: float) -> str:
    return f"{value:.2f} (threshold {threshold:g})" if threshold else f"{value:.2f}"


DETECTOR = Detector(
    name="template",
    title="Template correlation",
    summary="Marks where the slow waves of one frontal channel keep matching a spike-wave template.",
    version=1,
    presets={
        DEFAULT_PRESET: _DEFAULTS,
        PUBLISHED_PRESET: TemplateParameters(
            derivation="Fz", delta_top_hz=4.0, correlation=0.0, steadiness=0.55, spike_locking=0.0, shortest_s=1.0
        ),
    },
    scan=TemplateScan,
    refit="reviewer.learning.refits.template:TemplateRefit",
    question="Did template find spike-wave in this recording?",
)
