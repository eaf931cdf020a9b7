"""Which rows of a list belong to this recording, where it covers several recordings or patients."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath

from reviewer.clock import since_midnight_s
from reviewer.exchange.marks.choices import ROWS, Choices, Topic
from reviewer.recording.moments import clock_length_s
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of
from reviewer.review.patient_details import stated_details
from reviewer.review.patients import evident_patient
from reviewer.text.lists import listed
from reviewer.text.table import name_key
from reviewer.text.values import possible_moments

ALL = "all"
OTHERS = "of other recordings"


@dataclass(frozen=True)
class Owner:
    """The names by which a list may know the recording."""

    recording: Recording

    def offset_s(self, name: str) -> float | None:
        """Where the file of this name begins in the recording: later than 0 for a study's part. None for another."""
        return self._offsets_s.get(_file_key(name))

    def is_patient(self, name: str) -> bool:
        return bool(_patient_keys(name) & self._patient_keys)

    def mentions_patient(self, text: str) -> bool:
        """Whether the patient's name or number is among the words, as in `Anna Berg (8 y)`."""
        words = re.findall(r"[\w-]+", text[:200])
        runs = (words[first : first + count] for first in range(len(words)) for count in (1, 2, 3))
        return any(self.is_patient(" ".join(run)) for run in runs)

    def may_be_named(self, name: str) -> bool:
        """Also true for the first or last name alone, which others may share."""
        return self.is_named(name) or name.casefold() in self._name_words

    @property
    def states_patient(self) -> bool:
        return bool(self._patient_keys)

    def is_named(self, name: str) -> bool:
        return self.offset_s(name) is not None or self.is_patient(name)

    def has_date(self, text: str) -> bool:
        """Whether the text may mean one of the recording's days."""
        if (start := self.recording.start) is None:
            return False
        days = ((moment.date() - start.date()).days for moment in possible_moments(text).values())
        return any(0 <= day <= (since_midnight_s(start) + clock_length_s(self.recording)) // 86400 for day in days)

    @cached_property
    def _offsets_s(self) -> dict[str, float]:
        parts = {_file_key(part.path.name): part.offset_s for part in parts_of(self.recording)}
        return parts | {_file_key(self.recording.path.name): 0.0}

    @cached_property
    def _name_words(self) -> set[str]:
        return set(re.findall(r"[^\W\d_]{3,}", stated_details(self.recording).name.casefold()))

    @cached_property
    def _patient_keys(self) -> set[str]:
        details = stated_details(self.recording)
        names = (evident_patient(self.recording), details.name, details.number)
        return {key for name in names for key in _patient_keys(name)}


def chosen_values(column: str, cells: Sequence[str], own: Sequence[str], doubt: str, choices: Choices) -> set[str]:
    """The values in a column whose rows are this recording's. `own` is proposed, and asked about if in `doubt`."""
    counts = Counter(cell for cell in cells if cell)
    options = {value: f"{value} ({count} row{'s' * (count > 1)})" for value, count in counts.items()}
    several = ", ".join(own[:3]) + ", …" * (len(own) > 3)
    options |= {several: f"{several} (the files of this study)"} if len(own) > 1 else {}
    options.setdefault(ALL, "All rows")
    value = choices.settle(Topic(ROWS, column), f"Rows to take, by {column}", options, several or None, doubt)
    if value in counts:
        # Rows above the first name are nobody's, unless there is only one name.
        return {value} if len(counts) > 1 else {value, ""}
    return set(cells) if value == ALL else set(own)


def not_named(column: str, names: Sequence[str], recording: Recording) -> str:
    covered = listed([name[:40] for name in names], 2)
    return f"its '{column}' does not name {recording.path.name}; it covers {covered}"


def is_file_name(text: str) -> bool:
    return text.casefold().endswith(tuple(RECORDING_SUFFIXES))


def _patient_keys(name: str) -> set[str]:
    """A code without its punctuation; a name also with its words in one order, as `Berg, Anna` is `Anna Berg`."""
    name = name.casefold().removeprefix("sub-")
    words = [] if re.search(r"\d", name) else sorted(re.split(r"[\W_]+", name))
    return {name_key(name), "".join(words)} - {""}


def _file_key(text: str) -> str:
    """The name without folder, suffix, case, BIDS's `_eeg`, and Siena's letter O for a zero."""
    path = PureWindowsPath(unicodedata.normalize("NFKC", text).strip(" .").casefold())
    stem = path.stem if path.suffix in RECORDING_SUFFIXES else path.name
    return stem.removesuffix("_eeg").replace("pno", "pn0")
