"""Whether there are labels enough, and which are held out to test a retrained model."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from reviewer.learning.blocks import Block
from reviewer.learning.labels import Label
from reviewer.learning.wording import counted
from reviewer.spans import total_s

BY_PATIENT, BY_RECORDING, BY_BLOCK = "patient", "recording", "event and time block"
FOLDS = 3
LEAST_REVIEWED_S = 60
_RUNS = 2 * FOLDS
_ENOUGH_TESTED = 15
"""Once this many events have been tested, the other folds are not worth the wait."""


class Needs(NamedTuple):
    """The fewest labels that a detector can be retrained on."""

    shortest_s: float
    """A shorter mark teaches it nothing."""
    events: int = 3
    normal: int = 3
    """Stretches of normal EEG. The papers' own searches hold some of each out in turn."""

    def are_met_in_a_fold(self, training: Sequence[Block]) -> bool:
        """A fold may lack one of each, but not the only event."""
        events, normal = _counts(training, self.shortest_s)
        return events >= max(1, self.events - 1) and normal >= self.normal - 1


class Fold(NamedTuple):
    training: list[Block]
    test: list[Block]


class Split(NamedTuple):
    by: str
    folds: list[Fold]


def missing_labels(blocks: Sequence[Block], needs: Needs) -> str:
    """What the user must still do; empty when there is enough."""
    shortest_s = needs.shortest_s
    events, normal = _counts(blocks, shortest_s)
    steps = []
    if events < needs.events:
        steps.append(f"accept {counted(needs.events - events, 'more seizure')} of {shortest_s:g} s or longer")
    if normal < needs.normal:
        reviewed_s = sum(total_s(block.labels.negatives) for block in blocks)
        reading_s = max(LEAST_REVIEWED_S / 2, math.ceil(LEAST_REVIEWED_S - reviewed_s))
        rejecting = f"reject {counted(needs.normal - normal, 'more false mark')} of {shortest_s:g} s or longer"
        steps.append(f"{rejecting} or declare {reading_s:g} s more of normal EEG reviewed")
    return ", and ".join(steps)


def split(blocks: Sequence[Block], fresh: Collection[Block], needs: Needs, rng: np.random.Generator) -> Split:
    """By patient, else by recording, else by block: the first that leaves enough. Only `fresh` blocks are tested."""
    levels: dict[str, Callable[[Block], str]] = {
        BY_PATIENT: lambda block: block.source.patient,
        BY_RECORDING: lambda block: block.source.fingerprint,
    }
    testable = [block for block in blocks if block in fresh]
    for by, group_of in levels.items():
        folds = [
            Fold([b for b in blocks if group_of(b) not in held], [b for b in testable if group_of(b) in held])
            for held in _dealt_groups(testable, group_of, rng)
        ]
        if len(folds) > 1 and all(needs.are_met_in_a_fold(fold.training) for fold in folds):
            return Split(by, _enough(folds))
    folds = []
    for held_blocks in _dealt_blocks(testable, needs.shortest_s, rng):
        folds += _trainable_folds(blocks, held_blocks, needs)
    return Split(BY_BLOCK, _enough(folds))


def _dealt_groups(
    blocks: Sequence[Block], group_of: Callable[[Block], str], rng: np.random.Generator
) -> list[set[str]]:
    """Every hand has a group with events."""
    with_events = {group_of(block) for block in blocks if block.labels.positives}
    names = list(dict.fromkeys(map(group_of, blocks)))
    order = sorted((names[index] for index in rng.permutation(len(names))), key=lambda name: name not in with_events)
    count = min(FOLDS, len(with_events))
    return [set(order[hand::count]) for hand in range(count)]


def _dealt_blocks(blocks: Sequence[Block], shortest_s: float, rng: np.random.Generator) -> list[list[Block]]:
    """Each sort is dealt evenly, in runs of neighbours, as neighbours are alike."""
    sorts: dict[tuple[Label, bool], list[Block]] = defaultdict(list)
    for block in blocks:
        sorts[block.label, block.has_event(shortest_s)].append(block)
    hands: list[list[Block]] = [[] for _ in range(FOLDS)]
    turn = int(rng.integers(FOLDS))
    for alike in sorts.values():
        runs = min(_RUNS, len(alike))
        for index, block in enumerate(alike):
            hands[(turn + index * runs // len(alike)) % FOLDS].append(block)
        turn += runs
    return [hand for hand in hands if hand]


def _trainable_folds(blocks: Sequence[Block], held: list[Block], needs: Needs) -> list[Fold]:
    """A hand that leaves too little to train on is tested in halves."""
    kept_out = set(held)
    training = [block for block in blocks if block not in kept_out]
    if needs.are_met_in_a_fold(training):
        return [Fold(training, held)]
    if len(held) == 1:
        return []
    return [fold for half in (held[::2], held[1::2]) for fold in _trainable_folds(blocks, half, needs)]


def _enough(folds: list[Fold]) -> list[Fold]:
    tested = np.cumsum([sum(len(block.labels.positives) for block in fold.test) for fold in folds])
    return folds[: int(np.searchsorted(tested, _ENOUGH_TESTED)) + 1]


def _counts(blocks: Sequence[Block], shortest_s: float) -> tuple[int, int]:
    return sum(block.has_event(shortest_s) for block in blocks), sum(block.has_normal(shortest_s) for block in blocks)
