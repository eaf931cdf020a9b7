"""The spike-wave detector under stress, leaving one patient out, on other shapes, and over a simulated day."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from statistics import median

from benchmarks.common import markdown_table, print_tables
from benchmarks.spikewave_cases import (
    CONDITIONS,
    FOLDERS,
    PATIENTS,
    Case,
    collection,
    drawn_shapes,
    low_voltage_splices,
    unusual_patients,
)
from benchmarks.spikewave_shapes import DISCHARGES, LOOK_ALIKES
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.fitting import Example, fit_weights
from reviewer.detectors.spikewave.scan import SpikeWaveScan
from reviewer.detectors.spikewave.score import TERMS, Weights
from reviewer.detectors.spikewave.settings import SpikeWaveParameters
from reviewer.kinds import ABSENCE, OTHER_SEIZURE, SHORT_DISCHARGE
from reviewer.learning.scoring import Score, pooled, score_events
from reviewer.simulation import simulate_recording
from reviewer.spans import Span, total_s

GROUPS = (*FOLDERS, "low voltage", "simulated")
_FITTING_SEEDS, _TESTING_SEEDS = range(24), range(100, 124)
_FITTING_CONDITIONS = ("As recorded", "Fp1-T3 only", "F7-Fp1 only", "F4-C4 only")
_EVEN_WEIGHTS = Weights(-1.4 * len(TERMS), dict.fromkeys(TERMS, 2.0))
# A day holds far more mimics than these short files do; and each real discharge is met many times over.
_MIMIC_WEIGHT, _REAL_WEIGHT = 2.0, 0.3


def _real_cases(*, fitting: bool = False) -> Iterator[Case]:
    return chain(collection(), low_voltage_splices(fitting=fitting))


def _score(case: Case, condition: str, model: Model) -> Score:
    """Every mark counts, short discharges too. Only "other seizure" on a seizure that is no absence does not."""
    recording = CONDITIONS[condition](case.recording)
    events = detect(recording, model).events
    marks = [event.span for event in events if (case.group, event.kind) != ("not_absences", OTHER_SEIZURE)]
    stretch = recording.duration_s / case.recording.duration_s
    truth = [Span(span.start_s * stretch, span.stop_s * stretch) for span in case.truth]
    return score_events(truth, marks, recording.recorded_s)


def _table(heading: str, scores: dict[str, dict[str, list[Score]]], groups: Sequence[str]) -> str:
    rows = []
    for name, by_group in scores.items():
        totals = {group: pooled(by_group[group]) for group in groups}
        rows.append([name, *map(_cell, totals.values()), _edge_error(totals["spliced"])])
    return markdown_table([heading, *groups, "Edge error in spliced"], rows)


def _cell(score: Score) -> str:
    found = f"{score.found_count}/{score.reference_count}, " if score.reference_count else ""
    return f"{found}{score.false_count} false"


def _edge_error(score: Score) -> str:
    errors_s = [abs(error_s) for match in score.matches for error_s in (match.onset_error_s, match.offset_error_s)]
    return f"{median(errors_s):.2f} s" if errors_s else "n/a"


def conditions() -> str:
    scores: dict[str, dict[str, list[Score]]] = {condition: defaultdict(list) for condition in CONDITIONS}
    model = stock_model("spikewave")
    for case in chain(_real_cases(), unusual_patients(_TESTING_SEEDS)):
        for condition in CONDITIONS:
            scores[condition][case.group].append(_score(case, condition, model))
    return _table("Condition", scores, GROUPS)


def _examples(cases: Iterable[Case]) -> Iterator[tuple[int, Example]]:
    """With their folds. A candidate that is only partly a discharge is neither kind of example."""
    for case in cases:
        weight = _REAL_WEIGHT if case.fold >= 0 else _REAL_WEIGHT / 2
        for condition in _FITTING_CONDITIONS if len(case.recording.channels) > 2 else _FITTING_CONDITIONS[:1]:
            recording = CONDITIONS[condition](case.recording)
            for found in SpikeWaveScan(recording, SpikeWaveParameters()).examined(recording.span, recording.span):
                touched = [span for span in case.truth if span.overlap_s(found.span)]
                if not touched:
                    yield case.fold, Example(found.features, False, weight * _MIMIC_WEIGHT)
                elif touched[0].overlap_s(found.span) > max(touched[0].duration_s, found.span.duration_s) / 2:
                    yield case.fold, Example(found.features, True, weight)


def held_out() -> str:
    cases = chain(_real_cases(fitting=True), drawn_shapes(fitting=True), unusual_patients(_FITTING_SEEDS))
    examples = list(_examples(cases))
    fits = [
        fit_weights([example for fold, example in examples if fold != left_out], _EVEN_WEIGHTS)
        for left_out in range(len(PATIENTS))
    ]
    scores: dict[str, dict[str, list[Score]]] = {name: defaultdict(list) for name in (*PATIENTS, "All three")}
    for case in _real_cases():
        score = _score(case, "As recorded", replace(stock_model("spikewave"), fitted=fits[case.fold].as_fitted()))
        scores[PATIENTS[case.fold]][case.group].append(score)
        scores["All three"][case.group].append(score)
    on_all = fit_weights([example for _, example in examples], _EVEN_WEIGHTS)
    return f"{_table('Left out', scores, GROUPS[:-1])}\n\nFitted on all three: {on_all}"


def shapes() -> str:
    shown = ("As recorded", "Fp1-T3 only", "F4-C4 only")
    scores: dict[tuple[str, str], list[Score]] = defaultdict(list)
    for case in drawn_shapes(fitting=False):
        for condition in shown:
            scores[case.group, condition].append(_score(case, condition, stock_model("spikewave")))
    rows = [[name, *(_cell(pooled(scores[name, one])) for one in shown)] for name in DISCHARGES | LOOK_ALIKES]
    return markdown_table(["Shape", *shown], rows)


def day() -> str:
    simulation = simulate_recording(hours=24, seed=200)
    events = detect(simulation.recording, stock_model("spikewave")).events
    marks, truth = [event.span for event in events], simulation.events
    every = score_events([event.span for event in truth], marks, simulation.recording.recorded_s)
    found = [
        score_events([event.span for event in truth if event.kind == kind], marks, every.recorded_s)
        for kind in (ABSENCE, SHORT_DISCHARGE)
    ]
    asleep = sum(any(span.overlap_s(stage.span) for stage in simulation.sleep) for span in every.false)
    row = [
        f"{total_s(stage.span for stage in simulation.sleep) / 3600:.1f} h",
        *(f"{score.found_count}/{score.reference_count}" for score in found),
        f"{every.false_count} ({asleep} asleep)",
        _edge_error(every),
    ]
    return markdown_table(["Sleep in 24 h", "Absences", "Short discharges", "False marks", "Edge error"], [row])


_PARTS: dict[str, Callable[[], str]] = {"conditions": conditions, "held-out": held_out, "shapes": shapes, "day": day}


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.spikewave", description=__doc__)
    parser.add_argument("--only", choices=_PARTS, help="one table of the four")
    only = parser.parse_args(argv).only
    return print_tables([_PARTS[only]] if only else _PARTS.values())


if __name__ == "__main__":
    sys.exit(main())
