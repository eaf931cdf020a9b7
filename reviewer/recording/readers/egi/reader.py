"""EGI MFF, a folder of XML and signal files, through mffpy.

MNE's reader, which also uses mffpy, holds an array as long as the recording for each event code, and gives UTC.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from itertools import accumulate
from pathlib import Path
from typing import Any

from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, Channel, ChannelKind, identify_channels
from reviewer.recording.patient import PatientDetails, details_from
from reviewer.recording.readers.egi.nets import electrodes_of_net
from reviewer.recording.readers.egi.signals import MffSource, SignalFile
from reviewer.recording.readers.format import RecordingFormat, beside, missing, reading_as, require_library
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S, Annotation, segments_from
from reviewer.spans import Span
from reviewer.text.decoding import MAX_TEXT_BYTES, limited_bytes

SAMPLES_NAME = "signal1.bin"
_NAME = "EGI MFF"


def read_mff(folder: Path) -> Recording:
    require_library(folder, "mffpy", "an EGI recording")
    warnings: list[str] = []
    with reading_as(folder, _NAME):
        stamp = _text(_xml(folder, "info.xml", warnings), "recordTime")
        start = datetime.fromisoformat(stamp)
        # The first version of the format counts nanoseconds throughout.
        tick_s = 1e-9 if re.search(r"\.\d{9}", stamp) else 1e-6
        signal_files, channels = _signals(folder, warnings)
        eeg = signal_files[0]
        first_s, segments = _segments(_xml(folder, "epochs.xml", warnings), eeg, tick_s, warnings)
        start += timedelta(seconds=first_s)
    source = MffSource(signal_files, list(_events(folder, start, tick_s, eeg.sfreq, segments[-1].stop_s, warnings)))
    others = sorted(file for file in folder.iterdir() if file.suffix.lower() == ".xml")
    source.files, source.patient = (*(each.file.path for each in signal_files), *others), _patient(folder)
    if beside(folder / SAMPLES_NAME, "categories.xml"):
        warnings.append("The recording has categories, so it may have been cut into epochs or averaged.")
    zone = None if (offset := start.utcoffset()) is None else timezone(offset)
    return Recording(folder, tuple(channels), segments, start.replace(tzinfo=None), source, tuple(warnings), zone=zone)


def _xml(folder: Path, name: str, warnings: list[str]) -> Any:
    from mffpy.xml_files import XML

    path = beside(folder / name, name)
    if path is None:
        raise missing(folder, name, "header file")
    raw = limited_bytes(path)
    if len(raw) > MAX_TEXT_BYTES:
        raise FileError(folder, f"{name} is larger than {MAX_TEXT_BYTES // 2**20} MB, the limit for this kind of file")
    if b"<!DOCTYPE" in raw.replace(b"\0", b""):
        raise FileError(folder, f"{name} declares a document type or entities, which are never expanded")
    with reading_as(folder, f"{_NAME}, for its {name}"):
        try:
            return XML.from_file(io.BytesIO(raw), recover=False).root
        except SyntaxError:
            warnings.append(f"{name} is damaged, and is read as far as it can be.")
            return XML.from_file(io.BytesIO(raw), recover=True).root


def _all(element: Any, name: str) -> list[Any]:
    return list(element.iter(f"{{*}}{name}"))


def _text(element: Any, name: str) -> str:
    return str(element.findtext(f"{{*}}{name}") or "").strip()


def _signals(folder: Path, warnings: list[str]) -> tuple[list[SignalFile], list[Channel]]:
    """The EEG's file first, then that of the heart, muscles and other signals, if there is one."""
    signal_files: list[SignalFile] = []
    channels: list[Channel] = []
    if not beside(folder / SAMPLES_NAME, SAMPLES_NAME):
        raise missing(folder, SAMPLES_NAME, "sample file")
    for number in range(1, 10):
        if (path := beside(folder / SAMPLES_NAME, f"signal{number}.bin")) is None:
            continue
        info = _xml(folder, f"info{number}.xml", warnings)
        if not _all(info, "PNSData" if signal_files else "EEG") or len(signal_files) == 2:
            if not signal_files:
                raise FileError(folder, "holds spectra or other results, not EEG; open the recording they were made of")
            warnings.append(f"{path.name} holds signals of an unknown kind, which are left out.")
            continue
        signals = SignalFile(path)
        if signals.is_cut_short:
            warnings.append(f"{path.name} is damaged or cut short; its whole blocks before that are shown.")
        for calibration in (each for each in _all(info, "calibration") if _text(each, "type") == "GCAL"):
            for entry in _all(calibration, "ch"):
                if not (1 <= int(entry.get("n")) <= signals.channel_count and abs(float(entry.text)) < 1e9):
                    raise FileError(folder, f"the calibration in info{number}.xml is damaged")
                signals.gains[int(entry.get("n")) - 1] = float(entry.text)
            break
        described = (_other_channels if signal_files else _net_channels)(folder, signals.sfreq, warnings)
        if len(described) != signals.channel_count:
            raise FileError(folder, f"{path.name} has {signals.channel_count} channels, but {len(described)} are named")
        signal_files.append(signals)
        channels += described
    return signal_files, channels


def _net_channels(folder: Path, sfreq: float, warnings: list[str]) -> list[Channel]:
    layout = _xml(folder, "sensorLayout.xml", warnings)
    sensors = [sensor for sensor in _all(layout, "sensor") if _text(sensor, "type") in ("0", "1")]
    numbers = [int(_text(sensor, "number")) for sensor in sensors]
    names = ["" if (name := _text(sensor, "name")) == "None" else name for sensor in sensors]
    labels = [name or f"E{number}" for name, number in zip(names, numbers, strict=True)]
    electrodes = electrodes_of_net(_text(layout, "name"))
    channels = identify_channels(labels, [sfreq] * len(labels), [MICROVOLT] * len(labels))
    if not electrodes and not any(channel.electrode for channel in channels):
        warnings.append(
            f"The 10-20 places of the net '{_text(layout, 'name')[:40]}' are not known. "
            "Montages and detectors need them: name the electrodes under Channels."
        )
    return [
        replace(channel, kind=ChannelKind.EEG, electrode=channel.electrode or electrodes.get(number))
        for channel, number in zip(channels, numbers, strict=True)
    ]


def _other_channels(folder: Path, sfreq: float, warnings: list[str]) -> list[Channel]:
    sensors = _all(_xml(folder, "pnsSet.xml", warnings), "sensor")
    labels, units = ([_text(sensor, field) for sensor in sensors] for field in ("name", "unit"))
    return [
        replace(channel, kind=ChannelKind.OTHER)
        if channel.kind is ChannelKind.EEG and not channel.electrode
        else channel
        for channel in identify_channels(labels, [sfreq] * len(labels), units)
    ]


def _segments(epochs: Any, eeg: SignalFile, tick_s: float, warnings: list[str]) -> tuple[float, tuple[Span, ...]]:
    """When the first sample was taken, in seconds after the stated start, and the recorded stretches."""
    firsts = [0, *accumulate(block.length for block in eeg.blocks)]
    begun = [(int(_text(each, "firstBlock")), int(_text(each, "beginTime")) * tick_s) for each in _all(epochs, "epoch")]
    stamps = [(firsts[block - 1], round(time_s, 9)) for block, time_s in begun if 1 <= block < len(firsts)]
    if not stamps or stamps[0][0] or not 0 <= stamps[0][1] < MAX_DURATION_S:
        raise FileError(eeg.file.path.parent, "its epochs.xml does not say when the first samples were taken")
    if not eeg.is_cut_short and int(_text(_all(epochs, "epoch")[-1], "lastBlock")) > len(eeg.blocks):
        warnings.append(f"{SAMPLES_NAME} is shorter than epochs.xml says; what it holds is shown.")
    return stamps[0][1], segments_from(stamps, eeg.sample_count, eeg.sfreq, 0.5 / eeg.sfreq, warnings)


def _events(
    folder: Path, start: datetime, tick_s: float, sfreq: float, end_s: float, warnings: list[str]
) -> Iterator[Annotation]:
    """Each lies on its nearest sample. A stimulus is known by its code, and a person's mark also by their words."""
    left_out = 0
    for path in sorted(file for file in folder.iterdir() if re.fullmatch(r"events.*\.xml", file.name, re.I)):
        try:
            track = _xml(folder, path.name, warnings)
        except FileError as error:
            warnings.append(f"The events of {path.name} are left out: {error.cause}.")
            continue
        fields: Sequence[str] = ["code"] if _text(track, "trackType") == "STIM" else ["code", "label", "description"]
        for event in _all(track, "event"):
            try:
                onset_s = (
                    round((datetime.fromisoformat(_text(event, "beginTime")) - start).total_seconds() * sfreq) / sfreq
                )
                length_s = int(_text(event, "duration") or 0) * tick_s
            except (ValueError, TypeError, OverflowError):
                onset_s = length_s = -1.0
            if 0 <= onset_s <= end_s + 1e-6:
                text = " ".join(dict.fromkeys(filter(None, (_text(event, field) for field in fields))))
                length_s = min(length_s, end_s - onset_s)
                yield Annotation(onset_s, round(length_s, 9) if length_s > 1.5 / sfreq else 0.0, text)
            else:
                left_out += 1
    if left_out:
        warnings.append(f"{left_out} of the file's events lie outside its samples or have no time, and are left out.")


def _patient(folder: Path) -> PatientDetails:
    try:
        fields = {_text(each, "name"): _text(each, "data") for each in _all(_xml(folder, "subject.xml", []), "field")}
    except FileError:
        return PatientDetails()
    name = f"{fields.get('First (Given) Name', '')} {fields.get('Last (Family) Name', '')}"
    return details_from(name, fields.get("Patient ID", ""), fields.get("Date of Birth", ""), fields.get("Gender", ""))


MFF = RecordingFormat((".mff",), read_mff, trusts_suffix=lambda path, head: False, is_folder=True)
