"""Glaba et al., section 2.4: a grid search for the slow-wave envelope, and then one for the spikes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from reviewer.detectors.wavelet.checks import candidates_in, envelopes
from reviewer.detectors.wavelet.powers import RATE, PowerReader, Powers
from reviewer.detectors.wavelet.settings import WaveletParameters
from reviewer.learning.blocks import Block
from reviewer.learning.refits.contract import Fit, Refit, SearchTable
from reviewer.learning.refits.search import Strip, Tally, axis_with, best_point, points_in
from reviewer.learning.splits import Needs
from reviewer.progress import Progress, part_of
from reviewer.recording.recording import Recording

_SLOW_GRID = {
    "low_hz": (2.1, 2.4, 2.7, 3.0, 3.3),
    "high_hz": (3.0, 3.3, 3.6, 4.0, 4.5),
    "slow_threshold": (0.018, 0.025, 0.035, 0.05, 0.07, 0.1),
}
_SPIKE_GRID = {
    "spike_hz": (10.0, 12.0, 13.5, 15.3, 17.5, 20.0),
    "spike_threshold": (0.002, 0.003, 0.005, 0.008, 0.012, 0.018, 0.027, 0.04, 0.06, 0.09),
    "spike_percent": (4.0, 6.0, 9.0, 12.0, 16.0, 20.0, 26.0, 33.0, 42.0),
}
_CONTROL_PIECE_S = 5.0
"""The paper gives no length. Its check is for events up to this long."""
_OVERLAP_PERCENT_A_MISTAKE = 10
"""Overlap alone always favours the lowest threshold, so a step must gain a fifth of a percent."""


def objective(tally: Tally) -> float:
    """Equation 6."""
    in_patients = tally.false - tally.false_in_controls
    return 100 * tally.event_share - 100 * tally.normal_share - 0.5 * in_patients - tally.false_in_controls


def _control_variance(measured: Mapping[Block, list[Powers]], spike_hz: float) -> float | None:
    """The mean and three deviations of the spike power's variance, over pieces of the patients with no event."""
    patients = {block.source.patient for block in measured if block.source.labels.positives}
    length, variances = round(_CONTROL_PIECE_S * RATE), list[float]()
    for block, derivations in measured.items():
        for powers, span in product(derivations, block.normal if block.source.patient not in patients else ()):
            points = points_in(span, RATE)
            own = powers.by_hz[spike_hz][max(0, points.start - powers.first) : points.stop - powers.first]
            pieces = own[: own.size // length * length].reshape(-1, length)
            variances += pieces[np.isfinite(pieces).all(axis=1)].var(axis=1).tolist()
    return float(np.mean(variances) + 3 * np.std(variances)) if variances else None


class WaveletRefit(Refit[list[Powers]]):
    learned = (*_SLOW_GRID, *_SPIKE_GRID)
    needs = Needs(shortest_s=2.0)

    def measurer(self, recording: Recording) -> Callable[[Block], list[Powers]]:
        frequencies_hz = {hz for name in ("low_hz", "high_hz", "spike_hz") for hz in self._axis(name)}
        reader = PowerReader(recording, sorted(frequencies_hz), self.start.parameters.variance_from)
        return lambda block: reader.read(block.segment, block.span)

    def fit(self, measured: Mapping[Block, list[Powers]], progress: Progress) -> Fit:
        slow = self._slow_waves({b: own for b, own in measured.items() if b.labels.positives}, part_of(progress, 0, 2))
        chosen, tally = self._spikes(measured, slow, part_of(progress, 1, 2))
        summary = (
            f"Slow waves are now sought at {chosen.low_hz:g} and {chosen.high_hz:g} Hz over {chosen.slow_threshold:g}, "
            f"and spikes at {chosen.spike_hz:g} Hz over {chosen.spike_threshold:g} "
            f"in {chosen.spike_percent:g}% of an event."
        )
        if (variance := _control_variance(measured, chosen.spike_hz)) is not None:
            is_used = bool(chosen.spike_variance)
            chosen = replace(chosen, spike_variance=min(max(variance, 1e-6), 100.0)) if is_used else chosen
            summary += f" The controls give a variance threshold of {variance:.2g}"
            summary += "." if is_used else ", but that check is off."
        figures = [f"{tally.event_share:.1%}", f"{tally.normal_share:.2%}", str(tally.false), f"{objective(tally):.1f}"]
        table = SearchTable("The grid's best point", [["Overlap", "PERR", "False marks", "Objective"], figures])
        return Fit(replace(self.start, parameters=chosen), summary, (table,))

    def _axis(self, name: str) -> list[float]:
        return axis_with((_SLOW_GRID | _SPIKE_GRID)[name], getattr(self.start.parameters, name))

    def _slow_waves(self, measured: Mapping[Block, list[Powers]], progress: Progress) -> WaveletParameters:
        """The most overlap with the events, whatever else is marked."""
        own: WaveletParameters = self.start.parameters
        strip, axes = Strip(list(measured), RATE), [self._axis(name) for name in _SLOW_GRID]
        grid = [
            replace(own, low_hz=low_hz, high_hz=high_hz, slow_threshold=threshold)
            for low_hz, high_hz, threshold in product(*axes)
        ]
        overlaps = []
        for parameters in grid:
            marks = (
                (first + points.start, first + points.stop)
                for first, derivations in zip(strip.firsts, measured.values(), strict=True)
                for powers in derivations
                for points in envelopes(powers, parameters)
                if points.stop - points.start > own.shortest_s * RATE
            )
            overlaps.append(100 * strip.tally(marks).event_share if parameters.low_hz <= parameters.high_hz else 0)
            progress(len(overlaps) / len(grid))
        costs = -np.reshape(overlaps, [len(axis) for axis in axes]) / _OVERLAP_PERCENT_A_MISTAKE
        point = best_point(costs, axes, [getattr(own, name) for name in _SLOW_GRID])
        return grid[np.ravel_multi_index(point, costs.shape)]

    def _spikes(
        self, measured: Mapping[Block, list[Powers]], slow: WaveletParameters, progress: Progress
    ) -> tuple[WaveletParameters, Tally]:
        strip, axes = Strip(list(measured), RATE), [self._axis(name) for name in _SPIKE_GRID]
        marks, percents = [], []
        for done, (first, derivations) in enumerate(zip(strip.firsts, measured.values(), strict=True)):
            for powers in derivations:
                # With the spike check off, what is left has passed all the others.
                for event in candidates_in(powers, replace(slow, spike_percent=-1.0)):
                    if not event.dropped_by:
                        points = points_in(event.span, RATE)
                        start, stop = points.start - powers.first, points.stop - powers.first
                        spikes = np.array([powers.by_hz[hz][start:stop] for hz in axes[0]])
                        percents.append(100 * (spikes[:, None] > np.array(axes[1])[:, None]).mean(axis=2))
                        marks.append((first + start, first + stop))
            progress((done + 1) / len(measured))
        shape = [len(axis) for axis in axes]
        tallies = {
            (hz, level, least): strip.tally(
                mark for mark, percent in zip(marks, percents, strict=True) if percent[hz, level] > axes[2][least]
            )
            for hz, level, least in np.ndindex(*shape)
        }
        costs = -np.reshape([objective(tally) for tally in tallies.values()], shape)
        hz, level, least = best_point(costs, axes, [getattr(slow, name) for name in _SPIKE_GRID])
        chosen = replace(slow, spike_hz=axes[0][hz], spike_threshold=axes[1][level], spike_percent=axes[2][least])
        return chosen, tallies[hz, level, least]
