"""One patient's own discharge and look-alikes, as cycles for `spikewave`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

from reviewer.detectors.spikewave.patient.cycle import Cycle, fitted_from
from reviewer.learning.blocks import Block
from reviewer.learning.cycles import MOST_MARKS, SHORTEST_S, Specimen, SpecimenReader, evenly, learn_cycles
from reviewer.learning.refits.contract import Fit, Refit
from reviewer.learning.splits import Needs
from reviewer.learning.wording import counted
from reviewer.progress import Progress, part_of
from reviewer.recording.recording import Recording

_Mark = tuple[str, Callable[[], Specimen | None]]
"""A mark's type, empty if it was rejected, and how to read it. Only some of many marks are ever read."""


class PatientRefit(Refit[list[_Mark]]):
    needs = Needs(shortest_s=SHORTEST_S, events=1, normal=0)

    def measurer(self, recording: Recording) -> Callable[[Block], list[_Mark]]:
        read = cache(SpecimenReader(recording).read)

        def measure(block: Block) -> list[_Mark]:
            marks = [*block.labels.positives, *((span, "") for span in block.labels.hard_negatives)]
            return [(kind, partial(read, span, kind)) for span, kind in marks if span.duration_s >= SHORTEST_S]

        return measure

    def fit(self, measured: Mapping[Block, list[_Mark]], progress: Progress) -> Fit:
        marks = [mark for own in measured.values() for mark in own]
        accepted, rejected = ([read for kind, read in marks if bool(kind) is wanted] for wanted in (True, False))
        readers, specimens = [*evenly(accepted, MOST_MARKS), *evenly(rejected, MOST_MARKS)], []
        for number, read in enumerate(readers):
            specimens.append(read())
            progress((number + 1) / len(readers) / 2)
        cycles = learn_cycles([each for each in specimens if each], part_of(progress, 1, 2))
        progress(1.0)
        return Fit(replace(self.start, fitted=fitted_from(cycles)), cycles_text(cycles))


def cycles_text(cycles: list[Cycle]) -> str:
    def listed(own: list[Cycle], noun: str) -> str:
        return " and ".join(f"{1 / cycle.period_s:.1f} Hz from {counted(cycle.mark_count, noun)}" for cycle in own)

    wanted, others = [cycle for cycle in cycles if cycle.kind], [cycle for cycle in cycles if not cycle.kind]
    text = f"It learned this patient's discharge: {listed(wanted, 'accepted mark')}."
    if not wanted:
        text = "No cycle repeats in the accepted marks, so it finds no more than the shipped detector."
    return text + (f" It learned look-alikes: {listed(others, 'rejected mark')}." if others else "")
