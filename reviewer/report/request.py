"""From the reviews asked for to their findings, patient by patient."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Montage
from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.moments import dated_start
from reviewer.report.blocks import Letterhead
from reviewer.report.findings import Findings, findings_of
from reviewer.report.settings import MedicationNote, ReportSettings, kept_settings, medication_notes
from reviewer.report.visits import Visit, visits_of, with_cut_events_joined
from reviewer.review.patients import patient_of
from reviewer.review.review import Review
from reviewer.review.signing import Signature


@dataclass(frozen=True)
class Request:
    """The threshold, text and medication hold for this report only. None takes what is kept with the reviews."""

    seizure_s: float | None = None
    text: str | None = None
    medication: str | None = None
    same_patient: bool = False
    """The reader's word that the recordings are one patient's, whatever the files say."""
    montage: Montage | None = None
    """For the example pages. None is the standard one that suits each recording."""
    filters: DisplayFilters = field(default_factory=DisplayFilters)
    reader: str | None = None
    """The rater who asks for the report. Their comment is printed, whoever's decisions it shows."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """The indication or any of `SECTIONS`, for this report only."""
    hides_patient: bool = False
    """Leaves out the patient's details and the names of the files."""
    letterhead: Letterhead = field(default_factory=Letterhead)
    signing: "Signing | None" = None


class Signing(NamedTuple):
    name: str
    made_at: str
    replaces: Signature | None


@dataclass(frozen=True)
class PatientFindings:
    names: tuple[str, ...]
    """More than one only on the reader's word."""
    findings: tuple[Findings, ...]
    """By date; those of unknown date follow in the order given."""
    medication: tuple[MedicationNote, ...]

    @property
    def name(self) -> str:
        return " = ".join(self.names)

    @cached_property
    def visits(self) -> list[Visit]:
        return visits_of(self.findings)


def patients_of(reviews: Sequence[Review], request: Request, progress: Progress = no_progress) -> list[PatientFindings]:
    """One threshold serves them all, or their numbers could not be compared: by default the latest recording's."""
    _refuse_copies(reviews)
    ordered = sorted(reviews, key=lambda review: dated_start(review.recording) or datetime.max)
    kept = [settings for settings in map(kept_settings, latest_first(reviews)) if settings] or [ReportSettings()]
    wanted = ReportSettings(
        kept[0].seizure_s if request.seizure_s is None else request.seizure_s, medication=request.medication or ""
    )
    names = [patient_of(review) for review in ordered]
    if request.hides_patient:
        distinct = list(dict.fromkeys(name.casefold() for name in names))
        names = [f"#{distinct.index(name.casefold()) + 1}" for name in names]
    keys = ["" if request.same_patient else name.casefold() for name in names]
    if wanted.medication.strip() and len(set(keys)) > 1:
        raise ReviewerError("medication notes are one patient's, but these seem to be several; see --same-patient")
    groups: dict[str, list[tuple[str, Findings]]] = defaultdict(list)
    for index, review in enumerate(ordered):
        findings = findings_of(review, wanted.seizure_s, part_of(progress, index, len(ordered)))
        group = groups[keys[index]]
        alias = f"recording {len(group) + 1}" * request.hides_patient
        group.append((names[index], replace(findings, alias=alias)))
    return [_patient(group, request.medication) for group in groups.values()]


def latest_first(reviews: Sequence[Review]) -> list[Review]:
    """Those of unknown date last."""
    return sorted(reviews, key=lambda review: dated_start(review.recording) or datetime.min)[::-1]


def _patient(group: Sequence[tuple[str, Findings]], medication: str | None) -> PatientFindings:
    names = tuple({name.casefold(): name for name, _ in group}.values())
    findings = with_cut_events_joined([each for _, each in group])
    notes = medication_notes(medication) if medication is not None else _kept_medication(findings)
    dated = sorted((note for note in notes if note.day), key=lambda note: str(note.day))
    return PatientFindings(names, findings, tuple(dict.fromkeys([*dated, *(note for note in notes if not note.day)])))


def _kept_medication(findings: Sequence[Findings]) -> list[MedicationNote]:
    """Among several recordings, a note without a date is what was taken on the day of its own recording."""
    notes = []
    for each in findings:
        start = dated_start(each.recording)
        day = start.date() if start and len(findings) > 1 else None
        for note in medication_notes((kept_settings(each.review) or ReportSettings()).medication):
            if note.day or len(findings) == 1:
                notes.append(note)
            else:
                notes.append(MedicationNote(day, f"{note.text} (noted with {each.file_name})"))
    return notes


def _refuse_copies(reviews: Sequence[Review]) -> None:
    seen: dict[tuple[str, datetime | None], Review] = {}
    for review in reviews:
        first = seen.setdefault((review.location.identity.fingerprint, review.recording.start), review)
        if first is not review:
            cause = f"is the same recording as {first.recording.path}, and would count twice; leave one out"
            raise FileError(review.recording.path, cause)
