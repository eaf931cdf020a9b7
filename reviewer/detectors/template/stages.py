"""The steps of the template detector, as functions on arrays at the templates' rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.detectors.parameters import parameter
from reviewer.detectors.template.shapes import SFREQ, Template

WHOLE_HZ = (0.5, 35.0)
_MARGIN_HZ = 0.5
_ORDER = 18
_STOPBAND_DB = 50


@dataclass(frozen=True)
class TemplateParameters:
    derivation: str = parameter(
        "Fz-Pz", "Channel", "Fz-Pz does not depend on the recording's reference.", choices=("Fz-Pz", "Fz")
    )
    # Absences often begin faster than the paper's 4 Hz.
    delta_top_hz: float = parameter(
        5.0, "Top of delta", "The templates are matched in the band from 0.5 Hz to here.", unit="Hz", limits=(3, 7)
    )
    correlation: float = parameter(
        0.75,
        "Correlation",
        "An event lasts while the best template matches this well. At 0, mean over maximum alone sets its bounds.",
        limits=(0, 1),
    )
    window_s: float = parameter(2.0, "Window", "The window of mean over maximum.", unit="s", limits=(1, 8))
    steadiness: float = parameter(
        0.5,
        "Mean over maximum",
        "What the cross-correlation must reach in some window. An even rhythm gives 0.64, a single wave far less.",
        limits=(0, 1),
    )
    spike_locking: float = parameter(
        0.15,
        "Spike locking",
        "How closely fast activity must keep step with the slow waves. At 0, rhythmic delta is marked too.",
        limits=(0, 1),
    )
    least_uv: float = parameter(
        5.0, "Least amplitude", "Delta of a smaller root mean square is passed over.", unit="µV", limits=(0.1, 500)
    )
    shortest_s: float = parameter(2.0, "Shortest event", "Shorter events are dropped.", unit="s", limits=(1, 60))


class Matching(NamedTuple):
    """How the best template fits at each sample. NaN where the EEG is missing."""

    correlation: Floats
    steadiness: Floats
    """Mean over maximum of the size of its cross-correlation."""
    amplitude_uv: Floats
    template: Floats
    """Its index."""


def bands_hz(parameters: TemplateParameters) -> dict[str, tuple[float, float]]:
    top_hz = parameters.delta_top_hz
    return {"Delta": (0.5, top_hz), "Theta": (top_hz, 8.0), "Alpha": (8.0, 13.0), "Beta": (13.0, 35.0)}


def band_gain(bins_hz: Floats, band_hz: tuple[float, float] | None = None) -> Floats:
    """The noise filter, followed by a band's own filter with its margins. Applied without shifting the phase."""
    gain = _chebyshev_gain(bins_hz, *WHOLE_HZ)
    if band_hz:
        gain *= _chebyshev_gain(bins_hz, band_hz[0] - _MARGIN_HZ, band_hz[1] + _MARGIN_HZ)
    # The stopband lets 0.3% through, which of an amplifier's offset can be more than the EEG.
    return np.where(bins_hz > 0, gain, 0.0)


def kernels_of(templates: Sequence[Template], parameters: TemplateParameters) -> list[Template]:
    """Each template's delta band, with no mean and of unit length."""
    length = 32 * SFREQ
    gain = band_gain(np.fft.rfftfreq(length, 1 / SFREQ), bands_hz(parameters)["Delta"])
    kernels = []
    for template in templates:
        samples = template.samples
        delta = np.fft.irfft(np.fft.rfft(samples - samples.mean(), length) * gain)[: samples.size]
        delta -= delta.mean()
        kernels.append(Template(template.frequency_hz, delta / max(float(np.linalg.norm(delta)), 1e-30)))
    return kernels


def match(delta_uv: Floats, kernels: Sequence[Template], window_s: float) -> Matching:
    """Values belong to the sample under the middle of the template, and of the window."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    known = np.isfinite(delta_uv)
    delta = np.where(known, delta_uv, 0).astype(float)
    squares = delta**2
    window = round(window_s * SFREQ)
    best = np.zeros((len(Matching._fields), delta.size))
    for index, kernel in enumerate(kernels):
        size = kernel.samples.size
        half_cycle = round(SFREQ / kernel.frequency_hz / 2) + 2
        cross = np.abs(np.correlate(np.pad(delta, (size // 2, (size - 1) // 2)), kernel.samples))
        variance = (
            uniform_filter1d(squares, size, mode="constant") - uniform_filter1d(delta, size, mode="constant") ** 2
        )
        amplitude_uv = np.sqrt(np.maximum(variance, 1e-4))
        # Template and EEG are in step twice a cycle, counting either sign; the peaks are what matters.
        correlation = maximum_filter1d(cross / (amplitude_uv * np.sqrt(size)), half_cycle)
        steadiness = uniform_filter1d(cross, window) / np.maximum(maximum_filter1d(cross, window), 1e-3)
        better = correlation > best[0]
        for row, values in zip(best, (correlation, steadiness, amplitude_uv, index), strict=True):
            np.copyto(row, values, where=better)
    best[:, ~known] = np.nan
    return Matching(*best)


def steady(matching: Matching, parameters: TemplateParameters) -> Booleans:
    return (matching.steadiness >= parameters.steadiness) & (matching.amplitude_uv >= parameters.least_uv)


def matched(matching: Matching, parameters: TemplateParameters) -> Booleans:
    """The samples that make up candidates."""
    from scipy.ndimage import maximum_filter1d

    if parameters.correlation:
        return (matching.correlation >= parameters.correlation) & (matching.amplitude_uv >= parameters.least_uv)
    alerted: Booleans = maximum_filter1d(steady(matching, parameters), round(parameters.window_s * SFREQ))
    return alerted & np.isfinite(matching.steadiness)


def spike_locking(delta_uv: Floats, fast_uv: Floats) -> float:
    """1 when all the fast activity's energy falls on one phase of the slow wave, and 0 when it is spread evenly."""
    from scipy.signal import hilbert

    energy = fast_uv.astype(float) ** 2
    turns = np.exp(1j * np.angle(hilbert(delta_uv - delta_uv.mean())))
    return float(abs(energy @ (turns - turns.mean())) / max(energy.sum(), 1e-9))


def _chebyshev_gain(bins_hz: Floats, low_hz: float, high_hz: float) -> Floats:
    from scipy.signal import sosfreqz

    gain: Floats = np.abs(sosfreqz(_sections(low_hz, high_hz), bins_hz, fs=SFREQ)[1])
    return gain


@lru_cache(maxsize=32)
def _sections(low_hz: float, high_hz: float) -> Floats:
    from scipy.signal import cheby2

    edges_hz, kind = ((low_hz, high_hz), "bandpass") if low_hz > 0 else (high_hz, "lowpass")
    sections: Floats = cheby2(_ORDER, _STOPBAND_DB, edges_hz, kind, fs=SFREQ, output="sos")
    return sections
