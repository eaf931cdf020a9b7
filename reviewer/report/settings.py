"""What the reader adds to a report. It is kept with the review."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.review import edits
from reviewer.review.records import Edit
from reviewer.review.review import Review

SEIZURE_S = 3.0
THRESHOLD_LIMITS_S = (0.5, 60.0)

_KEY = "report"
_DATED = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?!\d)[\s:,;]*(.*)")
_OTHERWISE_DATED = re.compile(r"\d\d?[./-]\d\d?[./-](19|20)\d\d\b|(19|20)\d\d[./]\d\d?[./]\d")


class MedicationNote(NamedTuple):
    day: date | None
    text: str


@dataclass(frozen=True)
class ReportSettings:
    seizure_s: float = SEIZURE_S
    """Spike-wave of this length or more is a seizure."""
    text: str = ""
    medication: str = ""
    """As typed: see `medication_notes`."""

    def __post_init__(self) -> None:
        least_s, most_s = THRESHOLD_LIMITS_S
        if not least_s <= self.seizure_s <= most_s:
            raise ReviewerError(f"the shortest seizure must be {least_s:g} to {most_s:g} s, not {self.seizure_s:g}")
        medication_notes(self.medication)


def medication_notes(typed: str) -> list[MedicationNote]:
    """One a line, with or without a date in front."""
    return [_note(line.strip()) for line in typed.splitlines() if line.strip()]


def kept_settings(review: Review) -> ReportSettings | None:
    """None until the reader has set any."""
    stored = review.setting(_KEY)
    with suppress(TypeError, KeyError, ValueError, ReviewerError):
        return ReportSettings(float(stored["seizure_s"]), str(stored["text"]), str(stored["medication"]))
    return None


def keep_settings(settings: ReportSettings) -> Edit:
    return edits.change_setting("Change the report", _KEY, asdict(settings))


def _note(line: str) -> MedicationNote:
    if _OTHERWISE_DATED.match(line):
        # Day and month would have to be guessed, and a dose drawn at the wrong date misleads.
        raise ReviewerError(f"write the date in '{line[:40]}' as year-month-day, such as 2024-03-01")
    if not (dated := _DATED.match(line)):
        return MedicationNote(None, line)
    try:
        day = date(*map(int, dated.groups()[:3]))
    except ValueError as error:
        raise ReviewerError(f"the medication note '{line[:40]}' starts with a date that does not exist") from error
    if not dated[4]:
        raise ReviewerError(f"the medication note of {day} says nothing; write it on the line of its date")
    return MedicationNote(day, dated[4])
