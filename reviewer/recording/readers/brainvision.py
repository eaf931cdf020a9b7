"""BrainVision: MNE reads the samples. The markers are read here, because their dates are the only record of a pause."""

import re
import tempfile
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, identify_channels, with_stated_reference
from reviewer.recording.readers.format import RecordingFormat, Sections, missing, named_companion
from reviewer.recording.readers.mne_formats import MneSource, open_raw
from reviewer.recording.readers.sample_file import SampleBlock
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, check_size, on_clock, segments_from

_COMMON = "Common Infos"
_MARKER = re.compile(r"([^,]*),(.*?),\s*(\d{1,15}),\s*(\d{0,15})(?:,\s*-?\d*(?:,\s*(\d*))?)?[,\s]*")
# The dates come from the computer's clock, not from the amplifier's.
_CLOCK_TOLERANCE_S = 0.05
_NO_MARKERS = "none.vmrk"


def brainvision_samples(header: Sections, warnings: list[str]) -> Path | None:
    return named_companion(header.path, header.text(_COMMON, "DataFile"), ".eeg", warnings)


def read_brainvision(path: Path) -> Recording:
    header = Sections(path)
    warnings: list[str] = []
    interval_us = header.number(_COMMON, "SamplingInterval")
    sfreq = 1e6 / interval_us if interval_us else 0.0
    count = int(header.number(_COMMON, "NumberOfChannels"))
    check_size(path, count, sfreq, 1)
    _check_supported(header, warnings)
    samples = brainvision_samples(header, warnings)
    if samples is None:
        raise missing(path, header.text(_COMMON, "DataFile") or f"{path.stem}.eeg", "sample file")
    labels, references, resolutions, units = _channel_table(header, count)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, f"header{path.suffix.lower()}")
        plain.write_text(_plain_header(header, samples, count), encoding="utf-8")
        # Before 1.13, MNE opens no header without a marker file.
        Path(folder, _NO_MARKERS).write_text("Brain Vision Data Exchange Marker File Version 1.0\n", encoding="utf-8")
        raw = open_raw(path, "BrainVision", "read_raw_brainvision", warnings, plain)
    total = int(raw.n_times)
    check_size(path, count, sfreq, total)
    stated = header.number(_COMMON, "DataPoints", total)
    if stated and stated != total:
        mismatch = f"{samples.name} holds {total} samples where its header says {stated:.0f}"
        if header.text(_COMMON, "DataOrientation").upper() == "VECTORIZED":
            raise FileError(path, f"{mismatch}, so its channels cannot be told apart")
        warnings.append(f"{mismatch}.")

    marker_name = header.text(_COMMON, "MarkerFile")
    markers = named_companion(path, marker_name, ".vmrk", warnings)
    if marker_name and not markers:
        warnings.append(f"The marker file {marker_name} is missing, so the start, pauses and annotations are unknown.")
    stored, dates = _markers(Sections(markers, header.decoder), sfreq, warnings) if markers else ([], [])
    start = dates[0][1] - timedelta(seconds=dates[0][0] / sfreq) if dates and dates[0][0] < total else None
    stamps = [(sample, (date - dates[0][1]).total_seconds()) for sample, date in dates]
    segments = segments_from(stamps, total, sfreq, _CLOCK_TOLERANCE_S, warnings)
    files = [samples, path, *([markers] if markers else [])]
    source = MneSource(raw, files, [SampleBlock(0, total)], resolutions, on_clock(stored, segments, warnings))
    source.decoder = header.decoder
    channels = map(with_stated_reference, identify_channels(labels, [sfreq] * count, units), references)
    return Recording(path, tuple(channels), segments, start, source, tuple(warnings))


def _check_supported(header: Sections, warnings: list[str]) -> None:
    if header.text(_COMMON, "DataType").upper() not in ("", "TIMEDOMAIN"):
        raise FileError(header.path, "holds spectra or complex values, not EEG; export the raw data")
    padded = any(header.number("Binary Infos", key, 0) for key in ("DataOffset", "SegmentHeaderSize", "TrailerSize"))
    skips_columns = header.text(_COMMON, "DataFormat").upper() == "ASCII" and header.number(
        "ASCII Infos", "SkipColumns", 0
    )
    if padded or skips_columns or header.text("Binary Infos", "UseBigEndianOrder").upper() == "YES":
        raise FileError(header.path, "its samples are big-endian or mixed with other data; export plain binary or EDF")
    if header.text(_COMMON, "SegmentationType").upper() not in ("", "NOTSEGMENTED"):
        warnings.append("The file was cut into epochs, so it is not one continuous recording.")


def _channel_table(header: Sections, count: int) -> tuple[list[str], list[str], list[float], list[str]]:
    entries = {key.lower(): value for key, value in header.pairs("Channel Infos")}
    labels, references, resolutions, units = [], [], [], []
    for number in range(1, count + 1):
        try:
            label, reference, resolution, unit, *_ = [*entries[f"ch{number}"].split(","), "", "", ""]
            resolutions.append(float(resolution.strip() or 1))
        except (KeyError, ValueError) as error:
            raise FileError(header.path, f"gives no name or resolution for channel {number}") from error
        if not abs(resolutions[-1]) < 1e15:
            raise FileError(header.path, f"gives '{resolution[:40]}' as the resolution of channel {number}")
        labels.append(label.replace(r"\1", ","))
        references.append(reference.replace(r"\1", ","))
        units.append(unit.strip() or MICROVOLT)
    return labels, references, resolutions, units


def _plain_header(header: Sections, samples: Path, count: int) -> str:
    """A header with only what locates the samples, as MNE refuses valid files over comments, names and coordinates."""
    orientation = header.text(_COMMON, "DataOrientation").upper() or "MULTIPLEXED"
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"[{_COMMON}]",
        f"DataFile={samples.absolute()}",
        f"MarkerFile={_NO_MARKERS}",
        f"DataFormat={header.text(_COMMON, 'DataFormat').upper() or 'BINARY'}",
        f"DataOrientation={orientation}",
        f"NumberOfChannels={count}",
        f"SamplingInterval={header.number(_COMMON, 'SamplingInterval')}",
        "[Binary Infos]",
        f"BinaryFormat={header.text('Binary Infos', 'BinaryFormat').upper() or 'INT_16'}",
        "[ASCII Infos]",
        f"DecimalSymbol={header.text('ASCII Infos', 'DecimalSymbol') or '.'}",
        f"SkipLines={header.text('ASCII Infos', 'SkipLines') or 0}",
        "[Channel Infos]",
        *(f"Ch{number}={number},,1,V" for number in range(1, count + 1)),
    ]
    return "\n".join(lines)


def _markers(
    markers: Sections, sfreq: float, warnings: list[str]
) -> tuple[list[Annotation], list[tuple[int, datetime]]]:
    """The annotations without regard to pauses, and the date of each sample that has one."""
    annotations, dates = [], []
    undated = unreadable = 0
    for number, (_, entry) in enumerate(markers.pairs("Marker Infos")):
        match = _MARKER.fullmatch(entry[:2000])
        if match is None:
            unreadable += 1
            continue
        kind, description, sample = match[1], match[2], max(0, int(match[3]) - 1)
        if kind == "New Segment":
            if date := _date(match[5] or ""):
                dates.append((sample, date))
            undated += sample > 0 and not date
            if number == 0:
                continue
        text = f"{kind}/{description}".replace(r"\1", ",")
        annotations.append(Annotation(sample / sfreq, int(match[4] or 0) / sfreq, text))
    if undated:
        warnings.append(f"{undated} 'New Segment' markers have no date, so a pause there cannot be shown.")
    if unreadable:
        warnings.append(f"{unreadable} markers in {markers.path.name} cannot be read.")
    return annotations, sorted(dates)


def _date(digits: str) -> datetime | None:
    with suppress(ValueError):
        if len(digits) == 20 and "1000" < digits < "9000":
            return datetime.strptime(digits, "%Y%m%d%H%M%S%f")
    return None


BRAINVISION = RecordingFormat(
    (".vhdr", ".ahdr"),
    read_brainvision,
    companions={".eeg": (".vhdr", ".ahdr"), ".dat": (".vhdr",), ".vmrk": (".vhdr",)},
    find_samples=lambda header: brainvision_samples(Sections(header), []),
)
