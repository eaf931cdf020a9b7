"""Fatma et al., section 3: a ROC over the ratio and the number of channels."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.wilson import WilsonScan, taking_part
from reviewer.detectors.wilson.rhythm import failed_check, leading, rhythm_of
from reviewer.detectors.wilson.stages import deciding_ratios
from reviewer.learning.blocks import Block
from reviewer.learning.refits.contract import Fit, Refit, Roc, RocPoint, SearchTable
from reviewer.learning.refits.search import Strip, axis_with, best_point, points_in
from reviewer.learning.splits import Needs
from reviewer.progress import Progress
from reviewer.recording.recording import Recording

_RATIOS = (1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0, 2.2, 2.5, 2.8, 3.2, 3.6, 4.0, 5.0, 6.0, 8.0)
_MISS_COST = 50
"""In false marks. Each of those takes a second to reject."""
_CHANNELS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16)


class Measured(NamedTuple):
    """Of one block, by second."""

    deciding: Floats
    """A row for each number of channels that is tried."""
    ratios: Floats
    rhythms: Floats


class WilsonRefit(Refit[Measured]):
    learned = ("ratio", "channels")
    needs = Needs(shortest_s=2.0)

    @property
    def _channels(self) -> list[float]:
        return axis_with(_CHANNELS, self.start.parameters.channels)

    def measurer(self, recording: Recording) -> Callable[[Block], Measured]:
        scan = WilsonScan(recording, self.start.parameters)

        def measure(block: Block) -> Measured:
            epochs = points_in(block.span, 1)
            ratios = scan.ratios(block.segment, epochs)
            deciding = np.array([deciding_ratios(ratios, int(count)) for count in self._channels])
            is_checked = self.start.parameters.least_rhythm and epochs
            return Measured(deciding, ratios, scan.rhythms(block.segment, epochs) if is_checked else np.empty(0))

        return measure

    def fit(self, measured: Mapping[Block, Measured], progress: Progress) -> Fit:
        """The paper takes the ROC's corner. Normal seconds far outnumber the others, so wrong events count first."""
        own = self.start.parameters
        axes = (self._channels, axis_with(_RATIOS, own.ratio))
        strip = Strip(list(measured), 1)
        sensitivity, specificity, mistakes = np.zeros((3, *map(len, axes)))
        blocks = list(measured.values())

        @cache
        def is_rhythmic(number: int, first: int, stop: int, involved: tuple[bool, ...]) -> bool:
            rhythm = rhythm_of(*leading(blocks[number].rhythms[..., first:stop], np.array(involved)))
            return not failed_check(rhythm, own.least_rhythm)

        def is_proposed(run: tuple[int, int], row: int, ratio: float) -> bool:
            if run[1] - run[0] < own.shortest_s:
                return False
            if not own.least_rhythm:
                return True
            number = bisect_right(strip.firsts, run[0]) - 1
            block, (first, stop) = blocks[number], (point - strip.firsts[number] for point in run)
            inside = block.ratios[:, first:stop][:, block.deciding[row, first:stop] >= ratio]
            _, involved = taking_part(inside, int(axes[0][row]), ratio)
            return is_rhythmic(number, first, stop, tuple(involved.tolist()))

        for row, deciding in enumerate(strip.laid(block.deciding for block in blocks)):
            for column, ratio in enumerate(axes[1]):
                raised = deciding >= ratio
                tally = strip.tally(run for run in runs_of(raised, own.bridge_s) if is_proposed(run, row, ratio))
                sensitivity[row, column] = raised[strip.in_event].mean()
                specificity[row, column] = 1 - raised[strip.in_normal].mean()
                mistakes[row, column] = _MISS_COST * tally.missed + tally.false
            progress((row + 1) / len(axes[0]))
        row, column = best_point(mistakes + 2 * (2 - sensitivity - specificity), axes, (own.channels, own.ratio))
        channels, ratio = axes[0][row], axes[1][column]
        points = tuple(map(RocPoint, axes[1], sensitivity[row].tolist(), specificity[row].tolist()))
        roc = [[f"{each:g}", f"{found:.1%}", f"{spared:.1%}"] for each, found, spared in points]
        return Fit(
            self.start.with_values({"ratio": ratio, "channels": channels}),
            f"The ratio is now {ratio:g} and the number of channels {channels:g}.",
            (
                SearchTable(
                    f"ROC of single seconds, channels = {channels:g}", [["Ratio", "Sensitivity", "Specificity"], *roc]
                ),
            ),
            Roc(f"Ratios, with {channels:g} channels", points, column),
        )
