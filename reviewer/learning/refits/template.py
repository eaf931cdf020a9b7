"""Templates cut from the accepted marks, and the thresholds that Bica et al. leave open."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.template import BRIDGE_S, FAST_HZ, band_reader, choose_channel, template_from
from reviewer.detectors.template.shapes import SFREQ, Template, fitted_from, parametric_templates
from reviewer.detectors.template.stages import Matching, bands_hz, kernels_of, match, matched, spike_locking
from reviewer.errors import ReviewerError
from reviewer.learning.blocks import Block
from reviewer.learning.refits.contract import Fit, Refit
from reviewer.learning.refits.search import Strip, axis_with, best_point, points_in
from reviewer.learning.splits import Needs
from reviewer.progress import Progress, part_of
from reviewer.recording.recording import Recording

_GRID = {
    "correlation": (0.6, 0.65, 0.7, 0.75, 0.8, 0.84, 0.88, 0.92),
    "steadiness": (0.4, 0.45, 0.5, 0.55, 0.6),
    "spike_locking": (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5),
}
_MOST_OWN = 9
_SAME_HZ = 0.125
"""Half the spacing of the shipped templates."""


class Bands(NamedTuple):
    delta_uv: Floats
    fast_uv: Floats
    templates: list[Template]


class TemplateRefit(Refit[Bands]):
    learned = tuple(_GRID)
    needs = Needs(shortest_s=2.0)

    def measurer(self, recording: Recording) -> Callable[[Block], Bands]:
        parameters = self.start.parameters
        band = partial(band_reader, recording, choose_channel(recording, parameters))
        bands = band(bands_hz(parameters)["Delta"]), band(FAST_HZ)

        def measure(block: Block) -> Bands:
            templates = []
            for span in block.labels.positive_spans:
                # A mark that is too short or has no slow waves gives no template, but is still to be found.
                with suppress(ReviewerError):
                    templates.append(template_from(recording, span, parameters))
            delta_uv, fast_uv = (each.read(block.segment, points_in(block.span, SFREQ))[0] for each in bands)
            return Bands(delta_uv, fast_uv, templates)

        return measure

    def fit(self, measured: Mapping[Block, Bands], progress: Progress) -> Fit:
        own = _spread([template for bands in measured.values() for template in bands.templates])
        # Shipped templates stay at the frequencies that no accepted mark has.
        shipped = [
            s for s in parametric_templates() if all(abs(s.frequency_hz - t.frequency_hz) > _SAME_HZ for t in own)
        ]
        values = self._thresholds(measured, [*own, *shipped], progress)
        summary = (
            f"It has {len(own)} templates from accepted marks and {len(shipped)} shipped ones. The correlation must "
            "reach {correlation:g}, mean over maximum {steadiness:g} and the spike locking {spike_locking:g}."
        )
        model = replace(self.start.with_values(values), fitted=fitted_from([*own, *shipped]))
        return Fit(model, summary.format(**values))

    def _thresholds(
        self, measured: Mapping[Block, Bands], templates: Sequence[Template], progress: Progress
    ) -> dict[str, float]:
        own = self.start.parameters
        kernels, strip = kernels_of(templates, own), Strip(list(measured), SFREQ)
        matchings = []
        for bands in measured.values():
            fits = match(bands.delta_uv, kernels, own.window_s) if bands.delta_uv.size else np.empty((4, 0))
            matchings.append(np.array(fits, np.float32))
            part_of(progress, 0, 2)(len(matchings) / len(measured))
        matching = Matching(*strip.laid(matchings))
        delta_uv, fast_uv = np.nan_to_num(strip.laid(np.array(bands[:2]) for bands in measured.values()))
        axes = [axis_with(values, getattr(own, name)) for name, values in _GRID.items()]
        costs = []
        for done, correlation in enumerate(axes[0]):
            runs = runs_of(matched(matching, replace(own, correlation=correlation)), round(BRIDGE_S * SFREQ))
            judged = [
                ((a, b), np.nanmax(matching.steadiness[a:b]), spike_locking(delta_uv[a:b], fast_uv[a:b]))
                for a, b in runs
                if b - a >= own.shortest_s * SFREQ
            ]
            for steadiness, locking in product(*axes[1:]):
                tally = strip.tally(run for run, steady, locked in judged if steady >= steadiness and locked >= locking)
                costs.append(1.5 * tally.missed + tally.false + 2 * (1 - tally.event_share))
            part_of(progress, 1, 2)((done + 1) / len(axes[0]))
        point = best_point(np.reshape(costs, [len(a) for a in axes]), axes, [getattr(own, name) for name in _GRID])
        return {name: axis[place] for name, axis, place in zip(_GRID, axes, point, strict=True)}


def _spread(templates: list[Template]) -> list[Template]:
    """A few, from the slowest to the fastest."""
    ordered = sorted(templates, key=lambda template: template.frequency_hz)
    count = min(_MOST_OWN, len(ordered))
    return [ordered[(2 * number + 1) * len(ordered) // (2 * count)] for number in range(count)]
