"""What five accepted marks teach the default detector: `python -m benchmarks.patients`.

It uses the commands, as a script would. Every proposal counts, short discharges too.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import cache, partial
from pathlib import Path

from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer import open_recording, open_review, run_command
from reviewer.detectors.model import Model, read_model, stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.patient.cycle import cycles_in
from reviewer.detectors.spikewave.patient.lines import inputs_of, shared_lines
from reviewer.errors import ReviewerError
from reviewer.files import HOME_VARIABLE
from reviewer.learning.scoring import Score, pooled, score_events
from reviewer.review.patients import stated_patient
from reviewer.spans import Span

SORTS = ("full", "mimic", "one")


def command(*words: str | Path) -> None:
    with redirect_stdout(io.StringIO()), redirect_stderr(told := io.StringIO()):
        status = run_command(*words)
    if status:
        raise ReviewerError(told.getvalue())


def fresh_copy(path: Path, work: Path) -> Path:
    return Path(shutil.copyfile(path, Path(tempfile.mkdtemp(dir=work), path.name)))


@cache
def trained(day1: Path, work: Path, accepted: int = 5, *, slip: bool = False) -> Path:
    """The queue is decided in order until so many are accepted, and nothing is declared reviewed.

    With `slip`, the last of them is wrong: the first false proposal, or else 3 s with a decoy or background.
    """
    path, truth = fresh_copy(day1, work), reference_of(day1)
    command("detect", path)
    with open_review(path) as review:
        false = [mark for mark in review.marks if not any(map(mark.span.overlap_s, truth))]
        left = accepted - slip
        for mark in review.marks:
            if left:
                review.decide("rejected" if mark in false else "accepted", mark)
                left -= mark not in false
        if slip and false:
            review.decide("accepted", false[0])
        elif slip:
            review.add(32.0, 35.0)
    command("train", path, "--out", model := path.with_name("model.json"))
    return model


def second_day(day1: Path, work: Path, model: Path | None) -> Score:
    day2 = day1.with_name(day1.name.replace("_day1", "_day2"))
    command("detect", path := fresh_copy(day2, work), *(("--model", model) if model else ()))
    with open_review(path) as review:
        return score_events(reference_of(day2), [mark.span for mark in review.marks], review.recording.recorded_s)


def first_days(days: Path, sort: str) -> list[Path]:
    return sorted(days.glob(f"*_{sort}_day1.edf"))


def next_day(days: Path, work: Path) -> str:
    plans: dict[str, Callable[[Path], Path | None]] = {
        "As shipped": lambda _day: None,
        "One accepted": lambda day: trained(day, work, 1),
        "Five accepted": lambda day: trained(day, work),
        "Five accepted, one of them wrongly": lambda day: trained(day, work, slip=True),
    }
    rows = []
    for title, model_of in plans.items():
        scores = [pooled(second_day(day, work, model_of(day)) for day in first_days(days, sort)) for sort in SORTS]
        rows.append([title, *(f"{each.found_count} of {each.reference_count}, {each.false_count}" for each in scores)])
    return f"Spliced. Found and false on day 2\n\n{markdown_table(['Day 1', *SORTS], rows)}"


@cache
def marks_by(path: Path, model_path: Path | None) -> list[Span]:
    with open_recording(path) as recording:
        model: Model = read_model(model_path) if model_path else stock_model("spikewave")
        return [event.span for event in detect(recording, model.for_patient(stated_patient(recording))).events]


def hours_shared(path: Path, model_path: Path) -> float:
    """0 if the recording has none of the model's channels."""
    with open_recording(path) as recording:
        inputs, cycles = list(inputs_of(recording.channels).values()), cycles_in(read_model(model_path).fitted or {})
        return recording.recorded_s / 3600 * any(shared_lines(cycle.inputs, inputs).line_count for cycle in cycles)


def other_people(days: Path, work: Path) -> str:
    def not_in(spans: Sequence[Span], others: Sequence[Span]) -> int:
        return sum(not any(map(span.overlap_s, others)) for span in spans)

    everyday = sorted(sample("eeg/everyday").glob("*.edf"))
    with_seizures = [path for folder in ("swd", "spliced") for path in sorted(sample(f"eeg/{folder}").glob("*.edf"))]
    rows = []
    for sort in SORTS:
        models = [trained(day, work) for day in first_days(days, sort)]
        hours = {(path, model): hours_shared(path, model) for path in everyday for model in models}
        added = sum(not_in(marks_by(*pair), marks_by(pair[0], None)) for pair, own in hours.items() if own)
        lost = sum(not_in(marks_by(path, None), marks_by(path, model)) for path in with_seizures for model in models)
        total = sum(hours.values())
        rows.append([sort, f"{added} in {total:.1f} h ({added / max(total, 1e-9):.2f} an hour)", str(lost)])
    header = ["Models", "False marks added in everyday/", "Marks lost in swd/ and spliced/"]
    return f"Each patient's model on other people, where they share channels\n\n{markdown_table(header, rows)}"


PARTS = {"next-day": next_day, "others": other_people}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--days", type=Path, help="a folder of such days (default: those of the collection's script)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        os.environ[HOME_VARIABLE] = str(work / "home")
        days = arguments.days or work / "days"
        if not arguments.days:
            subprocess.run([sys.executable, sample("eeg/make_days.py"), days], check=True)
        parts = [PARTS[arguments.only]] if arguments.only else PARTS.values()
        return print_tables(partial(part, days, work) for part in parts)


if __name__ == "__main__":
    sys.exit(main())
