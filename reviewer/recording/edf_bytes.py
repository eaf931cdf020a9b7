"""The bytes of EDF+ and BDF+. edfio holds a whole recording in memory, and pyEDFlib cuts and drops annotations."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np

from reviewer.clock import NO_DATE
from reviewer.errors import ReviewerError
from reviewer.recording.readers.edf.header import MONTHS
from reviewer.recording.readers.edf.reader import CONTINUED
from reviewer.recording.source import Annotation

EQUIPMENT = "EEG-Reviewer"
"""In the header of every export."""

MAX_RECORD_BYTES = 61_440
"""What the EDF standard recommends, and some readers require."""

_EDFLIB_TEXT_BYTES = 512


@dataclass(frozen=True)
class SignalHeader:
    label: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[int, int]
    prefiltering: str
    samples_per_record: int


@dataclass(frozen=True)
class FileHeader:
    start: datetime | None
    signals: tuple[SignalHeader, ...] = ()
    record_s: float = 0.0
    record_count: int = 1
    bytes_per_sample: int = 2
    discontinuous: bool = False
    patient: str = "X X X X"
    equipment: str = EQUIPMENT
    remarks: str = ""

    @property
    def fraction_s(self) -> float:
        """The start's fraction of a second. The header cannot hold it, so it is added to every time in the file."""
        return self.start.microsecond / 1e6 if self.start else 0.0

    def to_bytes(self, annotation_bytes: int) -> bytes:
        start = self.start or datetime.combine(NO_DATE, time())
        dated = NO_DATE < start.date() < date(2085, 1, 1)
        day = f"{start.day:02}-{MONTHS[start.month - 1]}-{start.year}" if dated else "X"
        family = "BDF" if self.bytes_per_sample == 3 else "EDF"
        limits = digital_limits(self.bytes_per_sample)
        notes = SignalHeader(
            f"{family} Annotations", "", (-1, 1), limits, "", annotation_bytes // self.bytes_per_sample
        )
        signals = (*self.signals, notes)
        fields = [
            (self.patient, 80),
            (f"Startdate {day} X X {self.equipment} {self.remarks}", 80),
            (f"{start if dated else NO_DATE:%d.%m.%y}{start:%H.%M.%S}", 16),
            (str(256 * (len(signals) + 1)), 8),
            (f"{family}+{'D' if self.discontinuous else 'C'}", 44),
            (number_field(self.record_count), 8),
            (number_field(self.record_s), 8),
            (str(len(signals)), 4),
            *((signal.label, 16) for signal in signals),
            ("", 80 * len(signals)),
            *((signal.unit, 8) for signal in signals),
            *((number_field(signal.physical_range[end]), 8) for end in (0, 1) for signal in signals),
            *((str(signal.digital_range[end]), 8) for end in (0, 1) for signal in signals),
            *((signal.prefiltering, 80) for signal in signals),
            *((str(signal.samples_per_record), 8) for signal in signals),
            ("", 32 * len(signals)),
        ]
        version = b"\xffBIOSEMI" if self.bytes_per_sample == 3 else b"0       "
        return version + b"".join(ascii_text(text)[:width].ljust(width).encode() for text, width in fields)


class AnnotationSignal:
    """The annotation signal of a file being written. The notes go into the first records, after the time stamps."""

    def __init__(self, annotations: Sequence[Annotation], header: FileHeader, duration_s: float) -> None:
        self._fraction_s = header.fraction_s
        lists = [each for annotation in sorted(annotations) for each in self._timed_lists(annotation)]
        each = max(1, -(-len(lists) // header.record_count))
        self._shares = [b"".join(lists[first : first + each]) for first in range(0, len(lists), each)]
        needed = len(f"+{duration_s + 1:.7f}") + 4 + max(map(len, self._shares), default=0)
        self.size = needed + -needed % header.bytes_per_sample

    def record(self, number: int, onset_s: float) -> bytes:
        stamp = timed_list(onset_s + self._fraction_s)
        return (stamp + (self._shares[number] if number < len(self._shares) else b"")).ljust(self.size, b"\0")

    def _timed_lists(self, annotation: Annotation) -> list[bytes]:
        onset_s = annotation.onset + self._fraction_s
        return [timed_list(onset_s, annotation.duration, piece) for piece in _pieces(annotation.text)]


def timed_list(onset_s: float, duration_s: float = 0.0, text: bytes = b"") -> bytes:
    """One annotation as EDF+ stores it. Without a text, it is the time stamp that begins a record."""
    length = f"\x15{_seconds(duration_s)}" if duration_s else ""
    return f"+{_seconds(onset_s)}{length}\x14".encode() + text + b"\x14\0"


def text_notices(annotations: Sequence[Annotation]) -> list[str]:
    count = sum(len(_pieces(annotation.text)) > 1 for annotation in annotations)
    notice = f"Notes too long for one annotation ({count}) go on in further ones, which begin '(continued)'."
    return [notice] if count else []


def digital_limits(bytes_per_sample: int) -> tuple[int, int]:
    half = 1 << (8 * bytes_per_sample - 1)
    return -half, half - 1


def number_field(value: float) -> str:
    """The nearest number that the eight characters of a header field can hold."""
    plain = [np.format_float_positional(float(value), precision, trim="-") for precision in range(7, -1, -1)]
    spellings = [*plain, *(re.sub(r"^(-?)0\.", r"\1.", text) for text in plain)]
    spellings += [np.format_float_scientific(float(value), digits, trim="-", exp_digits=1) for digits in range(4)]
    fitting = [text for text in spellings if len(text) <= 8]
    if not fitting:
        raise ReviewerError(f"an EDF header cannot hold the number {value}")
    return min(fitting, key=lambda text: abs(float(text) - value))


def ascii_text(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u").replace("°", "deg"))
    return "".join(letter if " " <= letter <= "~" else "_" for letter in letters if not unicodedata.combining(letter))


def encoded_text(text: str) -> bytes:
    # MNE drops an annotation that holds a line feed, so Unicode's line separator stands in.
    return re.sub(r"[\x00-\x1f]", " ", re.sub(r"\r\n?|\n", "\u2028", text)).encode(errors="replace")


def cut_text(text: bytes, most_bytes: int) -> tuple[bytes, bytes]:
    """The whole letters that fit, and the text of the annotation that goes on from there."""
    piece = text[:most_bytes].decode(errors="ignore").encode()
    return piece, CONTINUED.encode() + text[len(piece) :]


def _pieces(text: str) -> list[bytes]:
    """The text in pieces short enough for pyEDFlib, which cuts longer ones and garbles a cut inside a letter."""
    rest = encoded_text(text)
    pieces = []
    while len(rest) > _EDFLIB_TEXT_BYTES:
        piece, rest = cut_text(rest, _EDFLIB_TEXT_BYTES)
        pieces.append(piece)
    return [*pieces, rest]


def _seconds(seconds: float) -> str:
    return f"{seconds:.7f}".rstrip("0").rstrip(".")
