"""Which column of a table of marks holds what, and what the words in a column of states or verdicts mean."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reviewer.review.records import State
from reviewer.text.table import name_key

CLOCK, ELAPSED, MINUTES_SECONDS = "clock", "elapsed", "minutes and seconds"

_UNITS_S = {"ms|msec|milliseconds?": 0.001, "s|secs?|seconds?|sek": 1.0, "mins?|minutes?": 60.0, "h|hours?": 3600.0}
_READINGS = {
    "clock|ofday|local|uhrzeit": CLOCK,
    "elapsed|relative|fromstart|sincestart": ELAPSED,
    "(?<!h)mmss": MINUTES_SECONDS,
}
_BEFORE = "(?:seizure|sz|absence|event|mark|eeg|clock|elapsed|relative|local|timeof|time)*"
_AFTER = (
    "(?:time|date|stamp|at|zeit|clock|elapsed|ofday|local|fromstart|sincestart|h{0,2}mmss|hhmm|hms)*"
    f"(?:in)?(?P<unit>{'|'.join(_UNITS_S)}|samples?|idx|index)?(?:fromstart|sincestart)?"
)
_ONSETS = ("onset|start|begin|beginn|beginning|debut|inicio|from|von", "time|clock|elapsed|uhrzeit|zeit|seconds")
_ENDS = ("end|stop|offset|finish|ende|fin|to|until|bis",)
_DURATIONS = ("duration|length|dur|dauer|duree|duracion",)
_KINDS = (
    "(event|trial|seizure|sz)?(types?|typ|tipo)|kind",
    "(event|seizure)?(labels?|class|classification|category)",
    "annotations?|events?|eventname|marker|mark",
    "description|text",
    "name",
    "value",
)
_WORDS = {
    State.ACCEPTED: "accept(ed)?|confirm(ed)?|approved|ok|truepositive|tp|true|yes|y|ja|oui|s[ií]",
    State.REJECTED: "reject(ed)?|declined|deleted|false(positive|alarm)?|fp|no|n|nein|non",
    State.UNSURE: "unsure|uncertain|unclear|doubtful|maybe|possible|probable",
    State.UNDECIDED: "undecided|pending|unreviewed",
}
_DIGIT = re.compile(r"([01])(?:[.,]0+)?")


class TimeColumn(NamedTuple):
    place: int
    unit_s: float | None = 1.0
    """The seconds in one unit of the column; None if it counts samples."""
    reading: str = ""
    """What the header says that `1:02:03` means."""


@dataclass(frozen=True)
class MarkColumns:
    onset: TimeColumn
    end: TimeColumn | None = None
    duration: TimeColumn | None = None
    kinds: tuple[int, ...] = ()
    """The columns that may hold the mark's type, the likeliest first."""
    notes: tuple[int, ...] = ()
    date: int | None = None
    state: int | None = None
    verdict: int | None = None
    """The column that says whether the row is a seizure."""
    file: int | None = None
    channel: int | None = None
    recording_duration: int | None = None


def columns_in(header: Sequence[str]) -> MarkColumns | None:
    """The columns that `header` names; None if this row is no header of marks."""
    keys = [name_key(unicodedata.normalize("NFKD", name[:80].replace("µ", "u"))) for name in header[:200]]

    def named(*patterns: str) -> tuple[int, ...]:
        return tuple(place for pattern in patterns for place, key in enumerate(keys) if re.fullmatch(pattern, key))

    def first(pattern: str) -> int | None:
        return next(iter(named(pattern)), None)

    onset, duration = _time_column(keys, _ONSETS), _time_column(keys, _DURATIONS)
    end = _time_column(keys, _ENDS, onset.unit_s if onset else 1.0)
    kinds, notes = named(*_KINDS), named("notes?|comments?|remarks?|kommentar|bemerkung|notiz", "description")
    if onset is None or not (end or duration or kinds or notes):
        return None
    return MarkColumns(
        onset,
        end,
        duration,
        kinds,
        tuple(place for place in notes if place not in kinds[:1]),
        date=first("(start|onset|event|seizure)?(date|datum|fecha)"),
        state=first("state|status|decision"),
        verdict=first("(is)?(seizure|sz|absence|ictal)"),
        file=first("(edf|eeg)?file(name)?|recording(name)?|edf"),
        channel=first("channel"),
        recording_duration=first("recordingduration"),
    )


def _time_column(keys: Sequence[str], names: Sequence[str], unstated_s: float | None = 1.0) -> TimeColumn | None:
    """The column with one of `names`. Where several give the same time, the one that states seconds."""
    for name in names:
        found = []
        for place, key in enumerate(keys):
            match = re.fullmatch(f"{_BEFORE}(?:{name}){_AFTER}", key)
            if match:
                unit = match["unit"] or ""
                unit_s = next((each for unit_names, each in _UNITS_S.items() if re.fullmatch(unit_names, unit)), None)
                reading = next((each for words, each in _READINGS.items() if re.search(words, key)), "")
                column = TimeColumn(place, unit_s if unit else unstated_s, reading)
                found.append(((key.endswith("date"), unit_s != 1.0, bool(unit)), column))
        if found:
            return min(found)[1]
    return None


def state_named(text: str) -> State | None:
    """The state that the words stand for, such as `confirmed`; None if they are no judgement."""
    if text.endswith("?"):
        return State.UNSURE
    return next((state for state, words in _WORDS.items() if re.fullmatch(words, name_key(text))), None)


def verdicts_in(cells: Sequence[str]) -> list[State | None]:
    """For each cell of a `seizure` column, the state if it denies or doubts its row; None for a yes, number or type."""
    is_numbering = any(cell[:1].isdigit() and not _DIGIT.fullmatch(cell) for cell in cells)

    def verdict(cell: str) -> State | None:
        if not is_numbering and (digit := _DIGIT.fullmatch(cell)):
            return State.ACCEPTED if digit[1] == "1" else State.REJECTED
        return state_named(cell)

    verdicts = [verdict(cell) for cell in cells]
    of_empty = State.UNSURE if State.REJECTED in verdicts else None
    # A yes leaves it to the row's type, which may still doubt.
    return [
        of_empty if not cell else None if each is State.ACCEPTED else each
        for cell, each in zip(cells, verdicts, strict=True)
    ]
