"""Moves a rhythmic stretch's edges to its first spike and to the end of its last wave."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Booleans, Complexes, Floats, Integers
from reviewer.detectors.spikewave.beat import WAVE_HARMONICS, Beat
from reviewer.detectors.spikewave.frames import SFREQ, complex_gain
from reviewer.detectors.spikewave.stretch import Stretch, middle, shared_field
from reviewer.spans import Span

REACH_S = 2
"""How far an edge may move outward: the first cycles are often too irregular to count as rhythm."""

_SPIKE_LEAD_S = 0.05
_STRONG_SHARE = 0.4
_STEADY_CYCLES, _FADED_CYCLES, _PARTING_CYCLES = 5, 8, 25
_SPIKE_RISE, _PLAIN_RISE, _CLEAR_RISE = 1.7, 2.0, 2.5
_LEAST_MATCH, _MOST_CHANCE, _SLIGHT_VOTE = 0.45, 0.7, 0.1


def discharge_spans(stretch: Stretch) -> list[Span]:
    """More than one where rhythmic delta runs on from one discharge to the next."""
    beat = Beat(stretch)
    whole = stretch.filtered(complex_gain)
    field = shared_field(whole[:, stretch.core])
    spike_energy = (field @ stretch.spikes) ** 2
    bounds = _cycle_bounds(stretch, beat.phase, spike_energy)
    middles = (bounds[:-1] + bounds[1:]) / 2
    inside = (middles >= stretch.core.start) & (middles < stretch.core.stop)
    if inside.sum() < 2:
        return [stretch.span]
    spike_sizes, beside = _sizes(spike_energy, bounds), ~inside
    near = (middles >= stretch.core.start - REACH_S * SFREQ) & (middles < stretch.core.stop + REACH_S * SFREQ)
    sizes = _sizes((field @ whole) ** 2, bounds)
    shapes = beat.shapes(beat.slow, WAVE_HARMONICS, bounds).reshape(inside.size, -1)

    def span_among(allowed: Booleans) -> Span:
        run = inside & allowed
        least, most = np.full(run.shape, -1.0), np.ones(run.shape)
        if middle(spike_sizes[run]) > _PLAIN_RISE * _quiet(spike_sizes[beside]):
            # The first and last cycles often have a shape of their own, so where spikes are plain, size decides.
            large = _strong(sizes, run, beside)
            least[large & run] = _SLIGHT_VOTE
            least[beside] = most[beside] = np.where(large & _strong(spike_sizes, run, beside), 0.5, -1)[beside]
        for _ in range(2):
            first, stop = _best_run(np.where(allowed, _votes(shapes, run).clip(least, most), -run.size))
            if stop - first < 2:
                return stretch.span
            run = np.zeros_like(run)
            run[first:stop] = True
        start = _first_spike(spike_energy, bounds, run, first)
        return Span((stretch.first_sample + start) / SFREQ, (stretch.first_sample + int(bounds[stop])) / SFREQ)

    return [span_among(part & near) for part in _with_spikes(spike_sizes, inside)]


def _votes(shapes: Complexes, run: Booleans) -> Floats:
    """Positive for a cycle that holds enough of the average of the other cycles in `run`."""
    others = (shapes[run].sum(axis=0) - shapes * run[:, None]) / np.maximum(run.sum() - run, 1)[:, None]
    matches = (shapes.conj() * others).real.sum(axis=1)
    usual = max(middle(matches[run]), 1e-9)
    chance = min(max(middle(matches[~run]), 0), _MOST_CHANCE * usual)
    votes: Floats = ((matches - chance) / (usual - chance)).clip(0, 1) - _LEAST_MATCH
    return votes


def _best_run(votes: Floats) -> tuple[int, int]:
    """The first and the stop of the run with the largest sum, which carries a discharge over a few poor cycles."""
    totals = np.append(0, np.cumsum(votes))
    stop = int((totals - np.minimum.accumulate(totals)).argmax())
    return int(totals[: stop + 1].argmin()), stop


def _first_spike(spike_energy: Floats, bounds: Integers, inside: Booleans, cycle: int) -> int:
    """Where a spike first reaches half the usual height, from just before that cycle; else the cycle's start."""
    heights = np.sort(np.maximum.reduceat(spike_energy, bounds)[:-1][inside])
    lead = round(_SPIKE_LEAD_S * SFREQ)
    start = max(0, int(bounds[cycle]) - lead)
    spiking = np.flatnonzero(spike_energy[start : bounds[cycle + 1] + lead] > heights[heights.size // 2] / 4)
    return start + int(spiking[0]) - lead // 2 if spiking.size else int(bounds[cycle])


def _cycle_bounds(stretch: Stretch, phase: Floats, spike_energy: Floats) -> Integers:
    """The samples at which a spike starts or, going by the slow wave, would start."""
    spike_phase = np.angle(np.sum(spike_energy[stretch.core] * np.exp(1j * phase[stretch.core])))
    turns = (np.unwrap(phase) - spike_phase) / (2 * np.pi) + _SPIKE_LEAD_S * stretch.frequency_hz
    return np.flatnonzero(np.diff(np.floor(np.maximum.accumulate(turns)))) + 1


def _sizes(energy: Floats, bounds: Integers) -> Floats:
    return np.sqrt(np.add.reduceat(energy, bounds)[:-1] / np.diff(bounds))


def _quiet(sizes: Floats) -> float:
    return middle(sizes, 1 / 3)


def _strong(sizes: Floats, inside: Booleans, beside: Booleans) -> Booleans:
    """The cycles that are nearer in size to the discharge than to the EEG beside it."""
    usual = middle(sizes[inside])
    quiet = min(usual, _quiet(sizes[beside]))
    strong: Booleans = sizes >= quiet + _STRONG_SHARE * (usual - quiet)
    return strong


def _with_spikes(spike_sizes: Floats, inside: Booleans) -> list[Booleans]:
    """The cycles from the first of each run of spikes to a little after its last; all, where spikes do not stand out.

    Overbreathing brings rhythmic delta, out of which an absence often starts without a break in the rhythm.
    """
    if inside.sum() >= _STEADY_CYCLES:
        steady = np.sort(sliding_window_view(spike_sizes[inside], _STEADY_CYCLES), axis=1)[:, 1]
        quiet = _quiet(spike_sizes[~inside])
        if steady.max() > _CLEAR_RISE * quiet:
            spiking = inside.argmax() + np.flatnonzero(steady >= _SPIKE_RISE * quiet)
            parts = []
            for run in np.split(spiking, np.flatnonzero(np.diff(spiking) > _PARTING_CYCLES) + 1):
                kept = np.zeros_like(inside)
                kept[run[0] : run[-1] + _STEADY_CYCLES + _FADED_CYCLES] = True
                kept[run[0]] = spike_sizes[run[0]] >= _SPIKE_RISE * quiet
                parts.append(kept)
            return parts
    return [np.ones_like(inside)]
