"""Persyst .lay and .dat. MNE's reader ignores the sample times, and with them every pause."""

import re
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, identify_channels
from reviewer.recording.patient import details_from
from reviewer.recording.readers.format import RecordingFormat, Sections, missing, named_companion
from reviewer.recording.readers.sample_file import InterleavedSource, SampleBlock, SampleFile
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, check_size, on_clock, segments_from
from reviewer.text.values import clock_seconds, possible_moments

_INFO = "FileInfo"
_SAMPLE_BYTES = {0.0: 2, 7.0: 4}
_SECONDS = r"\s*(-?\d{1,12}(?:\.\d*)?)\s*"
_DAY_S = 86400
_CLOCK_TOLERANCE_S = 0.05


def holds_own_samples(layout: Sections) -> bool:
    """False for a .lay that Persyst wrote beside another maker's recording, only to keep its comments."""
    return layout.text(_INFO, "FileType").lower() in ("", "interleaved") and bool(layout.lines(_INFO))


def persyst_samples(layout: Sections, warnings: list[str]) -> Path | None:
    return named_companion(layout.path, layout.text(_INFO, "File"), ".dat", warnings)


def read_persyst(path: Path) -> Recording:
    layout = Sections(path)
    name = layout.text(_INFO, "File") or f"{path.stem}.dat"
    if not layout.lines(_INFO):
        raise FileError(path, "not a Persyst recording: it has no [FileInfo] section")
    if not holds_own_samples(layout):
        raise FileError(path, f"only holds Persyst's comments on {name}; open that file, or export it as EDF")
    warnings: list[str] = []
    samples = persyst_samples(layout, warnings)
    if samples is None:
        raise missing(path, name, "sample file")
    sfreq, count = layout.number(_INFO, "SamplingRate"), int(layout.number(_INFO, "WaveformCount"))
    width = _SAMPLE_BYTES.get(layout.number(_INFO, "DataType", 0))
    if width is None:
        raise FileError(path, f"its DataType {layout.text(_INFO, 'DataType')} cannot be read; export it as EDF")
    offset = max(0, int(layout.number(_INFO, "HeaderLength", 0)))
    total = (samples.stat().st_size - offset) // (width * max(count, 1))
    check_size(path, count, sfreq, total)
    gains = [layout.number(_INFO, "Calibration")] * count
    stamps = _sample_times(layout)
    segments = segments_from(stamps, total, sfreq, _CLOCK_TOLERANCE_S, warnings)
    comments = on_clock(_comments(layout, warnings), segments, warnings)
    source = InterleavedSource(SampleFile(samples), [SampleBlock(offset, total)], f"<i{width}", gains, comments)
    source.files, source.data_offset, source.decoder = (samples, path), offset, layout.decoder
    patient = partial(layout.text, "Patient")
    full_name = patient("FullName").replace("_", " ") or f"{patient('First')} {patient('Last')}"
    source.patient = details_from(full_name, patient("ID"), patient("BirthDate"), patient("Sex"))
    channels = identify_channels(_labels(layout, count), [sfreq] * count, [MICROVOLT] * count)
    return Recording(path, tuple(channels), segments, _start(layout, stamps, warnings), source, tuple(warnings))


def _labels(layout: Sections, count: int) -> list[str]:
    """The channel labels, spelled as MNE spells them so that exported names match there."""
    names = {number: name.upper().removesuffix("-REF") for name, number in layout.pairs("ChannelMap")}
    return [names.get(str(number), f"Channel {number}") for number in range(1, count + 1)]


def _sample_times(layout: Sections) -> list[tuple[int, float]]:
    """Sample numbers with their seconds from the first midnight. Some writers start again from 0 each day."""
    stamps: list[tuple[int, float]] = []
    days_s = 0
    for line in layout.lines("SampleTimes"):
        if match := re.fullmatch(rf"(\d{{1,15}})\s*={_SECONDS}", line):
            if stamps and float(match[2]) + days_s < stamps[-1][1] - 2 * 3600:
                days_s += _DAY_S
            stamps.append((int(match[1]), float(match[2]) + days_s))
    return stamps


def _comments(layout: Sections, warnings: list[str]) -> list[Annotation]:
    matches = [re.fullmatch(rf"{_SECONDS},{_SECONDS},[^,]*,[^,]*,(.*)", line) for line in layout.lines("Comments")]
    if None in matches:
        warnings.append(f"{matches.count(None)} lines of the comments cannot be read.")
    return [Annotation(float(match[1]), float(match[2]), match[3]) for match in matches if match]


def _start(layout: Sections, stamps: list[tuple[int, float]], warnings: list[str]) -> datetime | None:
    text = layout.text("Patient", "TestDate")
    dates = possible_moments(text)
    date = dates.get("mdy" if "/" in text else "dmy") or next(iter(dates.values()), None)
    time_s = clock_seconds(layout.text("Patient", "TestTime"))
    if date is None or time_s is None:
        warnings.append("The test date or time is missing or impossible, so only elapsed time is shown.")
        return None
    # Only the first sample's time holds the fraction of a second.
    if stamps and stamps[0][0] == 0 and abs(stamps[0][1] - time_s) < 1:
        time_s = stamps[0][1]
    return date + timedelta(seconds=time_s)


PERSYST = RecordingFormat(
    (".lay",),
    read_persyst,
    is_recording=lambda path: holds_own_samples(Sections(path)),
    companions={".dat": (".lay",)},
    find_samples=lambda layout: persyst_samples(Sections(layout), []),
    owns_samples=False,
)
