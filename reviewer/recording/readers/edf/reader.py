"""A windowed reader for EDF, EDF+ and BDF, and their annotation lists (TALs). Common libraries lose EDF+D gaps."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from reviewer.arrays import Floats, Integers
from reviewer.errors import FileError
from reviewer.recording.channels import identify_channels
from reviewer.recording.readers.edf.header import EdfSignal, looks_like_edf, read_header
from reviewer.recording.readers.edf.padding import NO_DATA, STREAMED_MARK, Padding
from reviewer.recording.readers.format import RecordingFormat
from reviewer.recording.readers.sample_file import READ_BYTES, SampleFile
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S, Annotation, Source
from reviewer.spans import Span
from reviewer.text.code_pages import Decoder
from reviewer.text.lists import listed

SIMULATED_MARK = "simulated"
"""The word in the header's recording field by which the simulator's files are known."""
CONTINUED = "(continued) "
"""Our EDF+ writer begins each further piece of a long note with this."""
_NUMBER = rb"(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)"
_TIMING = re.compile(rb"([+-]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?\x14")
_TIME_KEEPING = re.compile(rb"([+-]?" + _NUMBER + rb")(?:\x15" + _NUMBER + rb")?\x14")


class AnnotationsOnlyError(FileError):
    """An EDF+ file of marks without signals. It can be imported into a recording's review."""


class EdfSource(Source):
    portable = True

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = (path,)
        self.decoder: Decoder = Decoder(path)
        with path.open("rb") as file:
            self.header = read_header(path, file, self.decoder)
        self._file = SampleFile(path)
        self.data_offset = self.header.data_offset
        present = [signal for signal in self.header.signals if signal.samples_per_record]
        self.signals = [signal for signal in present if not signal.holds_annotations]
        self._note_signals = [signal for signal in present if signal.holds_annotations]
        self._record_bytes = self.header.record_bytes
        first_onset_s = (self.onset_of(0) or 0.0) if self.signals else 0.0
        self._origin_s = first_onset_s if abs(first_onset_s) <= MAX_DURATION_S else 0.0
        self._padding: Padding | None = None

    @property
    def start(self) -> datetime | None:
        """The time of the first sample: the header's whole seconds plus the first record's onset."""
        return self.header.start and self.header.start + timedelta(seconds=self._origin_s)

    def close(self) -> None:
        self._file.close()

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        return self._physical(indices, first, count, np.float64)

    def read_single(self, indices: Sequence[int], first: int, count: int) -> Floats:
        return self._physical(indices, first, count, np.float32 if self.header.bytes_per_sample == 2 else np.float64)

    def _physical(self, indices: Sequence[int], first: int, count: int, precision: type[np.floating]) -> Floats:
        signals = [self.signals[index] for index in indices]
        samples: Floats = self.read_digital(indices, first, count).astype(precision)
        samples *= np.array([[signal.gain] for signal in signals], precision)
        samples += np.array([[signal.baseline] for signal in signals], precision)
        return samples

    def read_digital(self, indices: Sequence[int], first: int, count: int) -> Integers:
        """As `read`, but the stored integers."""
        if self._padding and count:
            return np.hstack([self._read_stored(indices, *piece) for piece in self._padding.stored(first, count)])
        return self._read_stored(indices, first, count)

    def skip_padding(self, segments: tuple[Span, ...]) -> tuple[Span, ...]:
        """The segments without the recorder's padding, which no later read returns."""
        counts = {signal.samples_per_record for signal in self.signals}
        if STREAMED_MARK not in self.header.recording.split() or len(counts) != 1 or not self._note_signals:
            return segments

        def padded_s(record: int) -> float:
            notes = _parsed(self._notes(record, 1)[0].tobytes(), 0.0)
            return sum(duration_s for _, duration_s, text in notes if text == NO_DATA.encode())

        padding = Padding(segments, self.header.record_s, counts.pop(), padded_s)
        if not padding.segments or padding.segments[0].start_s:
            return segments
        self._padding = padding
        return tuple(padding.segments)

    def _read_stored(self, indices: Sequence[int], first: int, count: int) -> Integers:
        if self._record_bytes > READ_BYTES:
            return np.array([self._read_within_records(self.signals[index], first, count) for index in indices])
        per_record = self.signals[indices[0]].samples_per_record
        first_record, skipped = divmod(first, per_record)
        record_count = -(-(skipped + count) // per_record)
        wide = self.header.bytes_per_sample == 3
        digital = np.empty((len(indices), record_count, per_record), np.int32 if wide else np.int16)
        step = READ_BYTES // self._record_bytes
        for done in range(0, record_count, step):
            records = self._records(first_record + done, min(step, record_count - done))
            for row, index in enumerate(indices):
                digital[row, done : done + step] = self._integers(records[:, self._bytes_of(self.signals[index])])
        return digital.reshape(len(indices), -1)[:, skipped : skipped + count]

    def onset_of(self, record: int) -> float | None:
        """A record's start by its own time stamp, where it has one."""
        if not self._note_signals or record >= self.header.record_count:
            return None
        place = self._bytes_of(self._note_signals[0])
        position = record * self._record_bytes + place.start
        return record_onset(self._bytes(position, min(64, place.stop - place.start)))

    def annotations(self) -> list[Annotation]:
        stored: list[tuple[float, float, bytes]] = []
        if not self._note_signals:
            return []
        step = max(1, READ_BYTES // self._record_bytes)
        for first in range(0, self.header.record_count, step):
            count = min(step, self.header.record_count - first)
            for signal, raw in zip(self._note_signals, self._notes(first, count), strict=True):
                # Most records hold only their time stamp: digits, a point, a sign and two separators.
                has_text = (raw > ord("9")).any(axis=1) | ((raw == 0x14).sum(axis=1) > 2)
                if signal is self._note_signals[0]:
                    has_text |= ~((raw[:, :-1] == 0x14) & (raw[:, 1:] == 0x14)).any(axis=1)
                else:
                    has_text |= raw.any(axis=1)
                for row in raw[has_text]:
                    stored += _parsed(row.tobytes(), self._origin_s)
        self.decoder.learn(text for _, _, text in stored)
        found = (Annotation(onset_s, duration_s, self.decoder.decode(text)) for onset_s, duration_s, text in stored)
        return [note for note in found if not (self._padding and note.text == NO_DATA and note.duration)]

    def _notes(self, first: int, count: int) -> list[Integers]:
        """The bytes of each annotation signal, one row a record."""
        places = [self._bytes_of(signal) for signal in self._note_signals]
        if count > 1:
            records = self._records(first, count)
            return [records[:, place] for place in places]
        raws = (self._bytes(first * self._record_bytes + place.start, place.stop - place.start) for place in places)
        return [np.frombuffer(raw, np.uint8)[np.newaxis] for raw in raws]

    def _read_within_records(self, signal: EdfSignal, first: int, count: int) -> Integers:
        """Reads one signal's samples without reading whole records, into which some writers put hours."""
        width = self.header.bytes_per_sample
        raw = bytearray()
        while (done := len(raw) // width) < count:
            record, skipped = divmod(first + done, signal.samples_per_record)
            length = min(count - done, signal.samples_per_record - skipped)
            raw += self._bytes(record * self._record_bytes + signal.offset + skipped * width, length * width)
        return self._integers(np.frombuffer(raw, np.uint8)[np.newaxis]).ravel()

    def _integers(self, raw: Integers) -> Integers:
        return _from_24_bits(raw) if self.header.bytes_per_sample == 3 else raw.view("<i2")

    def _bytes_of(self, signal: EdfSignal) -> slice:
        return slice(signal.offset, signal.offset + signal.samples_per_record * self.header.bytes_per_sample)

    def _records(self, first: int, count: int) -> Integers:
        raw = self._bytes(first * self._record_bytes, count * self._record_bytes)
        return np.frombuffer(raw, np.uint8).reshape(count, self._record_bytes)

    def _bytes(self, position: int, count: int) -> bytes:
        return self._file.read(self.data_offset + position, count)


def _from_24_bits(raw: Integers) -> Integers:
    widened = np.zeros((raw.shape[0], raw.shape[1] // 3, 4), np.uint8)
    widened[..., 1:] = raw.reshape(raw.shape[0], -1, 3)
    return np.asarray(widened.view("<i4")[..., 0] >> 8)


def _has_signature(path: Path, head: bytes) -> bool:
    # A table of numbers may also begin with a zero and spaces, but no table holds EDF's date.
    return looks_like_edf(head) and re.fullmatch(rb"(\d\d\D\d\d\D\d\d){2}", head[168:184]) is not None


def _holds_signals(path: Path) -> bool:
    with path.open("rb") as file:
        return any(each.samples_per_record and not each.holds_annotations for each in read_header(path, file).signals)


def read_edf(path: Path) -> Recording:
    source = EdfSource(path)
    header = source.header
    if not source.signals:
        source.close()
        raise AnnotationsOnlyError(path, "holds annotations but no signals; open its recording and import it there")
    if not header.record_count:
        source.close()
        raise FileError(path, "holds a header but not one whole data record")
    warnings = list(header.warnings)
    uncalibrated = [signal.label for signal in source.signals if math.isnan(signal.baseline)]
    if uncalibrated:
        warnings.append(
            f"No voltage can be given for {listed(uncalibrated)}: "
            "the header's minimum and maximum are equal or unreadable."
        )
    channels = identify_channels(
        [signal.label for signal in source.signals],
        [float(f"{signal.samples_per_record / header.record_s:.15g}") for signal in source.signals],
        [signal.unit for signal in source.signals],
    )
    channels = [
        replace(channel, bad=math.isnan(signal.baseline))
        for channel, signal in zip(channels, source.signals, strict=True)
    ]
    segments = source.skip_padding(_segments(source, warnings))
    simulated = SIMULATED_MARK in header.recording.lower().split()
    return Recording(path, tuple(channels), segments, source.start, source, tuple(warnings), simulated)


def _segments(source: EdfSource, warnings: list[str]) -> tuple[Span, ...]:
    """Finds the pauses by bisection on the records' time stamps, so a long file opens at once."""
    header = source.header
    whole = (Span(0.0, round(header.record_count * header.record_s, 9)),)
    origin_s = source.onset_of(0)
    if origin_s is None:
        if header.discontinuous:
            warnings.append("The file is marked as having pauses but holds no record times; shown as continuous.")
        return whole
    # Some writers round their time stamps to the millisecond.
    tolerance_s = max(0.0011, 0.5 * header.record_s / max(signal.samples_per_record for signal in source.signals))
    if not header.discontinuous:
        # Others stamp each record by the computer's clock. In a file marked continuous, that jitter is no pause.
        tolerance_s = max(tolerance_s, min(0.1, header.record_s / 2))

    def lag_s(record: int) -> float:
        onset_s = source.onset_of(record)
        return math.nan if onset_s is None else onset_s - origin_s - record * header.record_s

    last = header.record_count - 1
    while last > max(0, header.record_count - 64) and math.isnan(lag_s(last)):
        last -= 1
    total_lag_s = lag_s(last)
    resumptions = [(0, 0.0)]
    pending = [(0, 0.0, last, total_lag_s)]
    while pending:
        low, low_lag_s, high, high_lag_s = pending.pop()
        pause_s = high_lag_s - low_lag_s
        if not -max(tolerance_s, header.record_s / 2) < pause_s <= MAX_DURATION_S:
            warnings.append(
                "The records' time stamps are missing or run backwards. The file is shown as continuous, "
                "so clock times and its own annotations may be misplaced."
            )
            return whole
        if pause_s <= tolerance_s:
            continue
        if high == low + 1:
            if high_lag_s - resumptions[-1][1] > tolerance_s:
                resumptions.append((high, high_lag_s))
            continue
        # One damaged time stamp must not cost all the pauses.
        halfway = (low + high) // 2
        nearby = sorted(range(max(low + 1, halfway - 8), min(high, halfway + 9)), key=lambda n: abs(n - halfway))
        middle = next((record for record in nearby if not math.isnan(lag_s(record))), None)
        if middle is None and high - low <= 16:
            resumptions.append((high, high_lag_s))
            continue
        middle = middle or halfway
        middle_lag_s = lag_s(middle)
        pending += [(middle, middle_lag_s, high, high_lag_s), (low, low_lag_s, middle, middle_lag_s)]
    drift_s = total_lag_s - resumptions[-1][1]
    if abs(drift_s) > 0.05:
        warnings.append(f"The records' time stamps drift by {drift_s:.2f} s from the stated sampling rate.")
    if len(resumptions) > 1 and not header.discontinuous:
        warnings.append("The file is marked as continuous, but its record times show pauses. They are kept.")
    return tuple(
        Span(round(first * header.record_s + lag, 9), round(stop * header.record_s + lag, 9))
        for (first, lag), (stop, _) in pairwise([*resumptions, (header.record_count, 0.0)])
    )


EDF = RecordingFormat((".edf", ".bdf", ".rec"), read_edf, has_signature=_has_signature, is_recording=_holds_signals)


def record_onset(raw: bytes) -> float | None:
    """When a record starts, from its first annotation signal."""
    match = _TIME_KEEPING.match(raw)
    return float(match[1]) if match else None


def _parsed(raw: bytes, origin_s: float) -> list[tuple[float, float, bytes]]:
    """The onset from `origin_s`, duration and text of each note in one annotation signal of one record."""
    annotations = []
    for block in raw.rstrip(b"\0").split(b"\0"):
        timing = _TIMING.match(block)
        if timing is None:
            continue
        # Nihon Kohden leaves out the NUL after the time-keeping list, so the next list follows at once.
        if block.startswith(b"\x14", timing.end()):
            following = _TIMING.match(block, timing.end() + 1)
            if following and block[following.end() :].strip(b"\x14"):
                timing = following
        onset_s, duration_s = round(float(timing[1]) - origin_s, 9), float(timing[2] or 0)
        texts = block[timing.end() :].split(b"\x14")
        annotations += [(onset_s, duration_s, text) for text in texts if text.strip()]
    return annotations


def rejoined(annotations: Sequence[Annotation]) -> list[Annotation]:
    """The annotations, with those that were written in pieces joined again."""
    whole: list[Annotation] = []
    for annotation in annotations:
        if whole and whole[-1][:2] == annotation[:2] and annotation.text.startswith(CONTINUED):
            whole[-1] = whole[-1]._replace(text=whole[-1].text + annotation.text.removeprefix(CONTINUED))
        else:
            whole.append(annotation)
    return whole
