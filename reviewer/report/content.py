"""The whole report as blocks in reading order, led by the notices that limit how far its numbers can be believed."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import combinations

from reviewer.clock import duration_text
from reviewer.progress import Progress, no_progress, part_of
from reviewer.report import recording_part
from reviewer.report.blocks import (
    Block,
    Column,
    Document,
    Facts,
    Heading,
    KeyNumber,
    KeyNumbers,
    Notice,
    Paragraph,
    Table,
    Title,
)
from reviewer.report.charts import course_chart, course_of
from reviewer.report.events import Category
from reviewer.report.examples import chosen_examples, example_plate
from reviewer.report.findings import DAY_S, Findings, shortfall
from reviewer.report.phrases import (
    NOTHING,
    counted,
    dated_start,
    day_text,
    length_text,
    percent_text,
    rate_text,
    shortened,
    start_text,
)
from reviewer.report.request import PatientFindings, Request, latest_first
from reviewer.report.settings import comments_for
from reviewer.text.lists import listed
from reviewer.version import __version__

TITLE = "Absence report"
_RESEARCH = "Research software, not a certified medical device"
_MOST_NAMED = 5
_ENOUGH_USABLE = 0.95


def document_of(patients: Sequence[PatientFindings], request: Request, progress: Progress = no_progress) -> Document:
    every = [findings for patient in patients for findings in patient.findings]
    is_single = len(every) == 1
    whose = _whose(patients[0]) if len(patients) == 1 else f"{len(patients)} different patients"
    what = _recording_line(every[0]) if is_single else counted(len(every), "recording")
    blocks: list[Block] = [Title(TITLE, f"{whose} · {what}\n{_RESEARCH}."), *notices_of(patients)]
    if len(patients) > 1:
        blocks += [*_comment_blocks({"": request.text or ""}), *_recordings_table(patients), *_method(every[0])]

    done = 0
    for patient in patients:
        name, is_alone = _whose(patient), len(patient.findings) == 1
        if len(patients) > 1:
            what = _recording_line(patient.findings[0]) if is_alone else counted(len(patient.findings), "recording")
            blocks += [Title(name, what), *review_notices(patient.findings)]
        # The latest recording's text opens the patient's report, unless the request has its own.
        latest = latest_first([each.review for each in patient.findings])[0]
        has_own_text = request.text is not None and len(patients) == 1
        comments = {"": request.text or ""} if has_own_text else comments_for(latest, request.reader)
        if is_alone:
            blocks += [*recording_part.summary(patient.findings[0]), *_comment_blocks(comments), *_medication(patient)]
        else:
            blocks += [*_course(patient, comments), *(_method(every[0]) if len(patients) == 1 else ())]
        for number, findings in enumerate(patient.findings, 1):
            step = part_of(progress, done, len(every))
            step(0.0)
            if not is_alone:
                blocks += [Title(f"Recording {number}", f"{name} · {_recording_line(findings)}")]
                blocks += [*review_notices([findings]), *recording_part.summary(findings)]
                kept = comments_for(findings.review, request.reader)
                blocks += _comment_blocks(kept) if kept != comments else ()
            blocks += [*recording_part.details(findings), *(_method(findings) if is_single else ())]
            blocks += [*recording_part.event_tables(findings), *_examples(findings, request, is_single, step)]
            done += 1

    caveats = {
        "Unfinished review": not all(findings.is_finished for findings in every),
        "Simulated data": any(findings.recording.simulated for findings in every),
    }
    footer = " · ".join([TITLE, whose, *(caveat for caveat, applies in caveats.items() if applies)])
    now = datetime.now()
    imprint = f"Made {day_text(now)}, {now:%H:%M} with EEG Reviewer {__version__}. {_RESEARCH}."
    return Document(f"{TITLE} · {whose}", footer, imprint, blocks)


def notices_of(patients: Sequence[PatientFindings]) -> list[Notice]:
    return [*patient_notices(patients), *review_notices([each for patient in patients for each in patient.findings])]


def _whose(patient: PatientFindings) -> str:
    """The patient as the report names them. A file that names nobody is known by its file name."""
    is_unnamed = any(patient.name == findings.recording.path.stem for findings in patient.findings)
    return f"{'Case' if is_unnamed else 'Patient'} {shortened(patient.name, 60)}"


def _recording_line(findings: Findings) -> str:
    return f"{start_text(findings.recording)} · {shortened(findings.recording.path.name, 60)}"


def _comment_blocks(comments: Mapping[str, str]) -> list[Block]:
    """Each comment under its author's name. An empty name stands for an unknown author."""
    blocks: list[Block] = []
    for author, text in comments.items():
        if text.strip():
            title = f"Comment by {shortened(author, 60)}" if author else "Reader's comment"
            blocks += [Heading(title), Paragraph(text.strip())]
    return blocks


def _medication(patient: PatientFindings) -> list[Block]:
    """The blocks that list the medication, numbered where a chart refers to them."""
    rows = [
        (f"M{number} · " * (len(patient.findings) > 1) + (day_text(day) if day else "no date"), text)
        for number, (day, text) in enumerate(patient.medication, 1)
    ]
    return [Heading("Medication"), Facts(rows)] if rows else []


def _course(patient: PatientFindings, comments: Mapping[str, str]) -> Iterator[Block]:
    first, *_, last = course_of(patient)
    numbers = []
    for point in (first, last):
        source = f"from {duration_text(point.load.recorded_s)}" + ", unfinished" * (not point.is_finished)
        numbers += [
            KeyNumber(f"{point.label}: absences", rate_text(point.load.per_day), f"per 24 h, {source}"),
            KeyNumber(f"{point.label}: burden", length_text(point.load.burden * DAY_S), "in absence per 24 h"),
        ]
    yield KeyNumbers(numbers)
    yield Heading(f"Absences of {patient.findings[0].seizure_s:g} s or more, and their burden")
    yield course_chart(patient)
    yield from _medication(patient)
    yield from _comment_blocks(comments)
    yield from _recordings_table([patient])


def _recordings_table(patients: Sequence[PatientFindings]) -> Iterator[Block]:
    numeric = (
        ("Recorded", 20),
        ("Absences", 17),
        ("Per 24 h", 17),
        ("Burden", 15),
        ("Longest", 19),
        ("Other seizures", 16),
    )
    columns = [
        Column("No.", 9, True),
        Column("Recording", 40),
        *(Column(title, width, True) for title, width in numeric),
        Column("Review", 19),
    ]
    rows = []
    for patient in patients:
        for number, findings in enumerate(patient.findings, 1):
            load, lengths_s = findings.load, [event.duration_s for event in findings.absences]
            whose = f"{_whose(patient)}\n" * (len(patients) > 1)
            rows.append(
                [
                    str(number),
                    f"{whose}{start_text(findings.recording)}\n{shortened(findings.recording.path.name, 60)}",
                    duration_text(load.recorded_s),
                    str(load.count),
                    rate_text(load.per_day),
                    percent_text(load.burden),
                    duration_text(max(lengths_s)) if lengths_s else NOTHING,
                    str(len(findings.of(Category.OTHER))),
                    "finished" if findings.is_finished else "unfinished",
                ]
            )
    yield Heading("Recordings")
    yield Table(columns, rows)


def _method(findings: Findings) -> Iterator[Block]:
    yield Paragraph(
        f"How it is counted. An absence is accepted spike-wave of {findings.seizure_s:g} s or more, whether it was "
        "marked as an absence, polyspike-wave, slow spike-wave or a short discharge; responsiveness is not judged. "
        "Marks that overlap are one event. "
        "Rate and burden (time in absence over time recorded) leave out gaps, but not unusable EEG. "
        "An event belongs to the hour, and to "
        "hyperventilation (HV), photic stimulation or sleep, in which it began. Frequencies are measured by the "
        "software in the first and last 2 s, and size in the largest channel as recorded.",
        faint=True,
    )


def _examples(findings: Findings, request: Request, is_single: bool, progress: Progress) -> Iterator[Block]:
    chosen = chosen_examples(findings)[: None if is_single else 1]
    for index, (event, why) in enumerate(sorted(chosen, key=lambda example: example[0].span)):
        progress((index + 1) / (len(chosen) + 1))
        if plate := example_plate(findings.recording, event, why, request):
            yield plate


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
    if poor := [each for each in findings if each.usable_s < _ENOUGH_USABLE * each.recording.recorded_s]:
        lines = [f"{name(each)}{recording_part.usable_text(each)}" for each in poor[:_MOST_NAMED]]
        lines += [f"And {counted(len(poor) - _MOST_NAMED, 'more recording')}"] * (len(poor) > _MOST_NAMED)
        yield Notice(
            "Unusable EEG", f"Seizures may have gone unseen, and rates may be too low. Usable: {'. '.join(lines)}."
        )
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
    return listed([shortened(name, 60) for name in names], _MOST_NAMED)
