"""What a file reader provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from reviewer.arrays import Floats

MAX_CHANNELS = 4096
MAX_SFREQ = 200_000.0
MAX_DURATION_S = 366 * 86400.0


class Annotation(NamedTuple):
    """A note stored in the recording itself. Times are seconds from the first sample."""

    onset: float
    duration: float
    text: str


class Source(ABC):
    """Stored samples, counted without the gaps, in each channel's stated unit."""

    files: tuple[Path, ...] = ()
    """Every file that belongs to the recording, the one with the samples first."""
    data_offset = 0
    """Where the samples begin in the first file. What comes before is no part of the fingerprint."""

    @abstractmethod
    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        """A new float64 array, one row a channel. The channels have one rate and the range exists."""

    @abstractmethod
    def annotations(self) -> Sequence[Annotation]: ...

    def close(self) -> None:  # noqa: B027
        """Releases open files, where there are any."""
