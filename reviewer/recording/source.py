"""What a file reader provides, and how its samples, stored back to back, are placed on the recording's clock."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from reviewer.arrays import Floats
from reviewer.clock import elapsed_text
from reviewer.errors import FileError
from reviewer.recording.patient import PatientDetails
from reviewer.spans import Span
from reviewer.text.code_pages import Decoder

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
    patient = PatientDetails()
    """What a header other than EDF's says of the patient."""
    decoder: Decoder | None = None
    """Of its labels and notes, in a format that does not state their code page."""
    mne_keeps_pauses = False
    """Whether MNE fills this format's pauses. Otherwise it closes them, and its times count only stored samples."""
    salt = ""
    """Added to the fingerprint, so that a study is not taken for its first part."""
    portable = False
    """Whether it can be pickled, without its samples, for another process to read."""

    @abstractmethod
    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        """A new float64 array, one row a channel. The channels have one rate and the range exists."""

    def read_single(self, indices: Sequence[int], first: int, count: int) -> Floats:
        """As `read`, but in single precision if that is quicker and loses nothing that was stored."""
        return self.read(indices, first, count)

    @abstractmethod
    def annotations(self) -> Sequence[Annotation]: ...

    def text_warnings(self) -> Sequence[str]:
        """Doubts about the letters of labels and notes. Reading the annotations may add one."""
        return self.decoder.warnings if self.decoder else ()

    def close(self) -> None:  # noqa: B027
        """Releases open files, where there are any."""


def check_size(path: Path, channel_count: int, sfreq: float, sample_count: int) -> None:
    """Refuses a recording that is empty or past the limits."""
    if not 1 <= channel_count <= MAX_CHANNELS:
        raise FileError(path, f"has {channel_count} channels; 1 to {MAX_CHANNELS} can be read")
    if not 0 < sfreq <= MAX_SFREQ:
        raise FileError(path, f"gives a rate of {sfreq:g} Hz; above 0 and up to {MAX_SFREQ:g} can be read")
    if sample_count < 1:
        raise FileError(path, "holds no samples")
    if sample_count / sfreq > MAX_DURATION_S:
        raise FileError(path, "is longer than a year")


def segments_from(
    stamps: Iterable[tuple[int, float]], sample_count: int, sfreq: float, tolerance_s: float, warnings: list[str]
) -> tuple[Span, ...]:
    """The recorded stretches. `stamps` pair a sample with its time; a delay beyond `tolerance_s` is a pause."""
    resumptions = [(0, 0.0)]
    origin_s = None
    backwards = []
    for sample, time_s in sorted(stamp for stamp in stamps if 0 <= stamp[0] < sample_count):
        if origin_s is None:
            origin_s = time_s - sample / sfreq
        lag_s = time_s - origin_s - sample / sfreq
        pause_s = lag_s - resumptions[-1][1]
        if pause_s < -max(tolerance_s, 1.0) or not lag_s <= MAX_DURATION_S:
            backwards.append(sample / sfreq + resumptions[-1][1])
            origin_s += pause_s
        elif pause_s > tolerance_s and sample > resumptions[-1][0]:
            resumptions.append((sample, lag_s))
    if backwards:
        warnings.append(
            f"The file's clock runs backwards or leaps at {elapsed_text(backwards[0])}. "
            "It is shown as continuous there, so later clock times may be wrong."
        )
    return tuple(
        Span(round(first / sfreq + lag_s, 9), round(stop / sfreq + lag_s, 9))
        for (first, lag_s), (stop, _) in pairwise([*resumptions, (sample_count, 0.0)])
    )


def on_clock(stored: Iterable[Annotation], segments: Sequence[Span], warnings: list[str]) -> list[Annotation]:
    """Moves annotations whose times leave the pauses out to their true times."""
    before_s = [0.0, *accumulate(segment.duration_s for segment in segments)]

    def moved(stored_s: float, leaning_s: float) -> float:
        number = min(max(bisect_right(before_s, stored_s + leaning_s), 1), len(segments)) - 1
        return stored_s - before_s[number] + segments[number].start_s

    placed, outside = [], 0
    for onset, duration, text in stored:
        if 0 <= onset <= before_s[-1]:
            # At a pause, an onset belongs to what follows and an end to what went before.
            start_s, stop_s = moved(onset, 1e-7), moved(min(onset + duration, before_s[-1]), -1e-7)
            placed.append(Annotation(round(start_s, 9), round(max(0.0, stop_s - start_s), 9), text))
        else:
            outside += 1
    if outside:
        warnings.append(f"{outside} of the file's annotations lie outside its samples and are left out.")
    return placed
