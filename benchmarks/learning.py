"""What retraining gains and costs: `python -m benchmarks.learning`."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer import kinds
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.detectors.runner import detect
from reviewer.errors import ReviewerError
from reviewer.learning.material import Labelled, Material
from reviewer.learning.retraining import retrain
from reviewer.learning.scoring import Score, pooled, score_events
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.simulation import Patient, simulate_recording, write_simulation
from reviewer.spans import Span

DECISIONS = (5, 10, 20, 40)
PAIRS = ("l2d_6s", "mgh_10s", "mgh_50s")
DISCHARGES: dict[str, dict[str, Any]] = {
    "blunt": {"spike_ratio": 0.3, "spike_width_s": 0.06, "discharge_uv": 200.0},
    "faint": {"discharge_uv": 90.0, "irregularity": 0.1},
    "slow": {"discharge_hz": 2.1, "spike_ratio": 0.4, "irregularity": 0.12, "discharge_uv": 200.0},
}
Day = tuple[Path, list[Span]]


def difficult_patient(discharges: str, seed: int) -> Patient:
    """Unusual discharges, and several times the usual share of rhythmic artefacts."""
    often: dict[str, Any] = dict.fromkeys(("flutters_per_hour", "rocking_per_hour", "delta_runs_per_hour"), 40.0)
    rates: dict[str, Any] = {"seizures_per_hour": 30.0, "short_discharges_per_hour": 0.0, "chewing_per_hour": 20.0}
    return replace(Patient.from_seed(seed), **rates, **often, **DISCHARGES[discharges])


def simulated_day(path: Path, patient: Patient, *, hours: float, seed: int, sfreq: int = 128) -> Day:
    simulation = simulate_recording(hours=hours, seed=seed, sfreq=sfreq, patient=patient)
    write_simulation(simulation, path)
    return path, [event.span for event in simulation.events]


def decide_from(review: Review, truth: Sequence[Span], count: int | None, *, reading: bool) -> None:
    """The first `count` decisions of a faultless technician. One who is `reading` also adds the missed events, and
    declares the time up to the last decision reviewed; another only works through the queue."""
    proposed = [(mark.span, mark) for mark in review.marks]
    missed = [span for span in truth if reading and not any(span.overlap_s(mark.span) for mark in review.marks)]
    steps = sorted([*proposed, *((span, None) for span in missed)], key=lambda step: step[0])[:count]
    for span, mark in steps:
        if mark is None:
            review.apply(edits.add(review, span, kinds.ABSENCE))
        elif events := [event for event in truth if event.overlap_s(span)]:
            review.apply(edits.move(review, mark, events[0]))
            review.apply(edits.decide(review, [m for m in review.marks if m.id == mark.id], State.ACCEPTED))
        else:
            review.apply(edits.decide(review, [mark], State.REJECTED))
    if reading:
        stop_s = review.recording.duration_s if count is None else steps[-1][0].stop_s
        review.apply(edits.declare_reviewed(review, Span(0.0, stop_s)))


def reviews(
    path: Path, truth: Sequence[Span], model: Model, plans: Sequence[tuple[int | None, bool]]
) -> Iterator[Material]:
    """The same proposals, decided by each plan in turn."""
    with open_recording(path) as recording:
        review = Review(recording, "technician")
        proposals = edits.propose([detect(recording, model)])
        for count, reading in plans:
            review.apply(proposals)
            decide_from(review, truth, count, reading=reading)
            yield Material((Labelled.of(review),))
            while review.undo():
                pass


def scored(recording: Recording, truth: Sequence[Span], model: Model) -> Score:
    return score_events(truth, [event.span for event in detect(recording, model).events], recording.recorded_s)


def day_two(days: Sequence[Day], name: str, plans: Sequence[tuple[int | None, bool]]) -> list[tuple[Score, bool]]:
    """Before retraining and after each plan, with whether the labels were enough. If not, the old model stays."""
    old = stock_model(name)
    with open_recording(days[1][0]) as second:
        results = [(scored(second, days[1][1], old), True)]
        for material in reviews(*days[0], old, plans):
            try:
                results.append((scored(second, days[1][1], retrain(material, old).model), True))
            except ReviewerError:
                results.append((results[0][0], False))
    return results


def errors(results: Sequence[tuple[Score, bool]]) -> str:
    score = pooled(score for score, _ in results)
    return f"{score.missed_count} + {score.false_count}{'†' * sum(not enough for _, enough in results)}"


def learning_curve(folder: Path, names: Sequence[str]) -> str:
    patients = [
        [
            simulated_day(folder / f"{kind}_day{day}.edf", difficult_patient(kind, seed), hours=1, seed=10 * seed + day)
            for day in (1, 2)
        ]
        for seed, kind in enumerate(DISCHARGES, start=101)
    ]
    plans = [*((count, True) for count in DECISIONS), (DECISIONS[-1], False)]
    rows = [
        [name, *map(errors, zip(*(day_two(days, name, plans) for days in patients), strict=True))] for name in names
    ]
    header = ["Detector", "As shipped", *(f"{count} decisions" for count in DECISIONS), "40, queue only"]
    events = sum(len(days[1][1]) for days in patients)
    return (
        f"Simulated. Missed + false on day 2, of {events} events. †: too few labels\n\n{markdown_table(header, rows)}"
    )


def spliced_pairs(folder: Path, names: Sequence[str]) -> str:
    pairs = []
    for pair in PAIRS:
        originals = [sample(f"eeg/spliced/{pair}_day{day}.edf") for day in (1, 2)]
        pairs.append([(shutil.copyfile(path, folder / path.name), reference_of(path)) for path in originals])
    rows = [
        [name, *(" → ".join(errors([each]) for each in day_two(days, name, [(None, True)])) for days in pairs)]
        for name in names
    ]
    return f"Spliced. Missed + false on day 2, before → after\n\n{markdown_table(['Detector', *PAIRS], rows)}"


def timing(folder: Path, _names: Sequence[str]) -> str:
    path, truth = simulated_day(folder / "long.edf", Patient.from_seed(3), hours=24, seed=3, sfreq=256)
    old, rows = stock_model("svm"), []
    with open_recording(path) as recording:
        started_s = time.process_time()
        detection = detect(recording, old)
        detect_s = time.process_time() - started_s
        # Decisions spread over the whole day cost the most to read.
        spread = tuple(detection.events[n * len(detection.events) // 100] for n in range(100))
        review = Review(recording, "technician")
        review.apply(edits.propose([replace(detection, events=spread)]))
        decide_from(review, truth, None, reading=False)
        for title, reviewed_s in (("10 min", 600.0), ("All", recording.duration_s)):
            others = [span for span in truth if not any(span.overlap_s(mark.span) for mark in review.marks)]
            for span in (span for span in others if span.start_s < reviewed_s):
                review.apply(edits.add(review, span, kinds.ABSENCE))
            review.apply(edits.declare_reviewed(review, Span(0.0, reviewed_s)))
            started_s = time.process_time()
            retrain(Material((Labelled.of(review),)), old)
            retrain_s = time.process_time() - started_s
            figures = (f"{detect_s:.1f} s", f"{retrain_s:.1f} s", f"{retrain_s / detect_s:.1f}")
            rows.append([title, str(len(review.marks)), *figures])
    header = ["Declared reviewed", "Decisions", "Detect", "Retrain", "Ratio"]
    return f"Simulated 24 h, svm, processor time\n\n{markdown_table(header, rows)}"


PARTS = {"curve": learning_curve, "spliced": spliced_pairs, "time": timing}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--detector", choices=DETECTOR_NAMES)
    arguments = parser.parse_args()
    parts = [PARTS[arguments.only]] if arguments.only else PARTS.values()
    names = [arguments.detector] if arguments.detector else DETECTOR_NAMES
    with tempfile.TemporaryDirectory() as folder:
        return print_tables(partial(part, Path(folder), names) for part in parts)


if __name__ == "__main__":
    sys.exit(main())
