"""The seizure lists of CHB-MIT and Siena: lines of `name: value`, for several recordings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from reviewer.clock import since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import ROWS, Choices, Topic
from reviewer.exchange.marks.listing import Listed, Listing, check_count
from reviewer.exchange.marks.owners import OTHERS, Owner, not_named
from reviewer.exchange.marks.times import DAY_S, after_start_s, until_s
from reviewer.kinds import OTHER_SEIZURE
from reviewer.recording.moments import clock_length_s
from reviewer.recording.recording import Recording
from reviewer.spans import Span
from reviewer.text.table import Cell, name_key
from reviewer.text.values import clock_seconds

_SECONDS = re.compile(r"(\d{1,9}(?:[.,]\d+)?)\s*(?:seconds?|secs?|s)?", re.I)
_CLOCKS = re.compile(r"(\d\d?[.:]\d\d[.:]\d\d(?:\s?[ap]m)?)(\D*)", re.I)


@dataclass
class _File:
    began: Cell | None = None
    stated_count: int | None = None
    starts: list[Cell] = field(default_factory=list)
    ends: list[Cell] = field(default_factory=list)


def is_summary(lines: Sequence[str]) -> bool:
    keys = {_entry(line)[0] for line in lines[:5000]}
    return "filename" in keys and bool(keys & {"numberofseizuresinfile", "seizurestarttime", "registrationstarttime"})


def read_summary(lines: Sequence[str], recording: Recording, choices: Choices) -> Listing:
    files, owner = _files(lines), Owner(recording)
    own = next((name for name in files if owner.offset_s(name) == 0), None)
    if own is None and len(files) == 1:
        # Siena's list says PN01.edf and PN11-.edf for PN01-1.edf and PN11-1.edf.
        own = next((name for name in files if owner.offset_s(re.sub(r"-?\.edf$", "-1", name)) == 0), None)
    options = {name: f"{name} ({len(file.starts)} seizures)" for name, file in files.items()}
    if not options:
        raise ReviewerError("names no file")
    question = not_named("file", list(files), recording) if own is None else ""
    name = choices.settle(Topic(ROWS, "file"), "Seizures to take, by file", options, own, question)
    file = files[name]
    check_count(len(file.starts))
    if len(file.starts) != len(file.ends) or file.stated_count not in (None, len(file.starts)):
        stated = "" if file.stated_count is None else f"{file.stated_count} seizures, but "
        raise ReviewerError(f"gives {stated}{len(file.starts)} start and {len(file.ends)} end times for {name}")

    listing = Listing()
    listing.ignored[OTHERS] = sum(len(other.starts) for other in files.values() if other is not file)
    in_seconds = all(_SECONDS.fullmatch(cell.text) for cell in (*file.starts, *file.ends))
    spans = _by_seconds(file) if in_seconds else _by_clock(file, recording, listing.notices, choices)
    for span, cell in zip(spans, file.ends, strict=True):
        if span.duration_s < 0:
            raise ReviewerError(f"line {cell.line}: this seizure ends before it starts")
        listing.marks.append(Listed(span, OTHER_SEIZURE))
    return listing


def _entry(line: str) -> tuple[str, str]:
    """A line's name, without the seizure's number, and its value."""
    name, colon, value = line[:300].partition(":")
    return re.sub(r"\d", "", name_key(name)) if colon else "", value.strip(' \t",;\u00a0')


def _files(lines: Sequence[str]) -> dict[str, _File]:
    files: dict[str, _File] = {}
    file = _File()
    for number, line in enumerate(lines, 1):
        key, value = _entry(line)
        if key == "filename":
            file = files.setdefault(value, _File())
        elif key in ("registrationstarttime", "filestarttime"):
            file.began = Cell(number, value)
        elif key == "numberofseizuresinfile" and re.fullmatch(r"[0-9]{1,6}", value):
            file.stated_count = int(value)
        elif key in ("seizurestarttime", "starttime"):
            file.starts.append(Cell(number, value))
        elif key in ("seizureendtime", "endtime"):
            file.ends.append(Cell(number, value))
    return files


def _by_seconds(file: _File) -> list[Span]:
    def seconds(cell: Cell) -> float:
        return float(_SECONDS.sub(r"\1", cell.text).replace(",", "."))

    return [Span(seconds(start), seconds(end)) for start, end in zip(file.starts, file.ends, strict=True)]


def _by_clock(file: _File, recording: Recording, notices: list[str], choices: Choices) -> list[Span]:
    """The seizures' spans: by the recording's clock where they fit it, else by the start that the list gives."""
    starts_s, ends_s = ([_clock_s(cell, notices) for cell in cells] for cells in (file.starts, file.ends))
    listed_s = _clock_s(file.began, notices) if file.began else None
    origin_s = since_midnight_s(recording.start) if recording.start else None
    if listed_s is not None and (origin_s is None or abs(until_s(listed_s, origin_s)) >= 1):
        # A header that says midnight has had its time removed.
        fits = origin_s and all((start_s - origin_s) % DAY_S < clock_length_s(recording) for start_s in starts_s)
        origin_s = origin_s if fits else listed_s
        trusted = "recording's" if fits else "list's"
        notices.append(f"The list and the recording start at different times; the {trusted} start was used.")
    if origin_s is None:
        raise ReviewerError("gives times of day, but neither it nor the recording says when the recording began")
    onsets_s = after_start_s(starts_s, origin_s, clock_length_s(recording), choices)
    return [
        Span(*(recording.wall.only_time_s(each, "a seizure") for each in (onset_s, onset_s + until_s(start_s, end_s))))
        for onset_s, start_s, end_s in zip(onsets_s, starts_s, ends_s, strict=True)
    ]


def _clock_s(cell: Cell, notices: list[str]) -> float:
    """The time of day in seconds. Where a line gives a clinical and an electrical onset, the electrical one."""
    found = _CLOCKS.findall(re.sub(r"^(\d) (?=\d[.:])", r"\1", cell.text))
    text = next((text for text, remark in found if "electr" in remark.casefold()), found[0][0] if found else "")
    seconds = clock_seconds(text)
    if seconds is None:
        raise ReviewerError(f"line {cell.line}: '{cell.text[:40]}' is not a time")
    if len(found) > 1:
        notices.append(f"Line {cell.line} gives {len(found)} times; {text} was used.")
    return seconds
