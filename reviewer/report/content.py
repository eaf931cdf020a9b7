"""The whole report as blocks in reading order, led by the notices that limit how far its numbers can be believed."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import combinations

from reviewer.clock import day_text, duration_text
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.moments import dated_start
from reviewer.report import narrative, recording_part
from reviewer.report.blocks import (
    Block,
    Column,
    Document,
    Heading,
    Notice,
    Paragraph,
    Table,
    Title,
)
from reviewer.report.course import course_blocks
from reviewer.report.events import Category
from reviewer.report.examples import example_plate, examples_of
from reviewer.report.findings import Findings, shortfall
from reviewer.report.phrases import NOTHING, counted, percent_text, rate_text, shortened, start_text
from reviewer.report.request import PatientFindings, Request, latest_first
from reviewer.review.patient_details import details_of, patient_line
from reviewer.review.reported import Verdict
from reviewer.review.signing import NO_LEGAL_SIGNATURE, signature_of, signed_text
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
    what = _recordings_line(patients[0]) if len(patients) == 1 else counted(len(every), "recording")
    blocks: list[Block] = [Title(TITLE, f"{whose}\n{what}\n{_RESEARCH}.", whose)]
    blocks += [*notices_of(patients), *(() if request.signing else _superseded_notices(every))]
    if len(patients) > 1:
        blocks += [
            *narrative.requested(request),
            *_signature(request),
            *_recordings_table(patients),
            *_method(every[0]),
        ]

    done = 0
    for patient in patients:
        is_alone, lead = len(patient.findings) == 1, narrative.leading(patient, request)
        if len(patients) > 1:
            blocks += [Title(_whose(patient), _recordings_line(patient), _whose(patient))]
            blocks += review_notices(patient.findings)
        blocks += recording_part.summary(*patient.findings) if len(patient.visits) == 1 else course_blocks(patient)
        blocks += narrative.of_patient(patient, lead, request, is_only=len(patients) == 1)
        blocks += _signature(request) if len(patients) == 1 else ()
        if not is_alone:
            blocks += [*_recordings_table([patient]), *(_method(every[0]) if len(patients) == 1 else ())]
        for number, findings in enumerate(patient.findings, 1):
            step = part_of(progress, done, len(every))
            step(0.0)
            if not is_alone:
                name = _whose(patient, findings)
                blocks += [Title(f"Recording {number}", f"{name}\n{_recording_line(findings)}", name)]
                blocks += [*review_notices([findings]), *recording_part.summary(findings)]
                blocks += narrative.of_recording(findings, lead, request, is_only=len(patients) == 1)
            blocks += [*recording_part.details(findings), *(_method(findings) if is_single else ())]
            blocks += [*recording_part.event_tables(findings), *_examples(findings, request, is_single, step)]
            done += 1

    caveats = {
        "Unfinished review": not all(findings.is_finished for findings in every),
        "Simulated data": any(findings.recording.simulated for findings in every),
    }
    signing = request.signing
    signed = f"Signed {signed_text(shortened(signing.name, 60), signing.made_at)}" if signing else "Unsigned copy"
    footer = " · ".join([TITLE, signed, *(caveat for caveat, applies in caveats.items() if applies)])
    now = datetime.now()
    imprint = f"Made {day_text(now)}, {now:%H:%M} with EEG Reviewer {__version__}. {_RESEARCH}."
    return Document(f"{TITLE} · {whose}", footer, imprint, blocks, request.letterhead)


def notices_of(patients: Sequence[PatientFindings]) -> list[Notice]:
    return [*patient_notices(patients), *review_notices([each for patient in patients for each in patient.findings])]


def _whose(patient: PatientFindings, findings: Findings | None = None) -> str:
    """The patient as the report names them, by that recording or else the latest. Failing all, by a file's name."""
    if patient.findings[0].alias:
        return f"Patient {patient.name} (details hidden)"
    reviews = [findings.review] if findings else latest_first([each.review for each in patient.findings])
    review = next(filter(patient_line, reviews), reviews[0])
    details, line = details_of(review), patient_line(review)
    if details.name or details.number:
        return line if details.name else f"Patient {line}"
    is_unnamed = any(patient.name == each.recording.path.stem for each in patient.findings)
    return f"{'Case' if is_unnamed else 'Patient'} {shortened(patient.name, 60)}" + f" · {line}" * bool(line)


def _recording_line(findings: Findings) -> str:
    return f"{start_text(findings.recording)} · {shortened(findings.file_name, 60)}"


def _recordings_line(patient: PatientFindings) -> str:
    first, *others = patient.findings
    if not others:
        return _recording_line(first)
    recordings = counted(len(patient.findings), "recording")
    if len(patient.visits) == 1:
        return f"{start_text(first.recording)} · {recordings}, counted together"
    return f"{recordings} of {len(patient.visits)} visits"


def _signature(request: Request) -> Iterator[Block]:
    if signing := request.signing:
        replaces = f" It replaces the report signed {signing.replaces.text}." if signing.replaces else ""
        yield Heading("Signature")
        yield Paragraph(f"Signed {signed_text(signing.name, signing.made_at)}.{replaces}")
        yield Paragraph(NO_LEGAL_SIGNATURE, faint=True)


def _superseded_notices(every: Sequence[Findings]) -> Iterator[Notice]:
    for findings in every:
        if (signature := signature_of(findings.review)) and signature.is_superseded:
            text = (
                f"The review of {shortened(findings.file_name, 60)} has changed since it was signed {signature.text}."
            )
            yield Notice("The signed report is superseded", text)


def _recordings_table(patients: Sequence[PatientFindings]) -> Iterator[Block]:
    numeric = (
        ("Recorded", 20),
        ("Absences", 17),
        ("Per hour", 17),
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
                    f"{whose}{start_text(findings.recording)}\n{shortened(findings.file_name, 60)}",
                    duration_text(load.recorded_s),
                    str(load.count),
                    rate_text(load.per_hour),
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
        "marked as an absence, polyspike-wave, slow spike-wave or a short discharge; signs do not change that count. "
        "Marks that overlap are one event. "
        "Rate and burden (time in absence over time recorded) leave out gaps, but not unusable EEG. "
        "An event belongs to the hour, and to "
        "hyperventilation (HV), photic stimulation or sleep, in which it began. Frequencies are measured by the "
        "software in the first and last 2 s, and size in the largest channel as recorded.",
        faint=True,
    )


def _examples(findings: Findings, request: Request, is_single: bool, progress: Progress) -> Iterator[Block]:
    chosen = examples_of(findings, request.reader, None if is_single else 1)
    for index, example in enumerate(chosen):
        progress((index + 1) / (len(chosen) + 1))
        if plate := example_plate(findings.recording, example, request):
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
        details = [details_of(findings.review) for findings in patient.findings]
        if any(
            len(set(filter(None, values))) > 1
            for values in ([d.name.casefold() for d in details], [str(d.birth_date or "") for d in details])
        ):
            text = "The recordings differ in the patient's name or birth date. Check that they are one person's."
            yield Notice("The patient's details differ", text)
        if twice := [pair for pair in combinations(patient.findings, 2) if _overlap(*pair)]:
            files = _named(list(dict.fromkeys(each.file_name for pair in twice for each in pair)))
            yield Notice("Recordings overlap", f"By their clocks, {files} share time. Events in it may count twice.")


def review_notices(findings: Sequence[Findings]) -> Iterator[Notice]:
    def name(each: Findings) -> str:
        return f"{shortened(each.file_name, 60)}: " * (len(findings) > 1)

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
    if waiting := sum(event.verdict is Verdict.NOT_JUDGED for each in findings for event in each.reported):
        text = f"Not yet judged: {counted(waiting, 'reported event')}. More may have been noticed than is counted."
        yield Notice("Reported events", text)
    if simulated := [each.file_name for each in findings if each.recording.simulated]:
        which = "This EEG was" if len(simulated) == len(findings) else f"The EEG in {_named(simulated)} was"
        yield Notice("Simulated data", f"{which} made by a computer, not recorded from a patient.")


def _overlap(earlier: Findings, later: Findings) -> bool:
    first, second = dated_start(earlier.recording), dated_start(later.recording)
    # Headers give whole seconds, so consecutive files may seem to overlap by one.
    return bool(first and second and (second - first).total_seconds() < earlier.recording.duration_s - 1)


def _named(names: Sequence[str]) -> str:
    return listed([shortened(name, 60) for name in names], _MOST_NAMED)
