"""What a file of marks says, before it meets a review."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.words import Meaning, label_of, meaning_of
from reviewer.kinds import OTHER_SEIZURE, is_seizure
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.review.records import State
from reviewer.spans import Span

MAX_MARKS = 100_000
BACKGROUND = "background"


@dataclass(frozen=True)
class Listed:
    span: Span
    kind: str
    note: str = ""
    state: State = State.ACCEPTED


@dataclass(frozen=True)
class Worded:
    """A mark whose type is still in the file's words."""

    span: Span
    words: str
    note: str = ""
    state: State | None = None


@dataclass
class Listing:
    marks: list[Listed] = field(default_factory=list)
    reviewed: list[Span] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)
    """Entries that are no marks, counted by what they are."""
    notices: list[str] = field(default_factory=list)

    def add_worded(self, entries: Iterable[Worded]) -> None:
        """Adds the entries with their types, joining an instant that says `start` to the next that says `end`."""
        waiting: dict[str, list[Listed]] = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: entry.span):
            meaning = meaning_of(entry.words)
            if meaning is None:
                self.ignored[BACKGROUND] += 1
                continue
            mark = _listed(entry, meaning)
            starts = waiting["seizure" if is_seizure(mark.kind) else mark.kind]
            # Some programs give every marker the length of a sample or of a second.
            is_marker = entry.span.duration_s <= 1
            if meaning.edge == "start" and is_marker:
                starts.append(mark)
            elif meaning.edge == "end" and starts:
                self.marks.append(_joined(starts.pop(), mark))
                self.marks += starts
                starts.clear()
            elif meaning.edge == "end":
                self.ignored["ends without a start"] += 1
            else:
                self.marks.append(mark)
        self.marks += [mark for starts in waiting.values() for mark in starts]


def check_count(count: int) -> None:
    if count > MAX_MARKS:
        raise ReviewerError(f"has {count} entries; at most {MAX_MARKS} can be imported")


def names_recording(name: str, recording: Recording) -> bool:
    """Whether `name` means this recording, ignoring folder, suffix, case, and Siena's letter O for a zero."""

    def key(text: str) -> str:
        path = PureWindowsPath(text.strip().casefold())
        return (path.stem if path.suffix in RECORDING_SUFFIXES else path.name).replace("pno", "pn0")

    return key(name) == key(recording.path.name)


def not_named(names: Iterable[str], recording: Recording) -> ReviewerError:
    first, *others = names
    covered = f"{first} and {len(others)} more" if others else first
    return ReviewerError(f"does not name {recording.path.name}; it covers {covered}")


def _listed(entry: Worded, meaning: Meaning) -> Listed:
    state = entry.state or (State.UNSURE if meaning.doubted else State.ACCEPTED)
    return Listed(entry.span, meaning.kind, _together(meaning.note, entry.note), state)


def _joined(start: Listed, end: Listed) -> Listed:
    kind = end.kind if start.kind == OTHER_SEIZURE else start.kind
    note = _together(start.note, end.note)
    return replace(start, span=Span(start.span.start_s, end.span.start_s), kind=kind, note=note)


def _together(first: str, second: str) -> str:
    return label_of(first, second) if first and second != first else second
