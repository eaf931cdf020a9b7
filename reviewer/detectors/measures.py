"""What is measured of any mark, whether a detector or a person drew it."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.background import FLAT_UV
from reviewer.detectors.channel_choice import usable_channels
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import first_peak, likeness_by_lag
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.spectral import bridged, fast_length
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.spans import Span

_PIECE_S, _MARGIN_S, _SHORTEST_S = 2.0, 1.0, 0.05
_MIDDLE_PIECES = 3
_RANGE_HZ = (1.0, 12.0)
_LEAST_LIKENESS = 0.45
_RHYTHM_SFREQ = 64


@dataclass(frozen=True)
class EventMeasures:
    duration_s: float
    onset_hz: float | None = None
    """Cycles a second in the first 2 s. None where nothing repeats."""
    end_hz: float | None = None
    """The same in the last 2 s."""
    amplitude_uv: float | None = None
    """Peak to peak in `channel`: of the median cycle, or the largest swing where nothing repeats."""
    channel: str | None = None
    """The label of the good EEG channel, as recorded, with the largest amplitude."""


@dataclass(frozen=True)
class _Piece:
    samples_uv: Floats
    frequency_hz: float | None
    likeness: Floats
    """Of each channel, at that frequency."""


def measure_event(recording: Recording, span: Span) -> EventMeasures:
    """Reads at most seven pieces of 2 s, however long the span is. Gaps and the recording's ends are left out."""
    derivations = _good_channels(recording)
    parts = [(segment, span.clipped(segment)) for segment in recording.segments_in(span)]
    parts = [(segment, part) for segment, part in parts if part.duration_s >= _SHORTEST_S]
    if not (derivations and parts):
        return EventMeasures(span.duration_s)

    def piece(segment: Span, part: Span, offset_s: float) -> _Piece:
        start_s = part.start_s + min(max(0.0, offset_s), max(0.0, part.duration_s - _PIECE_S))
        return _read_piece(recording, derivations, segment, Span(start_s, start_s + _PIECE_S).clipped(part))

    last_s = parts[-1][1].duration_s - _PIECE_S
    first, last = piece(*parts[0], 0.0), piece(*parts[-1], last_s)
    # The very first and last cycles are often irregular.
    onset_hz = first.frequency_hz or piece(*parts[0], 1.0).frequency_hz
    end_hz = last.frequency_hz or piece(*parts[-1], last_s - 1.0).frequency_hz
    segment, longest = max(parts, key=lambda item: item[1].duration_s)
    count = min(_MIDDLE_PIECES, max(0, math.ceil(longest.duration_s / _PIECE_S) - 2))
    offsets_s = np.linspace(0, longest.duration_s - _PIECE_S, count + 2)[1:-1].tolist()
    pieces = [first, *(piece(segment, longest, offset_s) for offset_s in offsets_s), last]
    amplitudes_uv = _amplitudes_uv(pieces, derivations[0].sfreq)
    row = int(amplitudes_uv.argmax())
    if amplitudes_uv[row] < FLAT_UV:
        return EventMeasures(span.duration_s)
    return EventMeasures(span.duration_s, onset_hz, end_hz, float(amplitudes_uv[row]), derivations[row].name)


def _good_channels(recording: Recording) -> list[Derivation]:
    """Those at the commonest rate; only the named electrodes, where there are any."""
    channels = recording.channels
    good = list(usable_channels(channels))
    good = [index for index in good if channels[index].electrode] or good
    rates = Counter(channels[index].sfreq for index in good)
    sfreq = max(rates, key=lambda rate: (rates[rate], rate), default=0.0)
    return [Derivation.of_channel(channels, index) for index in good if channels[index].sfreq == sfreq]


def _read_piece(recording: Recording, derivations: list[Derivation], segment: Span, window: Span) -> _Piece:
    sfreq = derivations[0].sfreq
    margin = math.ceil(_MARGIN_S * sfreq)
    count = max(1, round(window.duration_s * sfreq))
    first, length = first_sample_at(window.start_s, sfreq) - margin, fast_length(count + 2 * margin)
    whole = bridged(read_extended(recording, derivations, segment, range(first, first + length), mode="reflect"))
    whole = whole - whole[:, :1] - (whole[:, -1:] - whole[:, :1]) * np.linspace(0, 1, length)
    bins_hz = np.fft.rfftfreq(length, 1 / sfreq)
    gain = butterworth_gain(bins_hz, 2, low_hz=0.7) * butterworth_gain(bins_hz, 4, high_hz=70)
    for mains_hz in (50, 60):
        gain *= 1 - np.exp(-(((bins_hz - mains_hz) / 1.5) ** 4))
    spectrum = np.fft.rfft(whole.astype(np.float32))
    samples_uv = np.fft.irfft(spectrum * gain.astype(np.float32), length)[:, margin : margin + count]
    points = fast_length(math.ceil(length / sfreq * _RHYTHM_SFREQ))
    smooth = np.fft.irfft(spectrum * butterworth_gain(bins_hz, 2, low_hz=1.5, high_hz=12).astype(np.float32), points)
    inside = slice(margin * points // length, (margin + count) * points // length)
    return _Piece(samples_uv, *_rhythm(smooth[:, inside], sfreq * points / length))


def _rhythm(samples: Floats, sfreq: float) -> tuple[float | None, Floats]:
    """By the stronger half of the channels, each with one vote."""
    nothing = None, np.zeros(len(samples))
    least_lag, most_lag = int(sfreq / _RANGE_HZ[1]), min(math.ceil(sfreq / _RANGE_HZ[0]) + 2, samples.shape[1] // 2 + 2)
    if most_lag < least_lag + 4:
        return nothing
    likeness = likeness_by_lag(samples, most_lag)
    stronger = np.argsort(-samples.std(axis=1))[: math.ceil(len(samples) / 2)]
    peak = first_peak(likeness[stronger].mean(axis=0), least_lag)
    if peak is None or peak[0] < _LEAST_LIKENESS:
        return nothing
    return round(sfreq / peak[1], 2), likeness[:, round(peak[1])]


def _amplitudes_uv(pieces: list[_Piece], sfreq: float) -> Floats:
    """By channel. One that does not share the event's rhythm, such as a loose electrode, reads 0."""
    swings = []
    for piece in pieces:
        if piece.frequency_hz:
            cycle = max(1, round(sfreq / piece.frequency_hz))
            whole = piece.samples_uv[:, : piece.samples_uv.shape[1] // cycle * cycle]
            swings.append(np.ptp(whole.reshape(len(whole), -1, cycle), axis=2))
    if not swings:
        return np.asarray(np.max([np.ptp(piece.samples_uv, axis=1) for piece in pieces], axis=0))
    likeness = np.sum([piece.likeness for piece in pieces], axis=0)
    return np.where(likeness >= likeness.max() / 2, np.median(np.hstack(swings), axis=1), 0.0)
