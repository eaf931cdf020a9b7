"""The header of EDF, EDF+ and BDF files, read as leniently as is safe."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from reviewer.errors import FileError
from reviewer.recording.source import MAX_CHANNELS, MAX_DURATION_S, MAX_SFREQ
from reviewer.text.code_pages import Decoder

_BLOCK = 256
SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_FOREIGN_UNITS = {"μV".encode("gbk"): "µV", "мкВ".encode("cp1251"): "µV", "мВ".encode("cp1251"): "mV"}
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True)
class EdfSignal:
    label: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]
    prefiltering: str
    samples_per_record: int
    offset: int
    """Bytes from the start of a record."""

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper() in ("EDF ANNOTATIONS", "BDF ANNOTATIONS")

    @cached_property
    def gain(self) -> float:
        """Physical units for each digital step. Negative is legal; NaN when the header gives no calibration."""
        physical = self.physical_range[1] - self.physical_range[0]
        digital = self.digital_range[1] - self.digital_range[0]
        gain = physical / digital if physical and digital else math.nan
        return gain if 1e-30 < abs(gain) < 1e30 else math.nan

    @cached_property
    def baseline(self) -> float:
        """The physical value of digital zero."""
        return self.physical_range[0] - self.gain * self.digital_range[0]


@dataclass(frozen=True)
class EdfHeader:
    patient: str
    recording: str
    start: datetime | None
    discontinuous: bool
    bytes_per_sample: int
    data_offset: int
    record_count: int
    record_s: float
    signals: tuple[EdfSignal, ...]
    warnings: tuple[str, ...]

    @property
    def record_bytes(self) -> int:
        last = self.signals[-1]
        return last.offset + last.samples_per_record * self.bytes_per_sample


def looks_like_edf(head: bytes) -> bool:
    return head[:8] == b"\xffBIOSEMI" or (head[:8].strip(b" \0") == b"0" and len(head) >= 8)


def read_header(path: Path, file: BinaryIO, decoder: Decoder | None = None) -> EdfHeader:
    decoder = decoder or Decoder(path)
    size = file.seek(0, 2)
    file.seek(0)
    fixed = file.read(_BLOCK)
    if not looks_like_edf(fixed):
        raise FileError(path, "not an EDF or BDF file: it does not begin with their header")
    if len(fixed) < _BLOCK:
        raise FileError(path, f"cut short inside its header, after {size} bytes")
    count = _number(fixed[252:256])
    if not (count.is_integer() and 1 <= count <= MAX_CHANNELS):
        raise FileError(
            path, f"its header gives '{field_text(fixed[252:256])}' signals; 1 to {MAX_CHANNELS} can be read"
        )
    table = file.read(_BLOCK * int(count))
    if len(table) < _BLOCK * count:
        raise FileError(path, f"cut short inside its header, after {size} bytes")
    width = 3 if fixed[0] == 0xFF else 2
    decoder.learn([fixed[8:88], *(table[16 * index :][:16].strip() for index in range(int(count)))])
    signals = _signals(path, table, int(count), width, decoder)
    record_bytes = sum(signal.samples_per_record for signal in signals) * width
    if record_bytes == 0:
        raise FileError(path, "its header gives no signal any samples")

    warnings: list[str] = []
    data_offset = _BLOCK + len(table)
    stated_offset, stated_count = _number(fixed[184:192]), _number(fixed[236:244])
    if stated_offset > data_offset and stated_offset + stated_count * record_bytes == size:
        data_offset = int(stated_offset)
    elif stated_offset != data_offset:
        warnings.append("The header misstates its own length; the length that its signals need is used.")
    record_count = _record_count(stated_count, size - data_offset, record_bytes, warnings)
    record_s = _number(fixed[244:252])
    _check_timing(path, signals, record_s, record_count)
    recording = field_text(fixed[88:168])
    start = _start(field_text(fixed[168:176]), field_text(fixed[176:184]), recording)
    if start is None:
        warnings.append("The start date or time in the header is impossible, so only elapsed time is shown.")
    discontinuous = fixed[192:197] in (b"EDF+D", b"BDF+D")
    return EdfHeader(
        decoder.field(fixed[8:88]), recording, start, discontinuous, width, data_offset, record_count, record_s,
        signals, tuple(warnings),
    )  # fmt: skip


def field_text(raw: bytes) -> str:
    """A field that holds a number, a unit or a date, and so at most a micro or degree sign beyond ASCII."""
    raw = raw.replace(b"\0", b" ").strip()
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return _FOREIGN_UNITS.get(raw) or raw.decode("latin-1")


def _number(raw: bytes) -> float:
    try:
        return float(field_text(raw).replace(",", "."))
    except ValueError:
        return math.nan


def _signals(path: Path, table: bytes, count: int, bytes_per_sample: int, decoder: Decoder) -> tuple[EdfSignal, ...]:
    columns, position = [], 0
    for width in SIGNAL_FIELD_WIDTHS:
        columns.append([table[position + i * width : position + (i + 1) * width] for i in range(count)])
        position += width * count
    signals: list[EdfSignal] = []
    offset = 0
    for label, _, unit, low, high, digital_low, digital_high, filters, samples, _ in zip(*columns, strict=True):
        per_record = _number(samples)
        if not (per_record.is_integer() and 0 <= per_record < 1e8):
            raise FileError(path, f"signal {len(signals) + 1} has '{field_text(samples)}' as its samples a record")
        physical, digital = (_number(low), _number(high)), (_number(digital_low), _number(digital_high))
        signals.append(
            EdfSignal(
                decoder.field(label), field_text(unit), physical, digital, field_text(filters), int(per_record), offset
            )
        )
        offset += int(per_record) * bytes_per_sample
    return tuple(signals)


def _record_count(stated: float, data_bytes: int, record_bytes: int, warnings: list[str]) -> int:
    whole, spare = divmod(data_bytes, record_bytes)
    if not stated >= 0:
        warnings.append(f"The file was never closed (it states no record count); its {whole} whole records are shown.")
    elif whole != stated:
        length = "shorter" if whole < stated else "longer"
        warnings.append(
            f"The file is {length} than its header says ({stated:.0f} records); its {whole} whole records are shown."
        )
    elif spare:
        warnings.append(f"The file is {spare} bytes longer than its header says; they are ignored.")
    return whole


def is_about_length(warning: str) -> bool:
    """Whether it is one of those warnings, which are to be expected of a file that is still being written."""
    return warning.endswith(("whole records are shown.", "than its header says; they are ignored."))


def _check_timing(path: Path, signals: tuple[EdfSignal, ...], record_s: float, record_count: int) -> None:
    most = max((signal.samples_per_record for signal in signals if not signal.holds_annotations), default=0)
    if not most:
        return
    if not record_s > 0:
        raise FileError(path, "its header gives no length for a data record, so the sampling rate is unknown")
    if most / record_s > MAX_SFREQ:
        raise FileError(path, f"its header gives a rate of {most / record_s:g} Hz; the limit is {MAX_SFREQ:g}")
    if not record_s * record_count <= MAX_DURATION_S:
        raise FileError(path, "its header makes it longer than a year")


def _start(date: str, time: str, recording: str) -> datetime | None:
    times = [int(part) for part in re.findall(r"[0-9]+", time)]
    dates = [int(part) for part in re.findall(r"[0-9]+", date)]
    candidates = []
    if len(dates) == 3:
        year = dates[2] if dates[2] > 99 else dates[2] + (1900 if dates[2] >= 85 else 2000)
        candidates.append((year, dates[1], dates[0]))
    # Only the EDF+ recording field holds the century, and years before 1985.
    full = re.match(rf"STARTDATE ([0-9]{{1,2}})-({'|'.join(MONTHS)})-([0-9]{{4}})", recording.upper())
    if full:
        candidates.insert(0, (int(full[3]), MONTHS.index(full[2]) + 1, int(full[1])))
    for year, month, day in candidates:
        if len(times) == 3 and 1000 <= year <= 9000:
            try:
                return datetime(year, month, day, times[0], times[1], times[2])
            except ValueError:
                continue
    return None
