"""Moves a rhythmic stretch's edges to its first spike and to the end of its last wave."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.detectors.spikewave.frames import SFREQ, complex_gain
from reviewer.detectors.spikewave.stretch import Stretch
from reviewer.spans import Span

REACH_S = 1.25
"""How far an edge may move outward: the first cycles are often too irregular to count as rhythm."""

_SPIKE_LEAD_S = 0.05
_STRONG_SHARE = 0.4
_STEADY_CYCLES, _FADED_CYCLES = 5, 8
_SPIKE_RISE, _CLEAR_RISE = 1.7, 2.5


def discharge_span(stretch: Stretch) -> Span:
    whole = stretch.filtered(complex_gain(stretch.bins_hz))
    field = _field(whole[:, stretch.core])
    spike_energy = (field @ stretch.spikes) ** 2
    bounds = _cycle_bounds(stretch, np.angle(field @ stretch.waves), spike_energy)
    middles = (bounds[:-1] + bounds[1:]) / 2
    inside = (middles >= stretch.core.start) & (middles < stretch.core.stop)
    if inside.sum() < 2:
        return stretch.span
    spike_sizes, beside = _sizes(spike_energy, bounds), ~inside
    inside &= _with_spikes(spike_sizes, inside)
    large = _strong(_sizes((field @ whole) ** 2, bounds), inside, beside)
    near = (middles >= stretch.core.start - REACH_S * SFREQ) & (middles < stretch.core.stop + REACH_S * SFREQ)
    spike_wave = large & near & _strong(spike_sizes, inside, beside)
    first, last = np.flatnonzero(large & inside)[[0, -1]]
    while first > 0 and spike_wave[first - 1]:
        first -= 1
    while last + 1 < spike_wave.size and spike_wave[last + 1]:
        last += 1
    start = _first_spike(spike_energy, bounds, inside, first)
    return Span((stretch.first_sample + start) / SFREQ, (stretch.first_sample + int(bounds[last + 1])) / SFREQ)


def _first_spike(spike_energy: Floats, bounds: Integers, inside: Booleans, cycle: int) -> int:
    """Where a spike first reaches half the usual height, from just before that cycle; else the cycle's start."""
    heights = np.sort(np.maximum.reduceat(spike_energy, bounds)[:-1][inside])
    lead = round(_SPIKE_LEAD_S * SFREQ)
    start = max(0, int(bounds[cycle]) - lead)
    spiking = np.flatnonzero(spike_energy[start : bounds[cycle + 1] + lead] > heights[heights.size // 2] / 4)
    return start + int(spiking[0]) - lead // 2 if spiking.size else int(bounds[cycle])


def _field(samples: Floats) -> Floats:
    """The weights that add the leads up to what they share. A blink or a pop has another field, and shrinks."""
    scales = 1 / np.maximum(samples.std(axis=1), 1e-6)
    scaled = samples * scales[:, None]
    field: Floats = np.linalg.eigh(scaled @ scaled.T)[1][:, -1] * scales
    return field


def _cycle_bounds(stretch: Stretch, phase: Floats, spike_energy: Floats) -> Integers:
    """The samples at which a spike starts or, going by the slow wave, would start."""
    spike_phase = np.angle(np.sum(spike_energy[stretch.core] * np.exp(1j * phase[stretch.core])))
    turns = (np.unwrap(phase) - spike_phase) / (2 * np.pi) + _SPIKE_LEAD_S * stretch.frequency_hz
    return np.flatnonzero(np.diff(np.floor(np.maximum.accumulate(turns)))) + 1


def _sizes(energy: Floats, bounds: Integers) -> Floats:
    return np.sqrt(np.add.reduceat(energy, bounds)[:-1] / np.diff(bounds))


def _quiet(sizes: Floats) -> float:
    return float(np.sort(sizes)[sizes.size // 3]) if sizes.size else 0.0


def _strong(sizes: Floats, inside: Booleans, beside: Booleans) -> Booleans:
    """The cycles that are nearer in size to the discharge than to the EEG beside it."""
    usual = np.sort(sizes[inside])[inside.sum() // 2]
    quiet = min(usual, _quiet(sizes[beside]))
    strong: Booleans = sizes >= quiet + _STRONG_SHARE * (usual - quiet)
    return strong


def _with_spikes(spike_sizes: Floats, inside: Booleans) -> Booleans:
    """The cycles from the first spikes to a little after the last; all of them, where spikes do not stand out.

    Overbreathing brings rhythmic delta, out of which an absence often starts without a break in the rhythm.
    """
    kept = np.ones(inside.shape, bool)
    if inside.sum() >= _STEADY_CYCLES:
        steady = np.sort(sliding_window_view(spike_sizes[inside], _STEADY_CYCLES), axis=1)[:, 1]
        quiet = _quiet(spike_sizes[~inside])
        if steady.max() > _CLEAR_RISE * quiet:
            first, last = inside.argmax() + np.flatnonzero(steady >= _SPIKE_RISE * quiet)[[0, -1]]
            kept[:first] = kept[last + _STEADY_CYCLES + _FADED_CYCLES :] = False
            kept[first] = spike_sizes[first] >= _SPIKE_RISE * quiet
    return kept
