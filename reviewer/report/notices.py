"""What stands at the top of a report, because it limits how far its numbers can be believed."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from reviewer.report.blocks import Notice
from reviewer.report.dates import dated_start
from reviewer.report.events import Category
from reviewer.report.findings import Findings, shortfall
from reviewer.report.phrases import counted, shortened
from reviewer.report.request import PatientFindings

_MOST_NAMED = 5


def patient_notices(patients: Sequence[PatientFindings]) -> Iterator[Notice]:
    if len(patients) > 1:
        yield Notice(
            "Different patients",
            f"By their headers and names, the files are of {len(patients)} patients "
            f"({_named([patient.name for patient in patients])}). Each is reported apart, and nothing is pooled.",
        )
    for patient in patients:
        if len(patient.names) > 1:
            names = _named(patient.names)
            yield Notice("Taken as one patient", f"The files say {names}. The reader says that they are one.")
        if twice := [pair for pair in combinations(patient.findings, 2) if _overlap(*pair)]:
            files = _named(list(dict.fromkeys(each.recording.path.name for pair in twice for each in pair)))
            yield Notice("Recordings overlap", f"By their clocks, {files} share time. Events in it may count twice.")


def review_notices(findings: Sequence[Findings]) -> Iterator[Notice]:
    def name(each: Findings) -> str:
        return f"{shortened(each.recording.path.name, 60)}: " * (len(findings) > 1)

    if unfinished := [each for each in findings if not each.is_finished]:
        lines = [f"{name(each)}{shortfall(each.review)}" for each in unfinished[:_MOST_NAMED]]
        lines += [f"and {counted(len(unfinished) - _MOST_NAMED, 'more recording')}"] * (len(unfinished) > _MOST_NAMED)
        text = "; ".join(lines)
        yield Notice("Unfinished review", f"Only accepted events count, so there may be more. Still open: {text}.")
    if untimed := sum(len(each.of(Category.UNTIMED)) for each in findings):
        text = (
            f"{counted(untimed, 'accepted absence')} with no recorded length: listed apart, and in none of the figures."
        )
        yield Notice("Marks without a length", text)
    if simulated := [each.recording.path.name for each in findings if each.recording.simulated]:
        which = "This EEG was" if len(simulated) == len(findings) else f"The EEG in {_named(simulated)} was"
        yield Notice("Simulated data", f"{which} made by a computer, not recorded from a patient.")


def _overlap(earlier: Findings, later: Findings) -> bool:
    first, second = dated_start(earlier.recording), dated_start(later.recording)
    # Headers give whole seconds, so consecutive files may seem to overlap by one.
    return bool(first and second and (second - first).total_seconds() < earlier.recording.duration_s - 1)


def _named(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(shortened(name, 60) for name in names[:_MOST_NAMED]) + more
