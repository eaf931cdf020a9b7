"""What every detector provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from reviewer.arrays import Floats
from reviewer.recording.recording import Recording
from reviewer.spans import Span

P = TypeVar("P")
DEFAULT_PRESET = "default"
PUBLISHED_PRESET = "published"


@dataclass(frozen=True)
class Event:
    span: Span
    kind: str
    score: float
    """0 to 1, higher for likelier events. It orders a detector's events and is no probability."""
    channels: tuple[str, ...] = ()
    reason: str = ""
    """Why it was proposed, in a sentence or two with the measured values and their thresholds."""
    frequency_hz: float | None = None
    dropped_by: str = ""
    """For a candidate that is not proposed: the check that it failed, in a few words."""


@dataclass(frozen=True)
class Curve:
    name: str
    times_s: Floats
    """Rising."""
    values: Floats
    """NaN breaks the line."""


@dataclass(frozen=True)
class Heatmap:
    """Rows from low to high frequency, by columns that divide `window` evenly. Values run from 0 to 1."""

    window: Span
    range_hz: tuple[float, float]
    values: Floats


@dataclass(frozen=True)
class Lane:
    """Curves that share one vertical axis."""

    title: str
    """At most about 14 characters: it stands in the margin."""
    curves: tuple[Curve, ...] = ()
    threshold: float | None = None
    limits: tuple[float, float] | None = None
    """The axis. None fits it to the values."""
    logarithmic: bool = False
    active: tuple[Span, ...] = ()
    """Where this lane's criterion holds; drawn shaded."""
    heatmap: Heatmap | None = None


@dataclass(frozen=True)
class Evidence:
    """Four lanes at most. The most telling comes first."""

    lanes: tuple[Lane, ...]
    dropped: tuple[Event, ...] = ()


class Scan(ABC):
    """A detector bound to one recording and one set of parameters. Used from one thread at a time."""

    notes: tuple[str, ...] = ()
    """What the user should know, such as which channels stood in for the usual ones."""
    settle_s: float = 6.0
    """How far from a window's edge a candidate must lie for the edge to have no effect on it."""

    @abstractmethod
    def candidates(self, segment: Span, window: Span) -> list[Event]:
        """Proposed and dropped candidates in `window`, cut at its edges.

        `window` lies inside `segment`, one of the recording's. The scan reads whatever margin it needs inside
        that segment, so that the values behind a candidate do not depend on the window.
        """

    @abstractmethod
    def evidence(self, window: Span) -> Evidence:
        """For any window, also one with gaps or past the ends. It is asked for many pages at once, and cut."""

    def first_lane(self, window: Span) -> Evidence:
        """All that the slim panel shows. A scan that can give it without judging its candidates should."""
        return Evidence(self.evidence(window).lanes[:1])

    def keep_shipped(self) -> bool:
        """Asks a trained scan to propose all that the shipped detector does. False if it cannot do so by itself."""
        return False


Fitted = Mapping[str, Any]
"""What training learned beyond the parameters, as JSON data."""


@dataclass(frozen=True)
class Detector(Generic[P]):
    name: str
    title: str
    summary: str
    version: int
    """Raised whenever the same parameters would give other events."""
    presets: Mapping[str, P] = field(repr=False)
    """Frozen dataclasses of `parameter` fields, `DEFAULT_PRESET` among them."""
    scan: Callable[[Recording, P, Fitted | None], Scan] = field(repr=False)
    """Raises `ReviewerError`, naming what is missing, when the recording will not do."""
    refit: str = ""
    """The `Refit` that retrains it, as `module:Class`. It is imported only for training. Empty if it does not learn."""
    question: str = ""
    """For a detector whose paper answers yes or no for a whole recording. Any proposal makes it yes."""
    patient_refit: str = ""
    """Used in place of `refit` when all the labels are of one patient."""
    classifiers: tuple[str, ...] = ()
    """The classifiers that training can choose from, the default first. Empty if there is no choice."""

    def answer(self, proposal_count: int) -> str:
        """Empty if it has no `question`."""
        return self.question and f"{self.question} {'Yes' if proposal_count else 'No'}."
