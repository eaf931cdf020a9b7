"""Which marks the queue lists, in which order, and which comes next."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reviewer.kinds import CONTEXT_KINDS, REPORTED
from reviewer.review.clinical import signs_text
from reviewer.review.mark_list import MarkList, time_order
from reviewer.review.marks import Mark
from reviewer.review.rater_names import raters_in
from reviewer.review.records import State

DRAWN = "drawn"


class Order(NamedTuple):
    name: str
    key: Callable[[Mark], Any]
    descending: bool = False


class Subset(NamedTuple):
    """A further restriction that the queue names, such as the marks that raters disagree on."""

    name: str
    holds: Callable[[Mark], bool]


def sources_text(mark: Mark) -> str:
    """The detectors that proposed it, and what other raters made of it."""
    opinions = dict.fromkeys(f"{opinion.rater}: {opinion.state}" for opinion in mark.opinions)
    imported = ["imported"] if mark.decision and mark.decision.origin else []
    return ", ".join([*imported, *mark.detectors, *opinions]) or DRAWN


BY_TIME = Order("Time", lambda mark: mark.span)
COLUMN_ORDERS = (
    Order("", lambda mark: list(State).index(mark.state)),
    BY_TIME,
    Order("Length", lambda mark: mark.span.duration_s),
    Order("Hz", lambda mark: mark.frequency_hz or 0.0),
    Order("Score", lambda mark: -1.0 if mark.score is None else mark.score),
    Order("Type", lambda mark: mark.kind.casefold()),
    Order("From", sources_text),
)


@dataclass(frozen=True)
class _Descending:
    value: Any

    def __lt__(self, other: "_Descending") -> bool:
        return bool(other.value < self.value)


class _Listing:
    """Marks that are kept in an order as they change. Equal ones are in time order."""

    def __init__(self, marks: Iterable[Mark], order: Order, sunk: frozenset[str]) -> None:
        self._order, self.sunk = order, sunk
        self.marks = sorted(marks, key=order.key, reverse=order.descending)
        self.marks.sort(key=self._is_sunk)
        self._keys = [self._key(mark) for mark in self.marks]
        self._key_of = {mark.id: key for mark, key in zip(self.marks, self._keys, strict=True)}

    @property
    def sunk_count(self) -> int:
        return len(self._keys) - bisect_left(self._keys, (True,))

    def row_of(self, mark_id: str) -> int | None:
        return bisect_left(self._keys, self._key_of[mark_id]) if mark_id in self._key_of else None

    def change(self, removed: Iterable[Mark], added: Iterable[Mark]) -> None:
        """`marks` becomes a new list, so that a table that shows the old one stays consistent."""
        self.marks = self.marks.copy()
        for mark in removed:
            if (row := self.row_of(mark.id)) is not None:
                del self.marks[row], self._keys[row], self._key_of[mark.id]
        for mark in added:
            key = self._key_of[mark.id] = self._key(mark)
            row = bisect_left(self._keys, key)
            self._keys.insert(row, key)
            self.marks.insert(row, mark)

    def beside(self, mark: Mark, direction: int) -> Mark | None:
        """The next or previous one, going round at the end. `mark` need not be among them."""
        row = self.row_of(mark.id)
        row = bisect_left(self._keys, self._key(mark)) - (direction > 0) if row is None else row
        found = self.marks[(row + direction) % len(self.marks)]
        return None if found.id == mark.id else found

    def _key(self, mark: Mark) -> tuple[Any, ...]:
        value = self._order.key(mark)
        return self._is_sunk(mark), _Descending(value) if self._order.descending else value, *time_order(mark)

    def _is_sunk(self, mark: Mark) -> bool:
        return mark.id in self.sunk and mark.state is State.UNDECIDED and self._order == BY_TIME


class Queue:
    """Call `follow` after the marks or any of these settings have changed."""

    hidden_count: int
    _marks: MarkList
    _settings: tuple[object, ...]
    _listed: _Listing
    _undecided: _Listing

    def __init__(self, marks: MarkList) -> None:
        self.state: State | None = None
        self.text = ""
        self.lowest_score = 0.0
        """Undecided proposals under it are hidden, from the traces too."""
        self.subset: Subset | None = None
        self.order = BY_TIME
        self.sunk = frozenset[str]()
        """The ids of look-alikes of rejected marks. While undecided, they come last in the order of time."""
        self._list_anew(marks)

    @property
    def listed(self) -> Sequence[Mark]:
        return self._listed.marks

    @property
    def undecided(self) -> Sequence[Mark]:
        """Those that N goes through, whichever state the queue lists."""
        return self._undecided.marks

    def row_of(self, mark_id: str) -> int | None:
        return self._listed.row_of(mark_id)

    def lists(self, mark: Mark) -> bool:
        return self.row_of(mark.id) is not None

    def shows(self, mark: Mark) -> bool:
        if not self.lowest_score or mark.decision or mark.opinions:
            return True
        return any(proposal.score >= self.lowest_score for proposal in mark.proposals)

    def sink(self, ids: frozenset[str]) -> None:
        """These become `sunk`. Only the marks that this changes are moved."""
        changed = [self._marks.by_id[mark_id] for mark_id in ids ^ self.sunk if mark_id in self._marks.by_id]
        self.sunk = ids
        for listing in (self._listed, self._undecided):
            listing.sunk = ids
            moved = [mark for mark in changed if listing.row_of(mark.id) is not None]
            listing.change(moved, moved)

    @property
    def sunk_count(self) -> int:
        return self._undecided.sunk_count

    def follow(self, marks: MarkList) -> None:
        changes = marks.changes_since(self._marks)
        if changes is None or self._settings != self._settings_for(marks):
            self._list_anew(marks)
            return
        self._marks = marks
        added = [mark for mark in changes.added if self._matches(mark)]
        self._listed.change(changes.removed, (mark for mark in added if self.state in (None, mark.state)))
        self._undecided.change(changes.removed, (mark for mark in added if mark.state is State.UNDECIDED))
        self.hidden_count += self._count_hidden(changes.added) - self._count_hidden(changes.removed)

    def neighbour(self, current: Mark | None, direction: int, *, time_s: float, only_undecided: bool) -> Mark | None:
        """The next in the queue's order after `current`, else after `time_s`, going round at the end."""
        listing = self._undecided if only_undecided else self._listed
        if not listing.marks:
            return None
        if current:
            return listing.beside(current, direction)
        ordered = listing.marks[::direction]
        if self.order == BY_TIME:
            ahead = (m for m in ordered if (m.span.stop_s >= time_s if direction > 0 else m.span.start_s <= time_s))
            return next(ahead, ordered[0])
        return ordered[0]

    def _list_anew(self, marks: MarkList) -> None:
        self._marks, self._settings = marks, self._settings_for(marks)
        matching = [mark for mark in marks.marks if self._matches(mark)]
        self._listed = _Listing((mark for mark in matching if self.state in (None, mark.state)), self.order, self.sunk)
        self._undecided = _Listing((mark for mark in matching if mark.state is State.UNDECIDED), self.order, self.sunk)
        self.hidden_count = self._count_hidden(marks.marks)

    def _settings_for(self, marks: MarkList) -> tuple[object, ...]:
        # Whether raters disagree on a mark also depends on who they are and on what they have read.
        reading = (marks.contents.reviewed, raters_in(marks.contents)) if self.subset else None
        return self.state, self.text, self.lowest_score, self.subset, self.order, reading

    def _count_hidden(self, marks: Iterable[Mark]) -> int:
        return sum(not self.shows(mark) for mark in marks)

    def _matches(self, mark: Mark) -> bool:
        if not self.shows(mark) or (self.subset and not self.subset.holds(mark)):
            return False
        return (
            not self.text
            or self.text.casefold()
            in f"{mark.kind} {mark.note} {signs_text(mark.signs)} {sources_text(mark)}".casefold()
        )


def decided_of_total(marks: MarkList) -> tuple[int, int]:
    """Sleep, notes and the like count only while they are undecided."""
    counts = marks.counts.items()
    decided = sum(
        n
        for (kind, state), n in counts
        if state is not State.UNDECIDED and (kind == REPORTED or kind not in CONTEXT_KINDS)
    )
    return decided, decided + marks.count(State.UNDECIDED)
