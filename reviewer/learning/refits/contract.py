"""What every refit provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from reviewer.detectors.model import Model
from reviewer.learning.blocks import Block
from reviewer.learning.splits import Needs
from reviewer.progress import Progress
from reviewer.recording.recording import Recording

M = TypeVar("M")
ROC_AXES = ("Normal seconds marked, % (100 − specificity)", "Seizure seconds marked, % (sensitivity)")


class SearchTable(NamedTuple):
    """What a search found, for the user to read."""

    title: str
    rows: list[list[str]]
    """The header first."""


class RocPoint(NamedTuple):
    threshold: float
    sensitivity: float
    specificity: float


class Roc(NamedTuple):
    """Of single seconds."""

    title: str
    points: tuple[RocPoint, ...]
    chosen: int


class Fit(NamedTuple):
    model: Model
    summary: str
    """What was learned, in a sentence or two."""
    tables: tuple[SearchTable, ...] = ()
    roc: Roc | None = None


class Refit(ABC, Generic[M]):
    """Each block is measured once. A fit sees only the blocks that it is given."""

    learned: tuple[str, ...] = ()
    """The parameters that it sets."""
    needs: Needs

    def __init__(self, start: Model, seed: int) -> None:
        """`start` has learned nothing from the user."""
        self.start = start
        self.seed = seed

    @abstractmethod
    def measurer(self, recording: Recording) -> Callable[[Block], M]: ...

    @abstractmethod
    def fit(self, measured: Mapping[Block, M], progress: Progress) -> Fit: ...
