"""ANT CNT. antio reads the samples and events. It closes the pauses, whose times are in the .seg file."""

import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.recording.channels import identify_channels, with_stated_reference
from reviewer.recording.patient import details_from
from reviewer.recording.readers.ant.library import Description, OpenFile, helper
from reviewer.recording.readers.edf.header import field_text
from reviewer.recording.readers.format import RecordingFormat, beside, require_library
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source, check_size, on_clock, segments_from
from reviewer.text.code_pages import Decoder
from reviewer.text.decoding import read_lines

_DAY_ZERO = datetime(1899, 12, 30)
_CLOCK_TOLERANCE_S = 0.05
_VALUES_A_CALL = 2**19
_PAUSE_MARK = b"__" + bytes(6)
"""The code of a discontinuity, in the table of events near the end of the file."""


class AntSource(Source):
    portable = True

    def __init__(self, file: OpenFile, channel_count: int, annotations: Sequence[Annotation]) -> None:
        self._file, self._annotations = file, annotations
        self._step = _VALUES_A_CALL // channel_count

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        samples = np.empty((len(indices), count))
        for done in range(0, count, self._step):
            stop = min(count, done + self._step)
            samples[:, done:stop] = helper().call(self._file, first + done, first + stop)[:, list(indices)].T
        return samples

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations

    def close(self) -> None:
        helper().release_files()


def read_ant(path: Path) -> Recording:
    require_library(path, "antio", "an ANT recording")
    file, decoder = OpenFile(path.absolute(), time.time_ns()), Decoder(path)
    found: Description = helper().call(file)
    sfreq, total = found.sfreq, found.sample_count
    check_size(path, len(found.channels), sfreq, total)
    warnings: list[str] = []
    # antio labels the time as UTC. The maker's own export gives the same figures as local time.
    start = found.start and found.start.replace(tzinfo=None)
    pauses, events = (beside(path, path.stem + suffix) for suffix in (".seg", ".evt"))
    stamps = _resumptions(pauses, start, total) if pauses and start else None
    if stamps is None and (pauses or _marks_pauses(path)):
        warnings.append(
            f"The recording was paused, but {path.stem}.seg, which has the times, is missing or cannot be used. "
            "It is shown as continuous, so later clock times are too early, and later notes missing or misplaced."
        )
    if events is None:
        warnings.append(f"{path.stem}.evt is missing, so notes may be missing too.")
    # Where the disk tells capitals apart, antio finds its companions only under these very names.
    warnings += (
        f"Notes may be missing until {each.name} is renamed {path.stem}{each.suffix.lower()}."
        for each in (events, pauses)
        if each and not path.with_suffix(each.suffix.lower()).is_file()
    )
    on_samples = [(first, round(time_s * sfreq) / sfreq) for first, time_s in stamps or []]
    segments = segments_from([(0, 0.0), *on_samples], total, sfreq, _CLOCK_TOLERANCE_S, warnings)
    stored = [Annotation(first / sfreq, max(0, length) / sfreq, text) for first, length, text in found.events]
    source = AntSource(file, len(found.channels), on_clock(stored, segments, warnings))
    source.files, source.decoder = (path, *filter(None, (events, pauses))), decoder
    labels, units, references = zip(*found.channels, strict=True)
    name, number, birth_date, sex = found.patient
    decoder.learn([name, *labels])
    source.patient = details_from(decoder.decode(name), decoder.decode(number), birth_date, sex)
    # A file that was cut short is refused now rather than in the middle of a review.
    source.read([0], total - 1, 1)
    named = identify_channels([*map(decoder.decode, labels)], [sfreq] * len(labels), [*map(field_text, units)])
    channels = map(with_stated_reference, named, map(decoder.decode, references))
    return Recording(path, tuple(channels), segments, start, source, tuple(warnings))


def _resumptions(path: Path, start: datetime, total: int) -> list[tuple[int, float]] | None:
    """The first sample and the time of each segment but the first; None if the file does not fit the recording.

    After their number, each has a line with its date in days, a further fraction of a second, and its length.
    """
    try:
        count, *rows = (line.replace(",", ".").split() for line in read_lines(path).lines if line.strip())
        times_s = [round(float(days) * 86400) + float(fraction) for days, fraction, _ in rows]
        moments = [_DAY_ZERO + timedelta(seconds=time_s) for time_s in times_s]
        lengths = [int(length) for _, _, length in rows]
        if int(count[-1].rpartition("=")[2]) != len(rows) + 1 or sum(lengths) > total or min(lengths, default=0) < 0:
            return None
    except (FileError, ValueError, OverflowError):
        return None
    firsts = accumulate(lengths, initial=total - sum(lengths))
    return [(first, (moment - start).total_seconds()) for first, moment in zip(firsts, moments, strict=False)]


def _marks_pauses(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, 2) - 2**20))
        _, found, events = file.read().rpartition(b"evt ")
    return bool(found) and _PAUSE_MARK in events


def _has_signature(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and b"CNT " in head[8:16]


ANT = RecordingFormat(
    (".cnt",),
    read_ant,
    has_signature=_has_signature,
    trusts_suffix=lambda path, head: False,
    companions=dict.fromkeys((".evt", ".seg"), (".cnt",)),
)
