"""Nihon Kohden .EEG. MNE's reader joins the blocks of a paused recording, and so loses its pauses."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from reviewer.clock import duration_text
from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, identify_channels
from reviewer.recording.patient import details_from
from reviewer.recording.readers.format import RecordingFormat, Sections, beside, first_bytes
from reviewer.recording.readers.sample_file import InterleavedSource, SampleBlock, SampleFile
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, check_size, segments_from
from reviewer.text.code_pages import Decoder
from reviewer.text.decoding import limited_bytes

_STANDARD_INPUTS = "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2"
_PATIENT_FIELDS = ((0x62E, 20), (0x604, 10), (0x660, 10), (0x64A, 6))
"""Where the name, number, birth date and sex are in the .PNT file, and their lengths."""
_STUB_S = 10
_DC_INPUTS = {*range(42, 74), 76, 77}
_EEG_STEP_UV = 3200 / 32768
_DC_STEP_MV = 12002.9 / 32768
_EMPTY_COMMENTS_BYTES = 1065
"""The size of a .CMT file without comments. No sample has any, so their layout cannot be confirmed."""
_BLOCK_OVERHEAD_BYTES = 8192
"""More than a block's header and its share of the tables take."""
_LOG_ENTRY_BYTES = 45
_LOG_EXTRAS = 22
"""The table of log blocks continues, from this entry on, with the rest of each text and its fraction of a second."""


class _Waveform(NamedTuple):
    start: datetime | None
    sfreq: int
    inputs: bytes
    block: SampleBlock

    @property
    def frame_bytes(self) -> int:
        """The bytes of one sample of all channels, with the word of event marks that ends it."""
        return 2 * (len(self.inputs) + 1)


def _has_signature(path: Path, head: bytes) -> bool:
    """Whether the file begins with a device's name and is not one of the companions, which begin the same way."""
    device = re.match(rb"(EEG-[12]\d00|QI-403A|DAE-2100).{0,4}V\d\d\.\d\d", head)
    return device is not None and path.suffix.lower() not in (".pnt", ".log", ".cmt")


def read_nihon_kohden(path: Path) -> Recording:
    file = SampleFile(path)
    warnings: list[str] = []
    waveforms = _waveforms(file, warnings)
    first = waveforms[0]
    firsts = [0, *accumulate(waveform.block.length for waveform in waveforms)]
    check_size(path, len(first.inputs), first.sfreq, firsts[-1])
    stamps = [
        (sample, (waveform.start - first.start).total_seconds())
        for sample, waveform in zip(firsts, waveforms, strict=False)
        if waveform.start and first.start
    ]
    if len(stamps) < len(waveforms):
        warnings.append("A start time in the file is impossible, so clock times and pauses may be missing.")
    # Blocks state their start in whole seconds.
    segments = segments_from(stamps, firsts[-1], first.sfreq, 0.999, warnings)
    companions = {suffix: beside(path, path.stem + suffix) for suffix in (".21E", ".LOG", ".PNT", ".CMT")}
    if companions[".21E"] is None:
        warnings.append(f"{path.stem}.21E is missing. The usual electrode names are assumed, and may be wrong.")
    if companions[".LOG"] is None:
        warnings.append(f"{path.stem}.LOG is missing, so there are no annotations.")
    if companions[".CMT"] and companions[".CMT"].stat().st_size > _EMPTY_COMMENTS_BYTES:
        warnings.append(
            f"The comments in {companions['.CMT'].name} cannot be read and are left out. "
            "The maker's EDF+ export may hold them."
        )
    logged = list(_log(companions[".LOG"], first.start)) if companions[".LOG"] else []
    patient = _patient_fields(companions[".PNT"]) if companions[".PNT"] else []
    decoder = Decoder(path)
    decoder.learn([*(text for _, text in logged), *patient[:1]])
    labels = _labels(companions[".21E"], first.inputs, decoder)
    notes = [Annotation(onset_s, 0.0, decoder.field(text)) for onset_s, text in logged]
    gains = [_DC_STEP_MV if code in _DC_INPUTS else _EEG_STEP_UV for code in first.inputs]
    source = InterleavedSource(
        file, [each.block for each in waveforms], "<u2", [*gains, 0.0], notes, [0x8000] * (len(gains) + 1)
    )
    source.files, source.data_offset = (path, *filter(None, companions.values())), first.block.position
    source.decoder = decoder
    if patient:
        source.patient = details_from(*map(decoder.field, patient))
    units = ["mV" if code in _DC_INPUTS else MICROVOLT for code in first.inputs]
    channels = identify_channels(labels, [first.sfreq] * len(units), units)
    return Recording(path, tuple(channels), segments, first.start, source, tuple(warnings))


def _patient_fields(path: Path) -> list[bytes]:
    with path.open("rb") as file:
        head = file.read(0x680)
    return [head[place:][:size].strip(b"\0") for place, size in _PATIENT_FIELDS]


def _waveforms(file: SampleFile, warnings: list[str]) -> list[_Waveform]:
    def part(position: int, count: int) -> bytes:
        return file.read(position, max(0, min(count, file.size - position)))

    waveforms, cut_short = [], False
    try:
        for control in _addresses(part(0x91, 1 + 255 * 20)):
            for address in _addresses(part(control + 0x11, 1 + 255 * 20)):
                head = part(address, 0x27 + 255 * 10)
                if len(head) < 0x27:
                    cut_short = True
                    continue
                rate, tenths = struct.unpack_from("<HI", head, 0x1A)
                sfreq, size = rate & 0x3FFF, 0x27 + 10 * head[0x26]
                stated = tenths * sfreq // 10
                length = min(stated, max(0, file.size - address - size) // (2 * head[0x26] + 2))
                cut_short |= length < stated
                start = _moment(head[0x14:0x1A].hex())
                waveforms.append(_Waveform(start, sfreq, head[0x27:size:10], SampleBlock(address + size, length)))
        last = waveforms[-1]
    except (struct.error, IndexError) as error:
        raise FileError(file.path, "is a Nihon Kohden file whose list of samples is damaged or cut short") from error
    # The EEG-1200 keeps a stub in the old layout, followed by the recording in a new one.
    if part(last.block.position + last.block.length * last.frame_bytes + 1, 8) == b"EEG-1200":
        raise FileError(file.path, "is in the extended layout of the Nihon Kohden EEG-1200; export it as EDF+")
    if len({(waveform.sfreq, waveform.inputs) for waveform in waveforms if waveform.block.length}) > 1:
        raise FileError(file.path, "its channels or rate change along the way; export each part as EDF+")
    stored = sum(waveform.block.length * waveform.frame_bytes for waveform in waveforms)
    unread = file.size - waveforms[0].block.position - stored
    if unread > _BLOCK_OVERHEAD_BYTES * len(waveforms):
        seconds = sum(waveform.block.length for waveform in waveforms) / max(1, last.sfreq)
        share = f"{duration_text(seconds)}, but {unread / file.size:.0%} of the file lies beyond them"
        if unread > stored and seconds <= _STUB_S:
            raise FileError(file.path, f"its samples last {share}, in a newer Nihon Kohden layout; export it as EDF+")
        warnings.append(f"The samples last {share} and is not shown. Export it as EDF+ to see all of it.")
    if cut_short:
        warnings.append("The file is shorter than its header says; what it holds is shown.")
    return [waveform for waveform in waveforms if waveform.block.length] or waveforms


def _addresses(table: bytes) -> list[int]:
    """The addresses in a table that holds a count, then entries of 20 bytes that each begin with an address."""
    return [struct.unpack_from("<I", table, 1 + 20 * entry)[0] for entry in range(table[0])]


def _moment(digits: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(digits, "%y%m%d%H%M%S")
    return None


def _labels(electrodes: Path | None, inputs: bytes, decoder: Decoder) -> list[str]:
    names = dict(enumerate([*_STANDARD_INPUTS.split(), *(f"X{number}" for number in range(1, 12))]))
    names |= {code: f"DC{code - 41:02d}" for code in range(42, 74)}
    if electrodes:
        sections = Sections(electrodes, decoder)
        entries = [*sections.pairs("ELECTRODE"), *sections.pairs("REFERENCE")]
        names |= {int(code): name for code, name in entries if name and re.fullmatch(r"[0-9]{1,5}", code)}
    return [names.get(code, f"Input {code}") for code in inputs]


def _log(path: Path, start: datetime | None) -> Iterator[tuple[float, bytes]]:
    """The log's onsets and texts, placed by their clock times since their elapsed times leave the pauses out."""
    log = limited_bytes(path)

    def entries(block: int) -> list[bytes]:
        address = int.from_bytes(log[0x92 + 20 * block : 0x96 + 20 * block], "little")
        count = log[address + 0x12] if 0 < address < len(log) - 0x12 else 0
        firsts = range(address + 0x14, address + 0x14 + count * _LOG_ENTRY_BYTES, _LOG_ENTRY_BYTES)
        return [log[first : first + _LOG_ENTRY_BYTES] for first in firsts]

    block_count = log[0x91] if len(log) > 0x91 else 0
    for block in range(block_count):
        main = entries(block)
        extras = entries(block + _LOG_EXTRAS) if block_count < _LOG_EXTRAS else []
        for entry, extra in zip(main, extras if len(extras) == len(main) else [b""] * len(main), strict=True):
            moment = _moment(entry[27:39].decode("latin-1"))
            if moment and start:
                onset_s = (moment - start).total_seconds()
            elif entry[20:26].isdigit() and len(entry) > 26:
                onset_s = int(entry[20:22]) * 3600 + int(entry[22:24]) * 60 + int(entry[24:26])
            else:
                continue
            fraction_s = int(extra[24:30]) / 1e6 if extra[24:30].isdigit() else 0.0
            yield onset_s + fraction_s, (entry[:20].rstrip(b"\0") + extra[:20]).rstrip(b"\0")


NIHON_KOHDEN = RecordingFormat(
    (".eeg",),
    read_nihon_kohden,
    has_signature=_has_signature,
    trusts_suffix=lambda path, head: False,
    is_recording=lambda path: _has_signature(path, first_bytes(path)) or not beside(path, f"{path.stem}.vhdr"),
    companions=dict.fromkeys((".21e", ".pnt", ".log", ".cmt"), (".EEG",)),
)
