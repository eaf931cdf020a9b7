"""Reads a table of marks: its columns, then this recording's rows, their times, their words and their lengths."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reviewer.clock import duration_text
from reviewer.errors import ReviewerError
from reviewer.exchange.cells import from_text
from reviewer.exchange.marks.belonging import rows_of
from reviewer.exchange.marks.choices import LENGTHS, PAUSES, Choices, Topic
from reviewer.exchange.marks.columns import Columns, columns_of
from reviewer.exchange.marks.full_table import DECISION, REVIEWED
from reviewer.exchange.marks.headers import CHANNELS, IGNORE, TYPE
from reviewer.exchange.marks.layouts import BIDS, MNE, OWN, PERSYST, PLAIN, SZCORE, MarkTable, text_in
from reviewer.exchange.marks.listing import Listed, Listing, channels_of
from reviewer.exchange.marks.mne_annotations import start_in_mne, written_here
from reviewer.exchange.marks.owners import OTHERS, Owner
from reviewer.exchange.marks.row_words import add_rows, channels_in
from reviewer.exchange.marks.times import SAME_STAY, moved_notice
from reviewer.exchange.marks.timing import Timing
from reviewer.exchange.marks.titles import check_titles
from reviewer.exchange.marks.words import UNNAMED, names_seizure
from reviewer.exchange.marks.workbooks import check_calculated
from reviewer.kinds import is_absence, is_seizure
from reviewer.recording.readers.pauses import include_pauses, past_pauses
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.review.clinical import note_with_signs
from reviewer.review.marks import SpanIndex
from reviewer.review.records import State
from reviewer.spans import Span, hull
from reviewer.text.table import TextRow
from reviewer.text.values import possible_moments

_STATES = {state.value: state for state in State}
_ABSENCE_S, _SEIZURE_S = (0.3, 300.0), (0.05, 3600.0)
"""The lengths that raise no question."""
_TOTAL = re.compile(r"(total|sum|mean|average|median|summe|gesamt|mittelwert|moyenne|итого)\b[\s:=\d]*", re.I)
_CLOSED, _INCLUDED = "closed", "included"


def read_mark_table(table: MarkTable, recording: Recording, rater: str, choices: Choices) -> Listing:
    """The marks in a table. `rater` chooses among the raters of our own table, where it holds several."""
    if table.format == MNE:
        recording = replace(recording, start=start_in_mne(recording))
    owner, listing = Owner(recording), Listing(notices=list(table.warnings))
    columns = columns_of(table, owner, choices)
    check_calculated(table.path, table.rows, [place for place, role in columns.roles.items() if role != IGNORE])
    ours = rows_of(table, columns, owner, choices)
    listing.ignored[OTHERS] += len(table.rows) - len(ours)
    rows = _timed(table, columns, [row for row, _ in ours], listing)
    timing = Timing(table, columns, rows, recording, choices)
    check_titles(table, rows, columns, owner, choices, is_elapsed=timing.is_elapsed)
    origin_s = _mne_origin_s(table, recording)
    offsets_s = {row.line: offset_s for row, offset_s in ours if timing.is_elapsed}
    shifts_s = (origin_s + offsets_s.get(row.line, 0.0) for row in rows)
    spans = [Span(span.start_s + by_s, span.stop_s + by_s) for span, by_s in zip(timing.spans, shifts_s, strict=True)]
    listing.notices += [*timing.notices, *filter(None, [moved_notice(origin_s)]), *_of_another(table, rows, owner)]
    if table.format == OWN:
        _add_own(table, rows, spans, rater, listing)
        return listing
    if recording.gaps and (timing.is_elapsed or _is_like_mnes(table)) and not any(offsets_s.values()):
        spans = _across_pauses(table, columns, rows, spans, timing.counts_samples, recording, choices)
    add_rows(table, columns, rows, spans, listing, choices)
    if any(table.keys[place] == "channel" for place in columns.places(CHANNELS)):
        listing.marks = _once_for_all_channels(listing.marks)
    _check_lengths(listing, recording, choices)
    return listing


def _timed(table: MarkTable, columns: Columns, rows: list[TextRow], listing: Listing) -> list[TextRow]:
    """The rows that have a time. Totals, remarks and rows that are commented out are left out and reported."""
    timed = [row for row in rows if re.search(r"\d", row.cell(columns.onset).text)]
    while timed[1:] and _TOTAL.fullmatch(next(filter(None, timed[-1].cells))):
        timed.pop()
    if rows and not timed:
        raise ReviewerError(f"line {rows[0].line} has no time in column {columns.onset + 1}, nor has any other")
    lines = {row.line for row in rows} - {row.line for row in timed}
    lines |= {line for line, text in table.comments if rows and line > rows[0].line and re.search(r"\d", text)}
    if lines:
        listing.ignored["without a time"] += len(lines)
        named = ", ".join(map(str, sorted(lines)[:10])) + " and more" * (len(lines) > 10)
        listing.notices.append(f"Lines that are comments or have no onset were left out: {named}.")
    return timed


def _stated_origin(table: MarkTable) -> str:
    return next((text.partition(":")[2] for _, text in table.comments if text.casefold().startswith("orig_time")), "")


def _mne_origin_s(table: MarkTable, recording: Recording) -> float:
    """Where the times of MNE's text format count from: its `orig_time`, before the first sample if it was cropped."""
    origin = possible_moments(_stated_origin(table)).get("ymd")
    if origin is None or recording.start is None or abs(origin - recording.start) >= SAME_STAY:
        return 0.0
    return recording.wall.only_time_s((origin - recording.start).total_seconds(), "its orig_time")


def _named(table: MarkTable, row: TextRow, key: str) -> str:
    return from_text(row.cell(table.keys.index(key)).text) if key in table.keys else ""


def _plain_number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"\d{1,15}(\.\d*)?", text) else None


def _stated_duration_s(table: MarkTable, rows: Sequence[TextRow]) -> float | None:
    stated = [_named(table, row, "recordingduration") for row in rows[:1]]
    stated += [match[1] for _, text in table.comments if (match := re.match(r"duration\s*=\s*([\d.]+) secs", text))]
    return next(filter(None, map(_plain_number, stated)), None)


def _of_another(table: MarkTable, rows: Sequence[TextRow], owner: Owner) -> list[str]:
    """Warnings that the table describes another recording than this one, or this one under an earlier name."""
    names = [match[1] for _, text in table.comments if (match := re.match(r"bname\s*=\s*([\w.-]+)", text))]
    names += [_named(table, row, "recording") for row in rows[:1] if table.format == OWN]
    notices = [f"These marks were made for {name}." for name in names if name and owner.offset_s(name) is None]
    stated_s, recording = _stated_duration_s(table, rows), owner.recording
    if stated_s and min(abs(stated_s - own_s) for own_s in (recording.duration_s, recording.recorded_s)) > 2:
        notices.append(
            f"These marks were made for a recording of {duration_text(stated_s)}; "
            f"this one lasts {duration_text(recording.duration_s)}."
        )
    return notices


def _is_like_mnes(table: MarkTable) -> bool:
    """Whether it has MNE's columns, which pandas or a spreadsheet may have saved in another way."""
    return [key for key in table.keys if key not in ("", "unnamed0")][:3] == ["onset", "duration", "description"]


def _across_pauses(
    table: MarkTable,
    columns: Columns,
    rows: Sequence[TextRow],
    spans: list[Span],
    counts_samples: bool,
    recording: Recording,
    choices: Choices,
) -> list[Span]:
    """The spans, moved if their times leave the recording's pauses out."""
    if all(span.stop_s <= recording.gaps[0].start_s for span in spans):
        return spans
    if table.format == MNE and recording.source.mne_keeps_pauses:
        return spans
    texts = (text_in(row, columns.place(TYPE)) for row in rows)
    events = [Annotation(span.start_s, span.duration_s, text) for span, text in zip(spans, texts, strict=True)]
    samples = [_plain_number(_named(table, row, "sample")) for row in rows]
    included = include_pauses(events, recording, samples, _stated_duration_s(table, rows))
    # Nobody marks a seizure where nothing was recorded.
    gaps = SpanIndex(recording.gaps, lambda gap: gap)
    claimed = (span for span, event in zip(spans, events, strict=True) if not event.text or names_seizure(event.text))
    is_in_gap = any(gap.start_s < span.start_s < gap.stop_s - 1 for span in claimed for gap in gaps.touching(span))
    is_suspect = _is_like_mnes(table) or (is_in_gap and table.format == PLAIN)
    if table.format == MNE:
        # We write MNE's formats with the pauses included, and without `orig_time`.
        onsets, durations = ([text_in(row, place) for row in rows] for place in (0, 1))
        is_ours = not _stated_origin(table) and written_here(onsets, durations)
        included = is_ours or included
        # Plain seconds that were not saved from a dated recording may come from anywhere.
        is_sure = is_ours is False and (":" in onsets[0] or bool(_stated_origin(table)) or not recording.start)
    else:
        is_sure = counts_samples or not (is_suspect or table.format in (BIDS, SZCORE))
    is_likely = counts_samples or is_suspect or table.format in (BIDS, PERSYST)
    is_closed = is_likely if included is None else not included
    question = "" if is_sure or included is not None else "its times may include the recording's pauses, or not"
    options = {_CLOSED: "Left out of its times, as MNE does", _INCLUDED: "Included in its times"}
    proposed = _CLOSED if is_closed else _INCLUDED
    if choices.settle(Topic(PAUSES), "The recording's pauses", options, proposed, question) == _INCLUDED:
        return spans
    return [Span(onset_s, onset_s + length_s) for onset_s, length_s, _ in past_pauses(events, recording)]


def _add_own(table: MarkTable, rows: Sequence[TextRow], spans: Sequence[Span], rater: str, listing: Listing) -> None:
    """Adds the marks of our own table, with their types, notes and states as written."""
    records = [{key: from_text(row.cell(place).text) for place, key in enumerate(table.keys)} for row in rows]
    raters = sorted({cells["rater"] for cells in records} - {""})
    if len(raters) > 1 and rater not in raters:
        raise ReviewerError(f"holds the decisions of several raters ({', '.join(raters)}); import as one of them")
    for cells, row, span in zip(records, rows, spans, strict=True):
        record = cells["record"].casefold()
        if record not in (DECISION, REVIEWED):
            listing.ignored["proposals"] += 1
        elif len(raters) > 1 and cells["rater"] != rater:
            listing.ignored["of other raters"] += 1
        elif record == REVIEWED:
            listing.reviewed.append(span)
        elif state := _STATES.get(cells["state"].casefold()):
            note = note_with_signs(cells["note"], [sign for sign in cells.get("signs", "").split(", ") if sign])
            channels = channels_in(cells.get("markedchannels", ""), False)
            listing.marks.append(Listed(span, " ".join(cells["type"].split()) or UNNAMED, note, state, channels))
        else:
            raise ReviewerError(f"line {row.line}: the state must be one of {', '.join(_STATES)}")


def _once_for_all_channels(marks: list[Listed]) -> list[Listed]:
    """The marks with repeats joined: TUH lists an event once for each channel, with slightly different times."""

    def identity(mark: Listed) -> tuple[str, str, State]:
        return mark.kind, mark.note, mark.state

    groups: list[list[Listed]] = []
    stop_s = 0.0
    for mark in sorted(marks, key=lambda mark: (identity(mark), mark.span)):
        if groups and identity(groups[-1][0]) == identity(mark) and mark.span.start_s <= stop_s:
            groups[-1].append(mark)
            stop_s = max(stop_s, mark.span.stop_s)
        else:
            groups.append([mark])
            stop_s = mark.span.stop_s
    return [replace(group[0], span=hull(each.span for each in group), channels=channels_of(group)) for group in groups]


def _check_lengths(listing: Listing, recording: Recording, choices: Choices) -> None:
    """Asks about seizures whose length suggests a wrong unit or column."""
    samples_s = {1 / channel.sfreq for channel in recording.channels}

    def is_odd(mark: Listed) -> bool:
        shortest_s, longest_s = _ABSENCE_S if is_absence(mark.kind) else _SEIZURE_S
        length_s = mark.span.duration_s
        # Some programs give a marker the length of one sample.
        is_marker = not length_s or any(abs(length_s / sample_s - 1) < 0.05 for sample_s in samples_s)
        is_claimed = is_seizure(mark.kind) and mark.state is not State.REJECTED
        return is_claimed and not is_marker and not shortest_s <= length_s <= longest_s

    odd = [mark for mark in listing.marks if is_odd(mark) and mark.span.overlap_s(recording.span.padded(1))]
    if not odd:
        return
    length_s = odd[0].span.duration_s
    length = duration_text(length_s) if length_s >= 1 else f"{length_s:.2g} s"
    question = f"a seizure of {length} is implausible, so a unit may be wrong"
    options = {"keep": "Right as they are", "skip": "Leave those marks out"}
    title, otherwise = f"Implausible lengths ({len(odd)})", "the unit with --numbers or --durations"
    if choices.settle(Topic(LENGTHS), title, options, "keep", question, otherwise=otherwise) == "skip":
        listing.marks = [mark for mark in listing.marks if not is_odd(mark)]
        listing.ignored["of implausible length"] += len(odd)
