"""A clip or a whole recording as EDF+, with its marks."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from reviewer.clock import NO_DATE, duration_text
from reviewer.exchange.edf.checking import checked_path
from reviewer.exchange.edf.samples import SAMPLE_BYTES_A_RECORD, Layout, Samples, keeps_integers, lay_out
from reviewer.exchange.marks.channels import labels_of, linked
from reviewer.exchange.marks.words import UNNAMED, code_of, is_standard, label_of, meaning_of
from reviewer.kinds import EVENT_KINDS, is_seizure
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.channels import Channel, ChannelKind, read_label
from reviewer.recording.edf_bytes import MAX_RECORD_BYTES, AnnotationSignal, FileHeader, ascii_text, text_notices
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.readers.edf.header import MONTHS
from reviewer.recording.readers.edf.padding import NO_DATA
from reviewer.recording.readers.edf.reader import SIMULATED_MARK, EdfSource, rejoined
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.review.clinical import note_with_signs
from reviewer.review.marks import Mark
from reviewer.spans import Span, subtracted, total_s
from reviewer.text.lists import listed

LONGEST_FILL_S = 86400.0
_UNIX_1989_S = 6e8
_SENSOR = re.compile(r"E\d+|VREF|Vertex Reference")
_FILTER = re.compile(r"\b(?:HP|LP|N|Notch) ?: ?(?:DC|[\d.]{1,8} ?(?:k?Hz|s)?)", re.I)
_EDF_PLUS_PATIENT = re.compile(r"(\S+) ([MFX]) (X|(\d\d?)-(\S{3,4})-(\d{4})) (\S.*)", re.I)
_FOREIGN_MONTHS = (
    "ENE GEN",
    "FEV",
    "MRZ MRT",
    "ABR AVR",
    "MAI MEI MAJ MAG",
    "GIU JUIN",
    "LUG JUIL",
    "AGO AOU AOUT",
    "SET SEPT",
    "OKT OTT OUT",
    "",
    "DEZ DIC DES",
)


def write_edf(
    recording: Recording,
    marks: Sequence[Mark],
    target: Path,
    *,
    span: Span | None = None,
    identified: bool = False,
    keep_gaps: bool = False,
    link_channels: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """Writes EDF+, or BDF+ if `target` has that suffix. Returns notices for the user."""
    original, recording, wanted = recording, _with_telling_labels(recording), span or recording.span
    renamed_to = {old.label: new.label for old, new in zip(original.channels, recording.channels, strict=True)}
    keep_gaps = keep_gaps or total_s(gap.clipped(wanted) for gap in recording.gaps) > LONGEST_FILL_S
    width = 3 if target.suffix.lower() == ".bdf" else 2
    most_samples = SAMPLE_BYTES_A_RECORD // width
    while True:
        layout = lay_out(recording, wanted, keep_gaps=keep_gaps, most_samples=most_samples)
        annotations, withheld = _annotations(
            original, marks, layout.span, identified, renamed_to if link_channels else {}
        )
        empty = filled_spans(recording, layout)
        annotations += [Annotation(part.start_s - layout.span.start_s, part.duration_s, NO_DATA) for part in empty]
        is_too_large = _record_bytes(recording, layout, annotations, width) > MAX_RECORD_BYTES
        if not is_too_large or sum(layout.samples_per_record) > most_samples:
            break
        # More records share the notes among them.
        most_samples = sum(layout.samples_per_record) // 2
    passes = 1 if keeps_integers(recording, width) else 2
    clocks = [] if identified else _clock_channels(recording, layout.span)
    kept = [index for index in range(len(recording.channels)) if index not in clocks]
    samples = Samples(recording, layout, width, part_of(progress, 0, passes), kept)

    header = header_of(recording, layout, samples, width)
    if not identified:
        header = without_identity(header)
    stream_records(target, header, layout, samples, annotations, part_of(progress, passes - 1, passes))

    notices = [*samples.notices, *text_notices(annotations)]
    if is_too_large:
        notices.append(f"Its records could not be kept within {MAX_RECORD_BYTES:,} bytes, which a few programs need.")
    if empty:
        notices.append(f"{duration_text(total_s(empty))} without a recording is written flat and marked {NO_DATA}.")
    if header.discontinuous:
        notices.append("The gaps are kept (EDF+D). pyEDFlib refuses such a file, and MNE closes its gaps.")
    if withheld:
        notices.append(f"Free text could name the patient, so it was left out of {withheld} marks and annotations.")
    if clocks:
        names = listed([recording.channels[index].label for index in clocks])
        notices.append(f"Channels of Unix time tell the date, so they were left out: {names}.")
    if not identified and len(recording.path.stem) > 3 and recording.path.stem.casefold() in target.stem.casefold():
        notices.append("The content is de-identified, but the file's name repeats the recording's.")
    if identified and header.start and not NO_DATE.year <= header.start.year < 2085:
        notices.append(f"EDF cannot hold the year {header.start.year}, so the date is written as unknown.")
    if renamed := [old for old, new in renamed_to.items() if ascii_text(new)[:16] != new or not old.isascii()]:
        notices.append(f"EDF labels hold 16 ASCII characters, so {len(renamed)} were changed, as '{renamed[0]}'.")
    return notices


def write_annotations_file(target: Path, annotations: Sequence[Annotation], start: datetime | None) -> list[str]:
    header = FileHeader(start)
    signal = AnnotationSignal(annotations, header, 0.0)
    while signal.size > MAX_RECORD_BYTES:
        header = replace(header, record_count=2 * header.record_count)
        signal = AnnotationSignal(annotations, header, 0.0)
    records = (signal.record(number, 0.0) for number in range(header.record_count))
    with checked_path(target, header) as draft:
        draft.write_bytes(header.to_bytes(signal.size) + b"".join(records))
    return text_notices(annotations)


def _record_bytes(recording: Recording, layout: Layout, annotations: Sequence[Annotation], width: int) -> int:
    count = sum(stretch.record_count for stretch in layout.stretches)
    start = recording.start and recording.start + timedelta(seconds=layout.span.start_s)
    header = FileHeader(start, record_count=count, bytes_per_sample=width)
    return width * sum(layout.samples_per_record) + AnnotationSignal(annotations, header, layout.span.duration_s).size


def filled_spans(recording: Recording, layout: Layout) -> list[Span]:
    """Where the file has samples and the recording has none."""
    empty = subtracted((stretch.span for stretch in layout.stretches), recording.segments)
    return [part for part in empty if part.duration_s * max(channel.sfreq for channel in recording.channels) > 0.5]


def stream_records(
    target: Path,
    header: FileHeader,
    layout: Layout,
    samples: Samples,
    annotations: Sequence[Annotation],
    progress: Progress,
) -> None:
    notes = AnnotationSignal(annotations, header, layout.span.duration_s)
    written = 0
    with checked_path(target, header) as draft, draft.open("wb") as file:
        file.write(header.to_bytes(notes.size))
        for stretch, records in samples.blocks():
            offset_s = stretch.span.start_s - layout.span.start_s
            for record, row in zip(records, samples.record_bytes((stretch, records)), strict=True):
                file.write(row.tobytes() + notes.record(written, offset_s + record * layout.record_s))
                written += 1
            progress(written / header.record_count)


def header_of(recording: Recording, layout: Layout, samples: Samples, bytes_per_sample: int) -> FileHeader:
    source = recording.source
    patient = ascii_text(source.header.patient) if isinstance(source, EdfSource) else ""
    return FileHeader(
        start=recording.start and recording.start + timedelta(seconds=recording.wall.reading_s(layout.span.start_s)),
        signals=samples.headers,
        record_s=layout.record_s,
        record_count=sum(stretch.record_count for stretch in layout.stretches),
        bytes_per_sample=bytes_per_sample,
        discontinuous=len(layout.stretches) > 1,
        patient=_patient_field(patient),
        remarks=SIMULATED_MARK if recording.simulated else "",
    )


def _with_telling_labels(recording: Recording) -> Recording:
    """EDF has only labels, in ASCII. A net's sensor gets its electrode's name, as does one in another alphabet.

    References are added if they differ, or if montages need the common one, such as Cz, and it has no channel.
    """
    references = {channel.reference for channel in recording.channels if channel.electrode}
    unrecorded = set(TEN_TWENTY) - {channel.electrode for channel in recording.channels}
    matter = len(references) > 1 or bool(references & unrecorded)

    def label(channel: Channel) -> str:
        name = channel.electrode if channel.electrode and _SENSOR.fullmatch(channel.label) else channel.label
        if ascii_text(name).count("_") > name.count("_"):
            return _latin_label(channel)
        lacks = matter and channel.reference and read_label(name)[1:] == (channel.electrode, "") and "-" not in name
        return f"{name}-{channel.reference}" if lacks else name

    labelled = tuple(replace(channel, label=label(channel)) for channel in recording.channels)
    return recording if labelled == recording.channels else recording.with_channels(labelled)


def _latin_label(channel: Channel) -> str:
    """For a label whose letters EDF cannot hold: its electrodes or its kind, where those are known."""
    if channel.electrode:
        return "-".join(filter(None, (channel.electrode, channel.reference)))
    number = "".join(re.findall(r"[0-9]+", channel.label)[:1])
    return channel.label if channel.kind is ChannelKind.OTHER else f"{channel.kind}{number}"


def _clock_channels(recording: Recording, span: Span) -> list[int]:
    """Those that hold Unix time, as headsets write it beside the EEG."""

    def is_clock(index: int) -> bool:
        values = recording.read(index, span.start_s, span.start_s + 2)
        stamps = values[values > 0]
        return len(stamps) > 0 and bool(stamps.min() > max(_UNIX_1989_S, 0.999 * stamps.max()))

    return [
        index for index, each in enumerate(recording.channels) if each.kind is ChannelKind.OTHER and is_clock(index)
    ]


def _patient_field(stated: str) -> str:
    """As EDF+ demands it. The month of birth is put into English, and a date that cannot be is left unknown."""
    match = _EDF_PLUS_PATIENT.fullmatch(stated)
    if match is None:
        return f"X X X {'_'.join(stated.split()) or 'X'}"
    code, sex, _, day, month, year, rest = match.groups()
    born = "X"
    for number, (english, others) in enumerate(zip(MONTHS, _FOREIGN_MONTHS, strict=True), 1):
        with suppress(ValueError):
            if month and month.upper() in (english, *others.split()):
                born = f"{date(int(year), number, int(day)).day:02}-{english}-{year}"
    # The field is cut at 80 characters, and must still hold all four parts.
    return f"{code[:60]} {sex.upper()} {born} {rest}"


def without_identity(header: FileHeader) -> FileHeader:
    """The header without what identifies the patient. The time of day stays, as it tells sleep from waking."""
    signals = tuple(replace(each, prefiltering=" ".join(_FILTER.findall(each.prefiltering))) for each in header.signals)
    start = header.start and datetime.combine(NO_DATE, header.start.time())
    return replace(header, start=start, signals=signals, patient="X X X X")


def _annotations(
    recording: Recording, marks: Sequence[Mark], clip: Span, identified: bool, renamed_to: Mapping[str, str]
) -> tuple[list[Annotation], int]:
    """The marks and the recording's own annotations, counted from the clip's start; and how many lost text.

    `renamed_to` has the exported label of each channel to which marks are linked.
    """
    entries: list[tuple[Span, str, str]] = []
    for mark in marks:
        labels = [renamed_to[label] for label in labels_of(mark.channels, recording) if label in renamed_to]
        texts = linked(label_of(mark.kind, note_with_signs(mark.note, mark.signs)), labels)
        safe_texts = linked(label_of(safe_kind(mark.kind), note_with_signs("", mark.signs)), labels)
        entries += ((mark.span, text, safe) for text, safe in zip(texts, safe_texts, strict=True))
    for onset_s, length_s, text in rejoined(recording.annotations):
        entries.append((Span(onset_s, onset_s + length_s), text, _safe_text(text)))
    annotations, withheld = [], 0
    for span, text, safe in entries:
        is_inside = clip.start_s <= span.start_s < clip.stop_s or span.start_s == recording.duration_s <= clip.stop_s
        if not (is_inside or span.overlap_s(clip)):
            continue
        withheld += not identified and safe.casefold() != text.casefold()
        if label := text if identified else safe:
            part = span.clipped(clip)
            annotations.append(Annotation(round(part.start_s - clip.start_s, 7), round(part.duration_s, 7), label))
    return list(dict.fromkeys(annotations)), withheld


def safe_kind(kind: str) -> str:
    """The mark's type in standard words. A type that the user made up is replaced, as it could name someone."""
    if is_seizure(kind) and kind not in EVENT_KINDS:
        return code_of(kind)
    return kind if is_standard(kind) else UNNAMED


def _safe_text(text: str) -> str:
    """Only our own words for what an annotation means; empty where that is not known."""
    meaning = meaning_of(text)
    if meaning is None or not is_standard(meaning.kind):
        return NO_DATA if text == NO_DATA else ""
    return " ".join(filter(None, (safe_kind(meaning.kind), meaning.edge))) + "?" * meaning.doubted
