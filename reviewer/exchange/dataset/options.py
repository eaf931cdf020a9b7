"""What the user chooses about a dataset."""

from dataclasses import dataclass

from reviewer.dsp.montages import Pair
from reviewer.errors import ReviewerError

BIDS, SZCORE_BIDS, WINDOWS = "bids", "szcore-bids", "windows"
DATASET_FORMATS = {
    BIDS: "Whole recordings as a BIDS dataset with SzCORE events",
    SZCORE_BIDS: "Finished reviews as a BIDS dataset for SzCORE's scorer",
    WINDOWS: "Labelled windows as an array, split by patient",
}
LENGTH_LIMITS_S = (0.25, 60.0)
SFREQ_LIMITS = (32, 1024)


@dataclass(frozen=True)
class WindowOptions:
    length_s: float = 2.0
    sfreq: int = 128
    pairs: tuple[Pair, ...] = ()
    """The derivations to export. If empty, those of the montage that suits most of the recordings."""
    seed: int = 0

    def __post_init__(self) -> None:
        shortest_s, longest_s = LENGTH_LIMITS_S
        if not shortest_s <= self.length_s <= longest_s:
            raise ReviewerError(f"a window lasts {shortest_s:g} to {longest_s:g} s, not {self.length_s:g}")
        if not SFREQ_LIMITS[0] <= self.sfreq <= SFREQ_LIMITS[1]:
            raise ReviewerError(
                f"the windows' rate must be {SFREQ_LIMITS[0]} to {SFREQ_LIMITS[1]} Hz, not {self.sfreq}"
            )

    @property
    def sample_count(self) -> int:
        return round(self.length_s * self.sfreq)
