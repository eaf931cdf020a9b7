"""How well two raters agree on seizures, over the time that both have covered."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median
from typing import NamedTuple

from reviewer.clock import duration_text
from reviewer.kinds import CONTEXT_KINDS, is_epileptiform, is_seizure
from reviewer.review.marks import SpanIndex
from reviewer.review.reading import common_spans
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review
from reviewer.spans import Span, merged, subtracted, total_s

_INSTANT_S = 0.1
"""The length given to a seizure that was marked without an end."""
_JUDGED_S = 1.0
"""A seizure that only one rater marked counts when the other covered this much of it, or half."""


@dataclass(frozen=True)
class Agreement:
    """A measure is None where nothing stands behind it."""

    raters: tuple[str, str]
    matches: tuple[tuple[Span, Span], ...]
    only_first: int
    only_second: int
    common_s: float
    seizure_s: tuple[float, float]
    """How much of the common time each calls seizure."""
    both_s: float

    @property
    def f1(self) -> float | None:
        marked = 2 * len(self.matches) + self.only_first + self.only_second
        return 2 * len(self.matches) / marked if marked else None

    @property
    def kappa(self) -> float | None:
        """Cohen's, for seizure or not at each moment of the common time."""
        first_s, second_s = self.seizure_s
        by_chance = first_s * (self.common_s - second_s) + second_s * (self.common_s - first_s)
        if by_chance < 1e-6:
            return None
        return 1 - self.common_s * (first_s + second_s - 2 * self.both_s) / by_chance

    @property
    def onset_difference_s(self) -> float | None:
        """The median, early or late."""
        return median(abs(one.start_s - other.start_s) for one, other in self.matches) if self.matches else None

    @property
    def offset_difference_s(self) -> float | None:
        return median(abs(one.stop_s - other.stop_s) for one, other in self.matches) if self.matches else None

    def measures(self) -> dict[str, object]:
        """As JSON data."""
        return {
            "raters": list(self.raters),
            "common_s": self.common_s,
            "both": len(self.matches),
            "only_first": self.only_first,
            "only_second": self.only_second,
            "f1": self.f1,
            "kappa": self.kappa,
            "onset_difference_s": self.onset_difference_s,
            "offset_difference_s": self.offset_difference_s,
        }

    def lines(self) -> list[tuple[str, str]]:
        """Each figure's name and text."""

        def shown(value: float | None, unit: str = "") -> str:
            return "n/a" if value is None else f"{value:.2f}{unit}"

        first, second = self.raters
        return [
            ("Covered by both", duration_text(self.common_s)),
            ("Seizures that both marked", str(len(self.matches))),
            (f"Only {first}", str(self.only_first)),
            (f"Only {second}", str(self.only_second)),
            ("Event F1", shown(self.f1)),
            ("Cohen's kappa, by time", shown(self.kappa)),
            ("Median onset difference", shown(self.onset_difference_s, " s")),
            ("Median end difference", shown(self.offset_difference_s, " s")),
        ]


class _Reading(NamedTuple):
    seizures: list[Span]
    covered: list[Span]


def agreements(review: Review) -> list[Agreement]:
    """One for each pair of raters. Pairs with the consensus come last."""
    readings = {rater: _reading(review.seen_by(rater)) for rater in review.raters}
    pairs = sorted(combinations(readings, 2), key=lambda pair: CONSENSUS in pair)
    return [_compared((first, second), readings[first], readings[second]) for first, second in pairs]


def pooled(parts: Iterable[Agreement]) -> list[Agreement]:
    """Several recordings as one, for each pair of raters: counts and seconds add up."""
    totals: dict[tuple[str, str], Agreement] = {}
    for part in parts:
        if before := totals.get(part.raters):
            part = Agreement(
                part.raters,
                before.matches + part.matches,
                before.only_first + part.only_first,
                before.only_second + part.only_second,
                before.common_s + part.common_s,
                (before.seizure_s[0] + part.seizure_s[0], before.seizure_s[1] + part.seizure_s[1]),
                before.both_s + part.both_s,
            )
        totals[part.raters] = part
    return list(totals.values())


def _reading(review: Review) -> _Reading:
    seizures, judged, unsure = list[Span](), list[Span](), list[Span]()
    for decision in review.contents.decisions.values():
        if decision.rater != review.rater or decision.kind in CONTEXT_KINDS or decision.state is State.UNDECIDED:
            continue
        span = Span(decision.span.start_s, max(decision.span.stop_s, decision.span.start_s + _INSTANT_S))
        # An artefact or a note drawn over a stretch says nothing about the events inside it.
        if decision.sources or is_epileptiform(decision.kind):
            (unsure if decision.state is State.UNSURE else judged).append(span)
        if decision.state is State.ACCEPTED and is_seizure(decision.kind):
            seizures.append(span)
    covered = subtracted([*review.reviewed_spans, *judged], [*unsure, *review.recording.gaps])
    return _Reading(sorted(seizures), covered)


def _compared(raters: tuple[str, str], first: _Reading, second: _Reading) -> Agreement:
    common = common_spans(first.covered, second.covered)
    index = SpanIndex(common, lambda span: span)

    def count_alone(seizures: Sequence[Span], matched: Iterable[int]) -> int:
        alone = (seizures[number] for number in set(range(len(seizures))) - set(matched))
        return sum(
            sum(span.overlap_s(part) for part in index.touching(span)) >= min(_JUDGED_S, span.duration_s / 2)
            for span in alone
        )

    partners = _partners(first.seizures, second.seizures)
    first_time, second_time = (common_spans(merged(reading.seizures), common) for reading in (first, second))
    return Agreement(
        raters,
        tuple((first.seizures[one], second.seizures[other]) for one, other in sorted(partners.items())),
        count_alone(first.seizures, partners),
        count_alone(second.seizures, partners.values()),
        total_s(common),
        (total_s(first_time), total_s(second_time)),
        total_s(common_spans(first_time, second_time)),
    )


def _partners(first: Sequence[Span], second: Sequence[Span]) -> dict[int, int]:
    """One to one, the largest overlap first. Unlike a detector's score, this treats both sides alike."""
    index = SpanIndex(range(len(second)), second.__getitem__)
    overlaps = [
        (span.overlap_s(second[other]), one, other) for one, span in enumerate(first) for other in index.touching(span)
    ]
    partners: dict[int, int] = {}
    taken = set()
    for overlap_s, one, other in sorted(overlaps, reverse=True):
        if overlap_s and one not in partners and other not in taken:
            partners[one] = other
            taken.add(other)
    return partners
