"""The score's coefficients, drawn from the shipped ones toward the user's decisions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from reviewer.detectors.spikewave.fitting import Example, fit_weights
from reviewer.detectors.spikewave.scan import SpikeWaveScan
from reviewer.detectors.spikewave.score import STOCK_WEIGHTS, Weights, ruled_out
from reviewer.learning.blocks import Block
from reviewer.learning.refits.contract import Fit, Refit, SearchTable
from reviewer.learning.splits import Needs
from reviewer.progress import Progress
from reviewer.recording.recording import Recording

_PULLS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0)
"""How much the user's examples count against the shipped coefficients. The least that does best is taken."""


class SpikeWaveRefit(Refit[list[Example]]):
    needs = Needs(shortest_s=1.0)

    def measurer(self, recording: Recording) -> Callable[[Block], list[Example]]:
        scan = SpikeWaveScan(recording, self.start.parameters)

        def measure(block: Block) -> list[Example]:
            around = block.span.padded(scan.settle_s).clipped(block.segment)
            candidates = [each for each in scan.examined(block.segment, around) if not ruled_out(each.features)]
            examples = []
            for event in block.labels.positive_spans:
                # The longest part of an event speaks for it: its tail need not pass alone.
                on_it = [c for c in candidates if c.span.overlap_s(event) > c.span.duration_s / 2]
                if on_it:
                    examples.append(Example(max(on_it, key=lambda c: c.span.duration_s).features, True))
            for candidate in candidates:
                is_normal = sum(map(candidate.span.overlap_s, block.normal)) > candidate.span.duration_s / 2
                if is_normal and not any(map(candidate.span.overlap_s, block.source.labels.positive_spans)):
                    examples.append(Example(candidate.features, False))
            return examples

        return measure

    def fit(self, measured: Mapping[Block, list[Example]], progress: Progress) -> Fit:
        examples = [example for own in measured.values() for example in own]
        discharges = sum(example.is_discharge for example in examples)
        # With few of one sort, a strong pull would move the whole score, and nothing here would show the harm.
        strongest = max(_PULLS[0], min(discharges, len(examples) - discharges) ** 2 / 4)
        pulls = [pull for pull in _PULLS if examples and pull <= strongest]
        options = [fit_weights([example._replace(weight=pull) for example in examples]) for pull in pulls]
        weights = min(options, key=lambda option: self._mistakes(option, examples), default=STOCK_WEIGHTS)
        progress(1.0)
        summary = f"The score was adjusted to {discharges} discharges and {len(examples) - discharges} look-alikes."
        if beyond := sum(len(block.labels.positives) for block in measured) - discharges:
            summary += f" Accepted events that spikewave cannot learn, as they fail its fixed conditions: {beyond}."
        rows = [
            [name.removesuffix("_s").replace("_", " "), f"{STOCK_WEIGHTS.coefficients[name]:g}", f"{value:g}"]
            for name, value in weights.coefficients.items()
        ]
        table = SearchTable("How much each sign counts", [["Sign", "As shipped", "Now"], *rows])
        return Fit(replace(self.start, fitted=weights.as_fitted()), summary, (table,))

    def _mistakes(self, weights: Weights, examples: Sequence[Example]) -> int:
        threshold = self.start.parameters.threshold
        return sum((weights.score(example.features) >= threshold) != example.is_discharge for example in examples)
