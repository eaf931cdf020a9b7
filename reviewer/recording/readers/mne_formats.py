"""Reading through MNE-Python, imported only when needed, and what FIF, EEGLAB, GDF and Nicolet need beyond it."""

import logging
import re
import threading
import warnings as python_warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, Channel, identify_channels, with_stated_type
from reviewer.recording.patient import details_from
from reviewer.recording.readers.edf.header import field_text
from reviewer.recording.readers.format import RecordingFormat, Sections, beside, missing, one_line, reading_as
from reviewer.recording.readers.sample_file import Blocks, SampleBlock
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source, check_size
from reviewer.spans import Span, subtracted
from reviewer.text.values import possible_moments

# Python's warning filters and MNE's log level belong to the whole process.
_OPENING = threading.Lock()
_IRRELEVANT = re.compile(
    r"naming conventions|pass filter|pass cutoff|software filter|head radius|fiducial|montage|coordinate|position"
    r"|Unknown types|physical dimension|not unique|'boundary' events|DataPoints|preload|expanding outside",
    re.I,
)
_FIF_UNITS = {107: "V", 112: "T", 201: "T/m", 114: "°C", 110: "S", 6: "mol", 3: "s", 1: "m", 101: "Hz"}
_GDF_UNITS = {4256: "V", 4274: "mV", 4275: MICROVOLT, 4276: "nV", 512: "", 544: "%", 2496: "Hz", 6048: "°C"}
_OTHER_FIF = re.compile(r"[-_](epo|ave|ica|eve|cov|fwd|inv|trans|proj|annot|src|bem|sol|fiducials)\.fif", re.I)
_VOLTAGE_TYPES = {"eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg"}


def open_raw(path: Path, format_name: str, reader: str, warnings: list[str], *arguments: Any, **options: Any) -> Any:
    """Calls `mne.io.<reader>` quietly. Its failures become refusals of `path`, and its warnings ours."""
    import mne

    with _OPENING, mne.use_log_level("warning"), python_warnings.catch_warnings(record=True) as caught:
        python_warnings.simplefilter("always")
        # MNE logs to standard output, which belongs to the command's result.
        logger, silence = logging.getLogger("mne"), logging.Filter("nothing")
        logger.addFilter(silence)
        try:
            with reading_as(path, format_name):
                raw = getattr(mne.io, reader)(*arguments, **options)
        finally:
            logger.removeFilter(silence)
    heard = dict.fromkeys(one_line(warning.message) for warning in caught if warning.category is RuntimeWarning)
    warnings += [message for message in heard if not _IRRELEVANT.search(message)]
    return raw


def start_of(raw: Any) -> datetime | None:
    """The recording's local start time. MNE labels it as UTC; the label is dropped and the time kept."""
    date: datetime | None = raw.info["meas_date"]
    return date and date.replace(tzinfo=None)


def annotations_of(raw: Any) -> list[Annotation]:
    marks = raw.annotations
    return [
        Annotation(round(float(onset - raw.first_time), 9), float(np.nan_to_num(duration)), str(text))
        for onset, duration, text in zip(marks.onset, marks.duration, marks.description, strict=True)
    ]


class MneSource(Source):
    """Samples read by MNE. `factors` give each channel's stated unit; blocks start at MNE's sample numbers."""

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
            except Exception as error:  # A damaged file can make MNE raise anything.
                raise FileError(self.files[0], f"its samples cannot be read: {one_line(error)}") from error
        samples *= self._factors[list(indices)]
        return samples

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations


def read_fif(path: Path) -> Recording:
    warnings: list[str] = []
    raw = open_raw(path, "a continuous FIF recording", "read_raw_fif", warnings, path, allow_maxshield="yes")
    units = [
        "" if kind == "stim" else _FIF_UNITS.get(int(channel["unit"]), "")
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
    ]
    start = start_of(raw)
    sfreq = raw.info["sfreq"]
    # FIF fills a pause with zeros and marks it.
    skips = [
        Span(round(onset * sfreq), round((onset + duration) * sfreq))
        for onset, duration, text in annotations_of(raw)
        if text.upper() == "BAD_ACQ_SKIP" and onset > 0
    ]
    blocks = [SampleBlock(int(first), int(stop - first)) for first, stop in subtracted([Span(0, raw.n_times)], skips)]
    start = start and start + timedelta(seconds=raw.first_time)
    recording = _recording(path, raw, _typed_channels(raw, units), [1.0] * len(units), blocks, start, warnings)
    recording.source.mne_keeps_pauses = True
    return recording


def read_eeglab(path: Path) -> Recording:
    warnings: list[str] = []
    try:
        raw = open_raw(path, "an EEGLAB dataset", "read_raw_eeglab", warnings, path)
    except FileError as error:
        if "number of trials" in error.cause:
            cause = "is an epoched EEGLAB dataset, not a continuous recording; export it as it was before epoching"
            raise FileError(path, cause) from error
        raise
    if any(onset > 0 and text == "boundary" for onset, _, text in annotations_of(raw)):
        warnings.append("Data was cut out or joined at each 'boundary' annotation, so later times are not true times.")
    units = [MICROVOLT if kind in _VOLTAGE_TYPES else "" for kind in raw.get_channel_types()]
    samples = Path(raw.filenames[0])
    count = raw.n_times if samples.suffix.lower() == ".set" else _count_stored(raw, 4, warnings)
    channels = _typed_channels(raw, units, assumed="eeg")
    return _recording(path, raw, channels, [1e6] * len(units), [SampleBlock(0, count)], None, warnings)


def read_gdf(path: Path) -> Recording:
    warnings: list[str] = []
    raw = open_raw(path, "GDF", "read_raw_gdf", warnings, path, stim_channel=None)
    # MNE scales only some spellings of a unit and reports none, so its scaling is undone and the header asked.
    details = raw._raw_extras[0]
    count = len(raw.ch_names)
    with path.open("rb") as file:
        version = float(file.read(256)[4:8])
        table = file.read(256 * count)
    labels = [field_text(table[16 * index :][:16]) for index in range(count)]
    width = 8 if version < 1.9 else 6
    units = [field_text(table[96 * count + width * index :][:width]) for index in range(count)]
    if version >= 1.9:
        codes = np.frombuffer(table, "<u2", count, 102 * count)
        units = [_GDF_UNITS.get(int(code), unit) for code, unit in zip(codes, units, strict=True)]
    if len(set(details["n_samps"])) > 1:
        warnings.append("The channels have different rates. The slower ones are shown resampled to the fastest.")
    channels = identify_channels(labels, [raw.info["sfreq"]] * count, units)
    return _recording(path, raw, channels, 1 / details["units"], [SampleBlock(0, raw.n_times)], start_of(raw), warnings)


def read_nicolet(path: Path) -> Recording:
    header = beside(path, f"{path.stem}.head")
    if header is None:
        raise missing(path, f"{path.stem}.head", "header file")
    warnings: list[str] = []
    settings = Sections(header)
    if settings.number("", "sample_bytes", 2) != 2:
        raise FileError(path, "its samples are not 2 bytes wide, which is all that can be read; export it as EDF")
    raw = open_raw(path, "Nicolet .data", "read_raw_nicolet", warnings, path, ch_type="eeg")
    count = len(raw.ch_names)
    # MNE drops the fraction of a second.
    start = possible_moments(settings.text("", "start_ts")).get("ymd")
    blocks = [SampleBlock(0, _count_stored(raw, 2, warnings))]
    channels = _typed_channels(raw, [MICROVOLT] * count, assumed="eeg")
    recording = _recording(path, raw, channels, [1e6] * count, blocks, start, warnings)
    recording.source.files += (header,)
    return recording


def _typed_channels(raw: Any, units: Sequence[str], *, assumed: str = "") -> list[Channel]:
    """`assumed` is the type that MNE gives a channel of which the file states none."""
    channels = identify_channels(raw.ch_names, [raw.info["sfreq"]] * len(units), units)
    return [
        replace(with_stated_type(channel, "" if kind == assumed else kind), bad=channel.label in raw.info["bads"])
        for channel, kind in zip(channels, raw.get_channel_types(), strict=True)
    ]


def _count_stored(raw: Any, sample_bytes: int, warnings: list[str]) -> int:
    samples = Path(raw.filenames[0])
    stored = samples.stat().st_size // (sample_bytes * len(raw.ch_names))
    if stored < raw.n_times:
        warnings.append(f"{samples.name} is shorter than its header says; {stored} of {raw.n_times} samples are shown.")
    return int(min(stored, raw.n_times))


def _recording(
    path: Path,
    raw: Any,
    channels: Sequence[Channel],
    factors: Sequence[float],
    blocks: Sequence[SampleBlock],
    start: datetime | None,
    warnings: list[str],
) -> Recording:
    sfreq = float(raw.info["sfreq"])
    count = sum(block.length for block in blocks)
    check_size(path, len(channels), sfreq, count)
    files = [path if path.samefile(name) else path.parent / Path(name).name for name in raw.filenames]
    source = MneSource(raw, [*files, path], blocks, factors, annotations_of(raw))
    subject = raw.info["subject_info"] or {}
    full_name = " ".join(subject.get(f"{part}_name") or "" for part in ("first", "middle", "last"))
    sex = {1: "male", 2: "female"}.get(subject.get("sex", 0), "")
    source.patient = details_from(full_name, subject.get("his_id") or "", str(subject.get("birthday") or ""), sex)
    # A file that was cut short is refused now rather than in the middle of a review.
    source.read([0], count - 1, 1)
    segments = tuple(Span(first / sfreq, float(first + length) / sfreq) for first, length in blocks)
    return Recording(path, tuple(channels), segments, start, source, tuple(warnings))


def _is_fif_recording(file: Path) -> bool:
    """False for MNE's other kinds of FIF file, and for the later parts of a split one: x-1.fif, or BIDS's split-02."""
    firsts = {re.sub(r"-\d+(?=\.fif)", "", file.name), re.sub(r"(?<=_split-)\d+", "01", file.name)} - {file.name}
    return not _OTHER_FIF.search(file.name) and not any(file.with_name(name).is_file() for name in firsts)


EEGLAB = RecordingFormat((".set",), read_eeglab, companions={".fdt": (".set",)})
FIF = RecordingFormat((".fif", ".fif.gz"), read_fif, is_recording=_is_fif_recording)
GDF = RecordingFormat((".gdf",), read_gdf)
NICOLET = RecordingFormat(
    (".data",),
    read_nicolet,
    trusts_suffix=lambda path, head: b"\0" in head or beside(path, f"{path.stem}.head") is not None,
    is_recording=lambda path: beside(path, f"{path.stem}.head") is not None,
    companions={".head": (".data",)},
)
