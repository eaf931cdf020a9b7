"""Text recordings: muse-lsl, Mind Monitor, OpenBCI, and any table with one row a sample."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from reviewer.errors import FileError
from reviewer.progress import Progress
from reviewer.recording.channels import MICROVOLT, ChannelKind, identify_channels, read_label
from reviewer.recording.clock_changes import clock_change_warnings
from reviewer.recording.readers.sample_file import InterleavedSource, SampleBlock, SampleFile
from reviewer.recording.readers.text.clock import Clock, ClockWatcher
from reviewer.recording.readers.text.columns import (
    HEAD_ROWS,
    LEFT_OUT,
    MIND_MONITOR,
    MUSE,
    TICKS_S,
    UNIX_S,
    SampleColumns,
    TextHead,
    find_columns,
    read_head,
)
from reviewer.recording.readers.text.conversion import CACHE_DTYPE, Converted, converted, converted_so_far
from reviewer.recording.readers.text.layout import (
    MIN_TEXT_SFREQ,
    LayoutNeeded,
    TextLayout,
    TextPreview,
    finds_clock,
    remember_layout,
    remembered_layout,
)
from reviewer.recording.readers.text.rows import EPOCH
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_SFREQ, Annotation, check_size, on_clock, segments_from
from reviewer.recording.wall_clock import WallClock
from reviewer.spans import Span
from reviewer.text.table import Cell
from reviewer.text.values import is_number, read_number

_MUSE_RATES = (256.0, 220.0, 500.0)
_QUESTIONS = {
    "sfreq": ("sampling rate", "--sfreq HZ"),
    "unit": ("unit", "--unit uV|mV|V"),
    "channels": ("channel names", "--channels NAME,NAME,..."),
}


def read_text(path: Path, layout: TextLayout | None, progress: Progress, *, growing: bool = False) -> Recording:
    head = read_head(path)
    earlier = remembered_layout(path)
    answer = layout.over(earlier) if layout else earlier
    columns = find_columns(head, answer.channels, finds_clock=finds_clock(path))
    _ask_if_needed(head, columns, answer, has_rate=columns.time is not None)
    sfreq = answer.sfreq or columns.sfreq
    convert = converted_so_far if growing else converted
    samples, found = convert(head, columns, _seconds_per_tick(head, columns, sfreq), progress)
    warnings = list(found.warnings)
    sfreq, clock = _rate_and_clock(head, columns, answer, found.clock, warnings)
    check_size(path, len(columns.signals), sfreq, found.sample_count)
    stamps = [(first, first_s) for first, first_s, _, _ in clock.runs] if clock else []
    segments = segments_from(stamps, found.sample_count, sfreq, 0.5 / sfreq, warnings)
    events = [
        Annotation(first / sfreq, (last + 1 - first) / sfreq if last > first else 0.0, text)
        for first, last, text in found.events
    ]
    count = len(columns.signals)
    source = InterleavedSource(
        SampleFile(samples), [SampleBlock(0, found.sample_count)], CACHE_DTYPE, [1.0] * count,
        on_clock(events, segments, warnings),
    )  # fmt: skip
    source.files, source.decoder = (path,), head.decoder
    channels = identify_channels(_labels(columns), [sfreq] * count, _units(columns, answer))
    if not any(channel.electrode for channel in channels):
        warnings.append("No channel is named after an electrode. Montages and detectors need such names.")
    start, zone = _start(head, columns, found, sfreq, warnings)
    wall = WallClock(_clock_changes(found.offsets if start else [], sfreq, segments), columns.time in head.numeric)
    warnings += clock_change_warnings(wall)
    if answer != earlier:
        try:
            remember_layout(path, answer)
        except FileError as error:
            warnings.append(f"The rate, unit and names cannot be remembered: {error}.")
    return Recording(path, tuple(channels), segments, start, source, tuple(warnings), zone=zone, wall=wall)


def preview_text(path: Path) -> TextPreview:
    """A preview that suggests the remembered layout, so that the user can change it."""
    try:
        head, answer = read_head(path), remembered_layout(path)
    except OSError as error:
        raise FileError(path, error) from error
    return _preview(head, find_columns(head, answer.channels, finds_clock=finds_clock(path)), answer, ())


def looks_like_text_recording(path: Path) -> bool:
    """Whether a table seems to hold samples. Stricter than opening, as folders also hold marks and hypnograms."""
    with suppress(FileError, OSError):
        head = read_head(path)
        columns = find_columns(head, None)
        if columns.device or remembered_layout(path) != TextLayout():
            return True
        named = any(read_label(label)[1] for label in columns.labels)
        only_numbers = all(
            n in head.numeric or n == columns.time or not head.column(n) for n in range(len(head.header))
        )
        varied = len(set(head.column(columns.signals[-1]))) > 16
        return len(head.rows) == HEAD_ROWS and (named or (only_numbers and varied))
    return False


def _labels(columns: SampleColumns) -> list[str]:
    """A clock that was once taken for a signal keeps its number, since corrections know channels by name."""
    numbers = {index: n for n, index in enumerate(sorted({*columns.signals, *columns.once_signals}), 1)}
    return [label or f"Channel {numbers[index]}" for index, label in zip(columns.signals, columns.labels, strict=True)]


def _units(columns: SampleColumns, answer: TextLayout) -> list[str]:
    """Each signal's unit. The user's answer applies only to voltages, not to an accelerometer."""
    return [
        unit if not answer.unit or read_label(label)[0] is ChannelKind.OTHER else answer.unit
        for label, unit in zip(_labels(columns), columns.units, strict=True)
    ]


def _ask_if_needed(head: TextHead, columns: SampleColumns, answer: TextLayout, *, has_rate: bool) -> None:
    lacks = {
        "sfreq": not (answer.sfreq or columns.sfreq or has_rate),
        "unit": not (answer.unit or any(columns.units)),
        "channels": not any(columns.labels),
    }
    missing = tuple(field for field, lacking in lacks.items() if lacking)
    # Whoever has answered without naming the channels is content with numbers.
    if missing and (missing != ("channels",) or answer == TextLayout()):
        matters, flags = zip(*(_QUESTIONS[field] for field in missing), strict=True)
        first_row = " | ".join(head.rows[0].cells)[:80]
        cause = (
            f"this table does not state its {' or '.join(matters)}; give {' '.join(flags)} "
            f"({len(columns.signals)} signals in {len(head.header)} columns; line {head.rows[0].line}: {first_row})"
        )
        raise LayoutNeeded(head.path, cause, _preview(head, columns, answer, missing))


def _preview(head: TextHead, columns: SampleColumns, answer: TextLayout, missing: tuple[str, ...]) -> TextPreview:
    width = len(head.header)
    names = dict(zip(columns.signals, _labels(columns), strict=True))
    names |= {index: head.header[index] or "marker" for index in columns.events}
    if columns.time is not None:
        names[columns.time] = "time" if columns.seconds_per_tick == 1 else head.header[columns.time] or "time (ms)"
    rate = _head_rate(head, columns)
    rates = (columns.sfreq or 0.0, rate / columns.seconds_per_tick, rate * 1e3)
    guess = TextLayout(
        next((rate for rate in rates if MIN_TEXT_SFREQ <= rate <= MAX_SFREQ), None),
        _likely_unit(head, columns),
        tuple(names.get(index, LEFT_OUT) for index in range(width)),
    )
    rows = tuple(tuple(row.cell(index).text for index in range(width)) for row in head.rows[:20])
    return TextPreview(tuple(head.header), rows, missing, TextLayout(answer.sfreq, answer.unit).over(guess))


def _head_values(head: TextHead, index: int) -> list[float]:
    texts = filter(is_number, head.column(index))
    return [read_number(head.path, Cell(0, text), head.decimal_mark or ".") for text in texts]


def _likely_unit(head: TextHead, columns: SampleColumns) -> str:
    spreads = [max(values) - min(values) for index in columns.signals[:8] if (values := _head_values(head, index))]
    spread = sorted(spreads)[len(spreads) // 2] if spreads else 0.0
    return "V" if 0 < spread < 2e-3 else "mV" if 0 < spread < 2 else MICROVOLT


def _head_rate(head: TextHead, columns: SampleColumns) -> float:
    """Samples for each unit of the time column, in the first rows; 0 when unknown."""
    watcher = ClockWatcher(in_bursts=True, time_of_day=False)
    watcher.add(0, np.array(_head_values(head, columns.time) if columns.time is not None else []))
    clock = watcher.clock()
    return clock.sfreq if clock else 0.0


def _seconds_per_tick(head: TextHead, columns: SampleColumns, sfreq: float | None) -> float:
    """The time column's unit in seconds: by the size of a Unix time, else the header, else by a known rate."""
    ticks = _head_values(head, columns.time) if columns.time is not None else []
    unix = [scale for scale in TICKS_S if ticks and UNIX_S[0] < ticks[0] * scale < UNIX_S[1]]
    rate = _head_rate(head, columns)
    if unix and columns.seconds_per_tick == 1 and (columns.device or not rate or rate / unix[0] >= 1):
        return unix[0]
    agreeing = [scale for scale in TICKS_S if sfreq and 0.5 < rate / scale / sfreq < 2]
    return agreeing[0] if agreeing else columns.seconds_per_tick


def _rate_and_clock(
    head: TextHead, columns: SampleColumns, answer: TextLayout, clock: Clock | None, warnings: list[str]
) -> tuple[float, Clock | None]:
    """The rate, as stated or else from the stamps, and the clock, which is None where it cannot be believed."""
    measured = clock.sfreq if clock else 0.0
    if columns.device == MIND_MONITOR and measured < 100:
        raise FileError(
            head.path,
            f"is a Mind Monitor summary at {measured:.2g} rows a second, not raw EEG; "
            "record with the app's Recording Interval set to Constant",
        )
    sfreq = answer.sfreq or columns.sfreq
    if sfreq is None and columns.device in (MUSE, MIND_MONITOR):
        sfreq = next((rate for rate in _MUSE_RATES if abs(measured / rate - 1) < 0.03), None)
    if sfreq is None:
        has_rate = clock is not None and not clock.is_coarse and MIN_TEXT_SFREQ <= measured <= MAX_SFREQ
        _ask_if_needed(head, columns, answer, has_rate=has_rate)
        sfreq = measured
    if clock and not 0.5 < measured / sfreq < 2:
        warnings.append(
            f"The time stamps do not fit a rate of {sfreq:g} Hz. They are ignored, and any pauses with them."
        )
        return sfreq, None
    if clock and (drift_s := clock.drift_s(sfreq)) > 0.5 + 2 * clock.jitter_s:
        warnings.append(
            f"The time stamps give {measured:.5g} Hz, not {sfreq:g} Hz. Samples were lost or a clock drifts, "
            f"so clock times are off by up to {drift_s:.1f} s."
        )
    return sfreq, clock


def _start(
    head: TextHead, columns: SampleColumns, found: Converted, sfreq: float, warnings: list[str]
) -> tuple[datetime | None, timezone | None]:
    if found.clock is None:
        return None, None
    first, first_s = found.clock.runs[0][:2]
    if not UNIX_S[0] < first_s < UNIX_S[1]:
        return None, None
    start = EPOCH + timedelta(seconds=round(first_s - first / sfreq, 6))
    if found.offsets:
        stated = timedelta(seconds=found.offsets[0][1])
        return start + stated, timezone(stated)
    if columns.time not in head.numeric:
        return start, None
    warnings.append("The file holds Unix time but no time zone, so clock times are shown in UTC.")
    return start, UTC


def _clock_changes(
    offsets: Sequence[tuple[int, int]], sfreq: float, segments: Sequence[Span]
) -> tuple[tuple[float, int], ...]:
    times = on_clock((Annotation(first / sfreq, 0.0, "") for first, _ in offsets[1:]), segments, [])
    return tuple((at.onset, each[1] - offsets[0][1]) for at, each in zip(times, offsets[1:], strict=False))
