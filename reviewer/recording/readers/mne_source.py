"""Serves windows from a reader of MNE-Python, which is imported only when one is needed."""

import logging
import re
import threading
import warnings as python_warnings
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.recording.readers.sample_file import Blocks, SampleBlock
from reviewer.recording.source import Annotation, Source

# Python's warning filters and MNE's log level belong to the whole process.
_OPENING = threading.Lock()
_IRRELEVANT = re.compile(
    r"naming conventions|pass filter|pass cutoff|software filter|head radius|fiducial|montage|coordinate|position"
    r"|Unknown types|physical dimension|not unique|'boundary' events|DataPoints|preload|expanding outside",
    re.I,
)


def open_raw(path: Path, format_name: str, reader: str, warnings: list[str], *arguments: Any, **options: Any) -> Any:
    """Calls `mne.io.<reader>` quietly. Its failures become refusals of `path`, and its warnings ours."""
    import mne

    with _OPENING, mne.use_log_level("warning"), python_warnings.catch_warnings(record=True) as caught:
        python_warnings.simplefilter("always")
        # MNE logs to standard output, which belongs to the command's result.
        logger, silence = logging.getLogger("mne"), logging.Filter("nothing")
        logger.addFilter(silence)
        try:
            raw = getattr(mne.io, reader)(*arguments, **options)
        except Exception as error:  # A damaged file can make these readers raise anything.
            raise FileError(path, f"cannot be read as {format_name}: {_one_line(error)}") from error
        finally:
            logger.removeFilter(silence)
    heard = dict.fromkeys(_one_line(warning.message) for warning in caught if warning.category is RuntimeWarning)
    warnings += [message for message in heard if not _IRRELEVANT.search(message)]
    return raw


def start_of(raw: Any) -> datetime | None:
    """MNE labels the recorded clock time as UTC; the label is dropped and the time kept."""
    date: datetime | None = raw.info["meas_date"]
    return date and date.replace(tzinfo=None)


def annotations_of(raw: Any) -> list[Annotation]:
    marks = raw.annotations
    return [
        Annotation(round(float(onset - raw.first_time), 9), float(np.nan_to_num(duration)), str(text))
        for onset, duration, text in zip(marks.onset, marks.duration, marks.description, strict=True)
    ]


class MneSource(Source):
    """`factors` turn MNE's values into each channel's stated unit. The blocks' positions are MNE's sample numbers."""

    def __init__(
        self,
        raw: Any,
        files: Sequence[Path],
        blocks: Sequence[SampleBlock],
        factors: Sequence[float],
        annotations: Sequence[Annotation],
    ) -> None:
        self.files = tuple(dict.fromkeys(files))
        self._raw = raw
        self._blocks = Blocks(blocks)
        self._factors = np.array(factors)[:, np.newaxis]
        self._annotations = annotations
        self._lock = threading.Lock()

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        picks, rows = np.unique(indices, return_inverse=True)
        samples = np.empty((len(indices), count))
        for position, skipped, place in self._blocks.pieces(first, count, 2**20 // len(self._factors)):
            start = position + skipped
            try:
                with self._lock:
                    samples[:, place] = self._raw.get_data(picks, start, start + place.stop - place.start)[rows]
            except Exception as error:  # As on opening.
                raise FileError(self.files[0], f"its samples cannot be read: {_one_line(error)}") from error
        samples *= self._factors[list(indices)]
        return samples

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations


def _one_line(message: object) -> str:
    return " ".join(str(message).split())[:400] or "it is damaged or cut short"
