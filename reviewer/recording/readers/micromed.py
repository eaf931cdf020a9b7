"""Micromed TRC. Neo reads the header. Texts and events are read here, as Neo drops some and knows one code page."""

import struct
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, identify_channels, with_stated_reference
from reviewer.recording.patient import details_from
from reviewer.recording.readers.format import RecordingFormat, reading_as, require_library
from reviewer.recording.readers.sample_file import InterleavedSource, SampleBlock, SampleFile
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, check_size, on_clock, segments_from
from reviewer.text.code_pages import Decoder

MAX_HEADER_BYTES = 16 * 2**20

_NAME = "Micromed TRC"
_ZONE_TABLE, _ZONE_COUNT = 176, 15
_PATIENT, _START = slice(64, 128), slice(128, 134)
_ELECTRODE_BYTES = 128
_LABEL, _REFERENCE, _UNIT = slice(2, 8), slice(8, 14), slice(34, 36)
_UNITS = {-1: "nV", 0: MICROVOLT, 1: "mV", 2: "V", 100: "%", 101: "bpm", 102: "a.u."}
_UNUSED = (0, 2**32 - 1)
"""The sample numbers of the empty places in a table of events."""


def read_micromed(path: Path) -> Recording:
    require_library(path, "neo", "a Micromed recording")
    file, decoder = SampleFile(path), Decoder(path)
    warnings: list[str] = []
    with reading_as(path, _NAME):
        header = _header(file)
        neo = _parsed(header)
        signals = neo.header["signal_channels"]
        width, sfreq = int(signals["dtype"][0][1:]), float(signals["sampling_rate"][0])
        total = (file.size - len(header)) // (width * len(signals))
        check_size(path, len(signals), sfreq, total)
        if not all(signals["gain"]):
            raise FileError(path, "its header gives a channel no range of voltages")
        table = _zone(header, "LABCOD")
        electrodes = [table[int(number) * _ELECTRODE_BYTES :][:_ELECTRODE_BYTES] for number in signals["name"]]
        events = list(_events(header))
        name = _text(header[86:106]) + b" " + _text(header[64:86])
        decoder.learn([name, *(_text(each[_LABEL]) for each in electrodes), *(text for _, text in events)])
        # A recording that was cut down to its parts of interest lists where each lay in the whole.
        stamps = [(sample, original / sfreq) for original, sample in neo.info_segments]
    # Each of these zones begins with a name. Without a sample that uses one, the rest cannot be confirmed.
    if any(_zone(header, zone)[64:].strip(b"\0\xff") for zone in ("EVENT A", "EVENT B")):
        warnings.append("The stretches marked as event A or B cannot be read and are left out; the notes are shown.")
    if stamps[0][0]:
        stamps.insert(0, (0, 0.0))
    segments = segments_from(stamps, total, sfreq, 0.5 / sfreq, warnings)
    stored = [Annotation(first / sfreq, 0.0, decoder.decode(text)) for first, text in events]
    source = InterleavedSource(
        file, [SampleBlock(len(header), total)], f"<u{width}", signals["gain"].tolist(),
        on_clock(stored, segments, warnings), (-signals["offset"] / signals["gain"]).tolist(),
    )  # fmt: skip
    source.files, source.data_offset, source.decoder = (path,), len(header), decoder
    month, day, year = header[106:109]
    source.patient = details_from(decoder.decode(name), "", f"{1900 + year}-{month:02}-{day:02}", "")
    labels, references = ([decoder.decode(_text(each[part])) for each in electrodes] for part in (_LABEL, _REFERENCE))
    units = [_UNITS.get(int.from_bytes(each[_UNIT], "little", signed=True), "") for each in electrodes]
    channels = map(with_stated_reference, identify_channels(labels, [sfreq] * len(labels), units), references)
    return Recording(path, tuple(channels), segments, _start(header, stamps[0][1], warnings), source, tuple(warnings))


def _header(file: SampleFile) -> bytes:
    fixed = file.read(0, min(file.size, _ZONE_TABLE))
    if len(fixed) < _ZONE_TABLE or b"MICROMED" not in fixed[:32].upper():
        raise FileError(file.path, "not a Micromed recording: it does not begin with their header")
    size, count, _, _, width, compression = struct.unpack_from("<IHHHHH", fixed, 138)
    if fixed[175] != 4 or compression:
        raise FileError(
            file.path, "is a compressed or older Micromed recording, which cannot be read; export it as EDF+"
        )
    check_size(file.path, count, 1.0, 1)
    if width not in (1, 2, 4) or not _ZONE_TABLE + 16 * _ZONE_COUNT <= size <= min(file.size, MAX_HEADER_BYTES):
        raise FileError(file.path, "is a Micromed recording whose header is damaged or cut short")
    return file.read(0, size)


def _place_of(header: bytes, zone: str) -> range:
    entries = struct.iter_unpack("<8sII", header[_ZONE_TABLE:][: 16 * _ZONE_COUNT])
    places = {name.strip(): range(first, min(first + size, len(header))) for name, first, size in entries}
    return places.get(zone.encode(), range(0))


def _zone(header: bytes, zone: str, entry_bytes: int = 1) -> bytes:
    place = _place_of(header, zone)
    return header[place.start :][: len(place) // entry_bytes * entry_bytes]


def _parsed(header: bytes) -> Any:
    """Neo's reading of a copy of the header that names nobody, and in which each electrode is named by its number.

    Neo would refuse a label beyond ASCII or an impossible date, and would keep the recording mapped into memory.
    """
    from neo.rawio import MicromedRawIO

    plain = bytearray(header)
    plain[_PATIENT], plain[_START] = bytes(64), bytes([1, 1, 100, 0, 0, 0])
    notes = _place_of(header, "NOTE")
    plain[notes.start : notes.stop] = bytes(len(notes))
    for number, first in enumerate(_place_of(header, "LABCOD")[::_ELECTRODE_BYTES]):
        plain[first + _LABEL.start : first + _REFERENCE.stop] = str(number).encode().ljust(12, b"\0")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "header.trc")
        copy.write_bytes(plain)
        reader = MicromedRawIO(str(copy))
        reader.parse_header()
    return reader


def _events(header: bytes) -> Iterator[tuple[int, bytes]]:
    """The stored sample and the text of each note and trigger."""
    for first, text in struct.iter_unpack("<I40s", _zone(header, "NOTE", 44)):
        if first not in _UNUSED:
            yield first, _text(text)
    for first, code in struct.iter_unpack("<IH", _zone(header, "TRIGGER", 6)):
        if first not in _UNUSED:
            yield first, str(code).encode()


def _text(field: bytes) -> bytes:
    return field.partition(b"\0")[0].strip(b" \x01")


def _start(header: bytes, skipped_s: float, warnings: list[str]) -> datetime | None:
    day, month, year, hour, minute, second = header[_START]
    try:
        return datetime(1900 + year, month, day, hour, minute, second) + timedelta(seconds=skipped_s)
    except ValueError:
        warnings.append("The start date or time in the header is impossible, so only elapsed time is shown.")
        return None


MICROMED = RecordingFormat(
    (".trc", ".vwr"), read_micromed, has_signature=lambda path, head: head.startswith(b"* MICROMED")
)
