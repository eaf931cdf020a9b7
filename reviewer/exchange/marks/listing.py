"""What a file of marks says, before it meets a review."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.words import Meaning, label_of, meaning_of
from reviewer.kinds import OTHER_SEIZURE, is_seizure
from reviewer.recording.readers.edf.reader import rejoined
from reviewer.recording.source import Annotation
from reviewer.review.records import State
from reviewer.spans import Span, hull
from reviewer.text.table import Cell

LINK = "@@"
"""In an EDF+ annotation, what follows this is the channel that it is about."""
MAX_MARKS = 100_000
BACKGROUND = "background"
_SAME_SEIZURE_S = 120.0
"""A clinical onset and one in the EEG that lie further apart are of two seizures."""
_USUAL_SEIZURE_S = 300.0


@dataclass(frozen=True)
class Listed:
    span: Span
    kind: str
    note: str = ""
    state: State = State.ACCEPTED
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Worded:
    """A mark whose type is still in the file's words."""

    span: Span
    words: str
    note: str = ""
    state: State | None = None
    channels: tuple[str, ...] = ()
    denial: Cell | None = None
    """What else its row says, if that takes back or doubts a seizure."""


@dataclass
class Listing:
    marks: list[Listed] = field(default_factory=list)
    reviewed: list[Span] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)
    """Entries that are no marks, counted by what they are."""
    notices: list[str] = field(default_factory=list)

    def add_worded(self, entries: Iterable[Worded], meaning: Callable[[str], Meaning | None] = meaning_of) -> None:
        """Adds the entries with their types, joining the instants that say `start` to those that say `end`."""
        begun: dict[str, _Edges] = {}
        instant: int | None = None
        for entry in _once_each(entries):
            if (meant := meaning(entry.words)) is None:
                self.ignored[BACKGROUND] += 1
                continue
            mark = _listed(entry, meant)
            family = "seizure" if is_seizure(mark.kind) else mark.kind
            edges, aspect = begun.get(family), _aspect(entry.words)
            # Some programs give every marker the length of a sample or of a second.
            if meant.edge == "start" and entry.span.duration_s <= 1:
                if edges is None or not edges.takes_start(aspect, mark):
                    self.marks += [edges.joined()] if edges else []
                    edges = begun[family] = _Edges()
                edges.starts[aspect] = mark
            elif meant.edge == "end" and edges and edges.takes_end(aspect, mark):
                edges.ends[aspect] = mark
            elif meant.edge == "end" and instant is not None and _may_end(self.marks[instant], mark):
                self.marks[instant] = _Edges({aspect: self.marks[instant]}, {aspect: mark}).joined()
            elif meant.edge == "end":
                self.ignored["ends without a start"] += 1
            else:
                self.marks.append(mark)
            if family == "seizure":
                # A plain `seizure` is the start of a `seizure end` that follows it.
                instant = len(self.marks) - 1 if meant.edge is None and mark.span.duration_s <= 1 else None
        self.marks += [edges.joined() for edges in begun.values()]


@dataclass
class _Edges:
    """The markers of one event, in time order. A seizure may begin and end once in the EEG and once clinically."""

    starts: dict[str, Listed] = field(default_factory=dict)
    ends: dict[str, Listed] = field(default_factory=dict)

    def takes_start(self, aspect: str, mark: Listed) -> bool:
        return not self.ends and aspect not in self.starts and _is_near(mark, self.starts.values())

    def takes_end(self, aspect: str, mark: Listed) -> bool:
        return not self.ends or (
            aspect not in self.ends and (aspect in self.starts or _is_near(mark, self.ends.values()))
        )

    def joined(self) -> Listed:
        """One mark from the first start to the last end. Without an end, it is at the first start."""
        markers = [*self.starts.values(), *self.ends.values()]
        first = markers[0]
        return replace(
            first,
            span=hull(Span(each.span.start_s, each.span.start_s) for each in markers) if self.ends else first.span,
            kind=next((each.kind for each in markers if each.kind != OTHER_SEIZURE), first.kind),
            note=reduce(_together, dict.fromkeys(each.note for each in markers)),
            channels=channels_of(markers),
        )


def channels_of(marks: Iterable[Listed]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(channel for mark in marks for channel in mark.channels))


def worded_annotations(annotations: Sequence[Annotation], shift_s: float = 0.0) -> list[Worded]:
    check_count(len(annotations))
    entries = []
    for onset_s, length_s, text in rejoined(annotations):
        span = Span(onset_s + shift_s, onset_s + shift_s + max(0.0, length_s))
        words, _, channel = text.rpartition(LINK)
        is_linked = words.strip() and channel.strip() and len(channel) <= 40
        entries.append(Worded(span, words, channels=(channel.strip(),)) if is_linked else Worded(span, text))
    return entries


def listing_of(annotations: Sequence[Annotation]) -> Listing:
    listing = Listing()
    listing.add_worded(worded_annotations(annotations))
    return listing


def check_count(count: int) -> None:
    if count > MAX_MARKS:
        raise ReviewerError(f"has {count} entries; at most {MAX_MARKS} can be imported")


def _once_each(entries: Iterable[Worded]) -> list[Worded]:
    """In time order, and with the repeats of one entry for several channels as one."""
    channels: dict[tuple[Worded, int], dict[str, None]] = {}
    for number, entry in enumerate(sorted(entries, key=lambda entry: entry.span)):
        key = (replace(entry, channels=()), 0) if entry.channels else (entry, number + 1)
        channels.setdefault(key, {}).update(dict.fromkeys(entry.channels))
    return [replace(entry, channels=tuple(names)) for (entry, _), names in channels.items()]


def _aspect(words: str) -> str:
    return "clinical" if re.search(r"(?<!sub)clinical", words, re.I) else "EEG"


def _is_near(mark: Listed, others: Iterable[Listed]) -> bool:
    return all(mark.span.start_s - other.span.start_s <= _SAME_SEIZURE_S for other in others)


def _may_end(instant: Listed, end: Listed) -> bool:
    return is_seizure(end.kind) and end.span.start_s - instant.span.start_s <= _USUAL_SEIZURE_S


def _listed(entry: Worded, meaning: Meaning) -> Listed:
    state = entry.state or (State.UNSURE if meaning.doubted else State.ACCEPTED)
    return Listed(entry.span, meaning.kind, _together(meaning.note, entry.note), state, entry.channels)


def _together(first: str, second: str) -> str:
    return label_of(first, second) if first and second != first else second
