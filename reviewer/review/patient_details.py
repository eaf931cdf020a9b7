"""The patient's details as they are shown and printed: the header's, with the user's corrections."""

import re
from contextlib import suppress
from dataclasses import asdict, astuple, replace
from datetime import date

from reviewer.clock import NO_DATE, day_text
from reviewer.errors import ReviewerError
from reviewer.recording.patient import PatientDetails, details_from
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of
from reviewer.review.patients import patient_facts
from reviewer.review.records import Edit
from reviewer.review.review import Review
from reviewer.review.settings import DETAIL, change_settings, settings_under

LONGEST_TEXT = 80


def stated_details(recording: Recording) -> PatientDetails:
    """What the header says. A study takes each detail from the first of its files that has it."""
    if parts := parts_of(recording):
        columns = zip(*(astuple(stated_details(part.described)) for part in parts), strict=True)
        return PatientDetails(*(next(filter(None, values), values[0]) for values in columns))
    if recording.source.patient != PatientDetails():
        return recording.source.patient
    facts = patient_facts(recording)
    # EDF+ writes a space in a name as an underscore. Plain EDF has one field of free text.
    name = facts.get("name", "").replace("_", " ") or facts.get("description", "")
    return details_from(name, *(facts.get(key, "") for key in ("code", "birth date", "sex")))


def details_of(review: Review) -> PatientDetails:
    details = stated_details(review.original_recording)
    for name, value in settings_under(review.contents, DETAIL).items():
        with suppress(TypeError, ValueError):
            corrected = (date.fromisoformat(value) if value else None) if name == "birth_date" else str(value)
            details = replace(details, **{name: corrected})  # type: ignore[arg-type]
    return details


def correct_details(review: Review, details: PatientDetails, shown: PatientDetails) -> Edit:
    """Changes what differs from `shown`, which the user began from. The file itself is never written to."""
    day = recording_day(review.recording)
    if details.birth_date != shown.birth_date and details.birth_date and details.birth_date > (day or date.today()):
        raise ReviewerError(f"the birth date {details.birth_date} is after {'the recording' if day else 'today'}")
    stated, before = asdict(stated_details(review.original_recording)), asdict(shown)
    changed = {name: value for name, value in asdict(details).items() if value != before[name]}
    return change_settings(
        "Correct the patient's details",
        {DETAIL + name: str(value or "") for name, value in changed.items() if value != stated[name]},
        [DETAIL + name for name, value in changed.items() if value == stated[name]],
    )


def birth_date_from(typed: str) -> date | None:
    if not typed.strip():
        return None
    if match := re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)", typed.strip()):
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    raise ReviewerError("write the birth date as year-month-day, such as 2016-03-01")


def recording_day(recording: Recording) -> date | None:
    return recording.start.date() if recording.start and recording.start.date() != NO_DATE else None


def age_text(birth_date: date | None, day: date | None) -> str:
    """In days for a baby, in months up to two years, then in years, with the months until 18. Empty if unknown."""
    if birth_date is None or day is None or day < birth_date:
        return ""
    total = 12 * (day.year - birth_date.year) + day.month - birth_date.month - (day.day < birth_date.day)
    years, months = divmod(total, 12)
    if total < 24:
        return f"{(day - birth_date).days} d" if total < 2 else f"{total} mo"
    return f"{years} y {months} mo" if months and years < 18 else f"{years} y"


def patient_line(review: Review) -> str:
    """The details on one line, with the age when the recording began. Empty if none is known."""
    details = details_of(review)
    age = age_text(details.birth_date, recording_day(review.recording))
    parts = (
        details.name[:LONGEST_TEXT],
        details.number and f"No. {details.number[:LONGEST_TEXT]}",
        f"born {day_text(details.birth_date)}" if details.birth_date else "",
        age and f"age {age}",
        details.sex,
    )
    return " ".join(" · ".join(filter(None, parts)).split())
