"""Labelled windows, and how they are split and thinned for training."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.detectors.windows.features import WindowFeatures
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, no_progress
from reviewer.spans import Span, merged, subtracted

_BLOCK_S = 120.0
_ARRAYS = ("values", "seizure", "hard", "groups", "numbers", "labelled")


@dataclass(frozen=True)
class WindowExamples:
    """A row a window. Those of one group stand in time order."""

    names: tuple[str, ...]
    step_s: float
    values: Floats
    """A column for each of `names`."""
    seizure: Booleans
    hard: Booleans
    """Normal windows that are never thinned out, such as those of a rejected mark."""
    groups: Integers
    """A group is never split between training and testing: an event, a block of normal EEG or a whole recording."""
    numbers: Integers
    """The window's place on its recording's grid; neighbours differ by 1."""
    labelled: Booleans
    """False for a window that nobody has read, and that is only taken for normal."""

    def __len__(self) -> int:
        return len(self.seizure)

    def rows(self, chosen: Booleans | Integers) -> "WindowExamples":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def columns(self, names: Sequence[str]) -> "WindowExamples":
        return replace(self, names=tuple(names), values=self.values[:, [self.names.index(name) for name in names]])

    def as_one_group(self) -> "WindowExamples":
        return replace(self, groups=np.zeros(len(self), int))

    def stretches(self) -> Integers:
        """Numbers the unbroken runs of windows with one label. A run of seizure windows is one event."""
        breaks = (np.diff(self.numbers) != 1) | (np.diff(self.groups) != 0) | np.diff(self.seizure)
        return np.cumsum(np.append(False, breaks))[: len(self)]


def window_examples(
    windows: WindowFeatures,
    *,
    seizures: Sequence[Span],
    normal: Sequence[Span],
    hard: Sequence[Span] = (),
    progress: Progress = no_progress,
) -> WindowExamples:
    """The windows that lie wholly inside the spans, grouped by event and by 2 minute block.

    Seizures are cut out of `normal` and `hard`, and `hard` out of `normal`. One under 3 s may hold no whole window.
    """
    labelled = [(span, True, False) for span in merged(seizures)]
    labelled += [(span, False, True) for span in subtracted(hard, seizures)]
    for span in subtracted(normal, [*seizures, *hard]):
        blocks = np.arange(span.start_s, span.stop_s, _BLOCK_S).tolist()
        labelled += [(Span(start_s, start_s + _BLOCK_S).clipped(span), False, False) for start_s in blocks]
    parts = []
    for done, (span, is_seizure, is_hard) in enumerate(sorted(labelled) or [(Span(0.0, 0.0), False, False)]):
        numbers, values = windows.table(span)
        labels = np.full(len(numbers), is_seizure), np.full(len(numbers), is_hard), np.zeros(len(numbers), int)
        parts.append(
            WindowExamples(windows.names, windows.step_s, values, *labels, numbers, np.ones(len(numbers), bool))
        )
        progress((done + 1) / max(1, len(labelled)))
    return joined(parts)


def joined(parts: Sequence[WindowExamples]) -> WindowExamples:
    """Several sets of the same features as one, with the groups of each kept apart."""
    offsets = np.cumsum([0, *(part.groups.max(initial=-1) + 1 for part in parts)])
    apart = [replace(part, groups=part.groups + offset) for part, offset in zip(parts, offsets, strict=False)]
    arrays = (np.concatenate([getattr(part, name) for part in apart]) for name in _ARRAYS)
    return WindowExamples(parts[0].names, parts[0].step_s, *arrays)


def undersampled(
    examples: WindowExamples, normal_per_seizure: int, most_seizure: int, rng: np.random.Generator
) -> WindowExamples:
    """At most `most_seizure` seizure windows, so many ordinary normal ones for each, and every hard one."""
    seizure = rng.permutation(np.flatnonzero(examples.seizure))[:most_seizure]
    normal = rng.permutation(np.flatnonzero(~examples.seizure & ~examples.hard))[: normal_per_seizure * seizure.size]
    return examples.rows(np.unique(np.concatenate([seizure, normal, np.flatnonzero(examples.hard)])))


def held_out(examples: WindowExamples, folds: int, rng: np.random.Generator) -> list[Booleans]:
    """The test rows of each fold: whole groups, with seizures and normal EEG in every training part.

    With fewer than `folds` groups of seizures there are as many folds as those.
    """
    groups = rng.permutation(np.unique(examples.groups))
    with_seizure = np.isin(groups, examples.groups[examples.seizure])
    with_normal = np.isin(groups, examples.groups[~examples.seizure])
    if with_seizure.sum() < 2 or with_normal.sum() < 2:
        raise ReviewerError(
            "training needs at least 2 seizures of 3 s or more and 2 stretches of normal EEG that can be tested apart; "
            f"there are {with_seizure.sum()} and {with_normal.sum()}, not counting where the channel is flat or missing"
        )
    count = min(folds, int(with_seizure.sum()))
    dealt = np.concatenate([groups[with_seizure & kind] for kind in (~with_normal, with_normal)])
    dealt = np.concatenate([dealt, groups[~with_seizure]])
    return [np.isin(examples.groups, dealt[fold::count]) for fold in range(count)]
