"""A recording as the EDF+ or BDF+ file of a BIDS dataset: our own channel names, µV, and no free text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.exchange.dataset.channel_names import standard_names
from reviewer.exchange.edf.exporting import LONGEST_FILL_S, filled_spans, header_of, stream_records, without_identity
from reviewer.exchange.edf.format import SignalHeader
from reviewer.exchange.edf.layout import lay_out
from reviewer.exchange.edf.samples import UNCALIBRATED, Samples, keeps_integers
from reviewer.exchange.marks.words import NO_DATA
from reviewer.progress import Progress, part_of
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.recording.units import MICROVOLT, microvolts_per
from reviewer.spans import total_s
from reviewer.text.lists import listed


class WrittenSamples(NamedTuple):
    path: Path
    duration_s: float
    channels: list[Channel]
    """As they are in the file."""
    notices: list[str]


def write_samples(
    recording: Recording, annotations: Sequence[Annotation], stem: Path, progress: Progress
) -> WrittenSamples:
    """EDF+, unless 16 bits would lose detail."""
    names = standard_names(recording.channels)
    if not any(channel.kind is ChannelKind.EEG for channel in recording.channels):
        raise ReviewerError("it has no EEG channel")
    if total_s(recording.gaps) > LONGEST_FILL_S:
        raise ReviewerError("its gaps add up to more than a day, which BIDS readers would need filled with samples")
    layout = lay_out(recording, recording.span, keep_gaps=False)
    width = 3 if isinstance(recording.source, EdfSource) and not keeps_integers(recording, 2) else 2
    passes = 1 if keeps_integers(recording, width) else 2
    samples = Samples(recording, layout, width, part_of(progress, 0, passes), list(names))
    if samples.are_coarse and width == 2:
        width, passes = 3, 4
        samples = Samples(recording, layout, width, part_of(progress, 2, passes), list(names))

    header = without_identity(header_of(recording, layout, samples, width))
    signals = tuple(map(_in_microvolts, header.signals, names.values()))
    header = replace(header, signals=signals, start=header.start and header.start.replace(microsecond=0))
    empty = [Annotation(span.start_s, span.duration_s, NO_DATA) for span in filled_spans(recording, layout)]
    path = stem.with_suffix(".bdf" if width == 3 else ".edf")
    stream_records(path, header, layout, samples, [*annotations, *empty], part_of(progress, passes - 1, passes))

    channels = [
        replace(recording.channels[index], label=signal.label, stated_unit=signal.unit)
        for index, signal in zip(names, signals, strict=True)
    ]
    others = [channel.label for index, channel in enumerate(recording.channels) if index not in names]
    notices = [f"Only EEG, EOG, EMG and ECG are exported, so not {listed(others)}."] if others else []
    return WrittenSamples(path, layout.span.duration_s, channels, [*samples.notices, *notices])


def _in_microvolts(signal: SignalHeader, name: str) -> SignalHeader:
    """epilepsy2bids takes every number for µV, and MNE takes a blank or rare unit for volts."""
    factor = microvolts_per(signal.unit or MICROVOLT)
    if factor is None:
        return replace(signal, label=name, unit=UNCALIBRATED)
    low, high = signal.physical_range
    return replace(signal, label=name, unit=MICROVOLT, physical_range=(low * factor, high * factor))
