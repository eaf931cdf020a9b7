"""What the numbers in a column of times count: seconds, samples, a spreadsheet's days or Unix time."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from reviewer.clock import elapsed_text, since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import DURATIONS, NUMBERS, Choices, Topic
from reviewer.exchange.marks.headers import CLOCK, HOURS, MILLISECONDS, MINUTES, SAMPLES, SECONDS, TimeName
from reviewer.exchange.marks.layouts import EEGLAB, PLAIN, MarkTable
from reviewer.exchange.marks.mne_annotations import EPOCH
from reviewer.exchange.marks.times import DAY_S, count_inside
from reviewer.recording.channels import ChannelKind
from reviewer.recording.recording import Recording
from reviewer.text.values import clock_seconds

SAMPLES_FROM_1, DAYS, UNIX, UNIX_MS = "samples-from-1", "days", "unix", "unix-ms"
HHMM = "hhmm"
BY_CLOCK = (DAYS, UNIX, UNIX_MS, HHMM)
"""The units whose numbers stand for a time of day or a date."""
UNITS = {
    SECONDS: "Seconds",
    MILLISECONDS: "Milliseconds",
    MINUTES: "Minutes",
    HOURS: "Hours",
    SAMPLES: "Samples",
    SAMPLES_FROM_1: "Samples, counted from 1",
    DAYS: "Days, as a spreadsheet keeps times",
    UNIX: "Unix time",
    UNIX_MS: "Unix time in milliseconds",
    HHMM: "Times of day, as 14.02, 1402 or 140209",
}
_SECONDS_IN = {SECONDS: 1.0, MILLISECONDS: 0.001, MINUTES: 60.0, HOURS: 3600.0, DAYS: DAY_S, UNIX: 1.0, UNIX_MS: 0.001}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIX_S = (5e8, 4e9)
"""1985 to 2096. No recording is that long."""


def seconds_in(unit: str, recording: Recording) -> float:
    if unit in _SECONDS_IN:
        return _SECONDS_IN[unit]
    eeg = [channel for channel in recording.channels if channel.kind is ChannelKind.EEG]
    rates = {channel.sfreq for channel in eeg or recording.channels}
    if len(rates) > 1 or max(rates) < max(channel.sfreq for channel in recording.channels):
        raise ReviewerError("counts samples, but the recording has several rates; give seconds")
    return 1 / rates.pop()


def choose_unit(
    table: MarkTable,
    place: int,
    name: TimeName,
    texts: Sequence[str],
    values: Sequence[float],
    lengths: Sequence[float],
    recording: Recording,
    choices: Choices,
) -> str:
    """The unit of the onsets, given as `texts` and `values`. `lengths` share it, where the table has ends."""
    stated = name.unit
    proposed, question = stated or SECONDS, ""
    example = f"numbers such as {values[0]:.12g} in '{table.names[place]}'"
    is_whole = all(value * 2 == round(value * 2) for value in values if abs(value) < 1e15)
    if all(_UNIX_S[0] < value < _UNIX_S[1] for value in values) and proposed == SECONDS:
        proposed = UNIX
    elif all(_UNIX_S[0] < value / 1000 < _UNIX_S[1] for value in values):
        proposed = UNIX_MS
    elif not stated and table.format == EEGLAB:
        proposed = SAMPLES_FROM_1
        question = "" if is_whole else f"{example} could be samples or seconds"
    elif not stated and table.keys[place] == "latency" and "markervalue" not in table.keys:
        proposed = SECONDS if count_inside(values, recording) == len(values) else SAMPLES_FROM_1
        question = f"{example} could be samples, seconds or milliseconds"
    elif not stated and table.format == PLAIN and not is_whole and _are_days(values, recording):
        # No event lasts under a hundredth of a second, and nobody times one to a millionth.
        is_brief = bool(lengths) and 0 < max(length + (length < -0.99) for length in lengths) < 0.01
        is_crowded = len({value for value in values if value}) > 1 and max(values) < 1
        if is_brief or (not lengths and (is_crowded or any(abs(value - round(value, 4)) > 1e-9 for value in values))):
            proposed, question = DAYS, "" if is_brief else f"{example} could be a spreadsheet's times, or seconds"
    is_typed = table.format == PLAIN and (any(values) or bool(name.clock))
    if proposed == SECONDS and not stated and is_typed and _are_times_of_day(texts, name, recording):
        proposed, question = HHMM, f"{example} could be times of day, or seconds"
    if proposed == SECONDS and not stated and (above := table.unit_above) not in ("", SECONDS):
        proposed, question = above, f"{example} could be seconds, or {UNITS[above].lower()} as the file says elsewhere"
    title = f"Numbers such as {values[0]:.12g}"
    is_plain = not stated and proposed not in BY_CLOCK
    return choices.settle(Topic(NUMBERS), title, UNITS, proposed, question, lasting=True, recalls=is_plain)


def choose_duration_unit(
    stated: str, of_onsets: str, values: Sequence[float], table: MarkTable, recording: Recording, choices: Choices
) -> str:
    proposed, question, longest = stated or SECONDS, "", max(values)
    of_onsets = {SAMPLES_FROM_1: SAMPLES, UNIX_MS: MILLISECONDS}.get(of_onsets, of_onsets)
    if stated:
        pass
    elif table.format == EEGLAB and of_onsets != DAYS and of_onsets in UNITS:
        proposed = of_onsets if of_onsets != UNIX else SECONDS
    elif of_onsets in (DAYS, "") and 0 < longest < 0.003:
        proposed = DAYS
    elif of_onsets in ("", SECONDS) and table.unit_above not in ("", SECONDS):
        proposed = table.unit_above
        question = f"durations such as {longest:.12g} could be seconds, or {UNITS[proposed].lower()} as the file says"
    elif of_onsets in (MILLISECONDS, SAMPLES, MINUTES) and 0.5 <= longest * seconds_in(of_onsets, recording) <= (
        300 if of_onsets == MINUTES else math.inf
    ):
        proposed = of_onsets
        question = f"durations such as {longest:.12g} could be seconds, or {UNITS[of_onsets].lower()} like the onsets"
    options = {unit: UNITS[unit] for unit in (SECONDS, MILLISECONDS, MINUTES, HOURS, SAMPLES, DAYS)}
    title = f"Durations such as {longest:.12g}"
    return choices.settle(Topic(DURATIONS), title, options, proposed, question, lasting=True, recalls=not stated)


def days_as_seconds(value: float, text: str) -> float:
    """A spreadsheet's days. What its rounding has left of a whole second is that second again."""
    decimals = len(re.split("[.,]", text)[-1]) if "e" not in text.lower() else 9
    seconds = value * DAY_S
    if not math.isfinite(seconds):
        return seconds
    return round(seconds, 0 if abs(seconds - round(seconds)) <= DAY_S / 10 ** min(decimals, 12) else 3)


def spelled_out(value: float, text: str, unit: str) -> str:
    """A number of days or a Unix time as the time that a person would write."""
    if unit == HHMM:
        if not (clock := _clock_of(text)):
            raise ReviewerError(f"'{text[:40]}' is no time of day")
        return clock
    if unit != DAYS and re.fullmatch(r"\d[.,]\d{1,7}E\+\d+", text):
        raise ReviewerError(f"a spreadsheet has rounded the Unix time '{text}'; save it with all its digits")
    try:
        if unit != DAYS:
            return f"{EPOCH + timedelta(seconds=value * _SECONDS_IN[unit]):%Y-%m-%d %H:%M:%S.%f}Z"
        if 0 <= value < 366:
            return elapsed_text(days_as_seconds(value, text), 3).removesuffix(".000")
        return (_SPREADSHEET_EPOCH + timedelta(seconds=days_as_seconds(value, text))).isoformat(" ")
    except OverflowError:
        raise ReviewerError(f"'{text[:40]}' is no time in the unit {unit}") from None


def _clock_of(text: str) -> str:
    """`14:02:00` for 14.02, 1402 or 140200. Empty if the number is no such time."""
    match = re.fullmatch(r"([01]?\d|2[0-3])(?:[.,]([0-5]\d?)|([0-5]\d)([0-5]\d)?)", text)
    # A spreadsheet drops the zero of 14.30.
    return f"{match[1]}:{match[2] or match[3]:0<2}:{match[4] or '00'}" if match else ""


def _are_times_of_day(texts: Sequence[str], name: TimeName, recording: Recording) -> bool:
    """Whether the header says so, or they are hours and minutes of this recording written as 14.02."""
    clocks = list(takewhile(bool, map(_clock_of, texts)))
    if len(clocks) < len(texts) or name.clock:
        return len(clocks) == len(texts) and name.clock == CLOCK
    start_s = since_midnight_s(recording.start)
    after_s = [((clock_seconds(clock) or 0.0) - start_s) % DAY_S for clock in clocks]
    # A recording of many hours has most times of day, so there it proves nothing that they fit.
    is_telling = bool(start_s) and recording.duration_s < DAY_S / 8 and all(text[-3:-2] in (".", ",") for text in texts)
    # Seconds are not written with a zero in front.
    is_telling |= all(map(str.isdecimal, texts)) and any(text.startswith("0") for text in texts)
    return is_telling and count_inside(after_s, recording) == len(texts)


def _are_days(values: Sequence[float], recording: Recording) -> bool:
    """Whether they lie where a spreadsheet's times of day do, or its dates around the recording."""
    today = (recording.start - _SPREADSHEET_EPOCH).days if recording.start else math.inf
    return all(0 <= value < 1 + recording.duration_s / DAY_S or abs(value - today) < 400 for value in values)
