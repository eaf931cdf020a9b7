"""What each column of a text recording holds, and what the file says of its rate and unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from reviewer.errors import FileError
from reviewer.recording.readers.text.head import TextHead
from reviewer.recording.readers.text.layout import MIN_TEXT_SFREQ
from reviewer.recording.source import MAX_SFREQ
from reviewer.recording.units import MICROVOLT, microvolts_per
from reviewer.text.numbers import is_number, read_number
from reviewer.text.table import Cell, name_key
from reviewer.text.times import clock_seconds, possible_moments

MUSE, MIND_MONITOR, OPENBCI = "Muse", "Mind Monitor", "OpenBCI"
LEFT_OUT = "-"

_MUSE_ELECTRODES = {"tp9", "af7", "af8", "tp10"}
_TIME = re.compile(
    r"(?:unix|epoch|lsl|elapsed|rel|relative)?(?:(?:date)?time(?:stamps?|s)?|t|zeit|temps|tiempo|seconds?|secs?|(?=ms))"
    r"(?:in)?(?P<unit>s|secs?|seconds|ms|msec|milliseconds|us|μs|)(?:\d+hz|formatted|unix|utc)?"
)
_SECONDS_PER = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6}
_COUNTER = re.compile(r"(sample|packet|row)s?(index|number|no|nr|id|count)?|index|idx|n|unnamed0|epoch|samplingrate")
_EVENTS = re.compile(r"(markers?|events?|annotations?|triggers?|stim|labels?|class|comments?|notes?)(\d*|channel|id)")
# After another word, a bare `rate` or `frequency` is that of a notch, a heart or a camera.
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq\w*)|\bs(?:freq|rate)|\bfs|\bsampling|\btime(?=:\d+Hz)"
    r"|(?:\b(?:data|eeg|signal|recording|acquisition)[ _-]|(?<![a-z][ -])\b)(?:rate|freq(?:uency)?))"
    r"(?:\s*[(\[]Hz[)\]])?[\s:=,;\"]*(?:eeg_)?"
    r"(?>([1-9]\d?[ '’\u00a0\u202f]\d{3}|\d{1,6}(?:[.,]\d+)?(?:e[-+]?\d\d?)?))"
    r"(?![\d:]| *[mµu]?s\b(?!/))\s*(k(?=Hz))?",
    re.I,
)
_VOLTS = r"(?:[nuµμm]?V|(?:nano|micro|milli)?volts?)\b"
_UNITS = re.compile(rf"\b(?:units?[\s:=,;\"]+|in )({_VOLTS}(?:[ \t,;/\"]+{_VOLTS})*)", re.I)
_UNIT_IN_NAME = re.compile(r".*?(?:[(\[]([^()\[\]]{1,12})[)\]]|[_ ]([nuµμm]V))", re.I)


@dataclass(frozen=True)
class SampleColumns:
    signals: tuple[int, ...]
    labels: tuple[str, ...]
    """One for each signal; empty where the file gives none."""
    units: tuple[str, ...]
    time: int | None = None
    seconds_per_tick: float = 1.0
    local_time: int | None = None
    """A time of day beside a Unix time. It tells the zone."""
    events: tuple[int, ...] = ()
    sfreq: float | None = None
    device: str = ""


def find_columns(head: TextHead, names: Sequence[str] | None) -> SampleColumns:
    """`names` are the user's: for the signals, or for every column."""
    columns = _openbci(head) or _mind_monitor(head) or _by_names(head, head.header)
    if names is not None and len(names) == len(head.header):
        named = _by_names(head, names)
        units = (MICROVOLT,) * len(named.signals) if columns.device else named.units
        # A device's own clock and events stay in use unless the user names others.
        columns = replace(columns if columns.device else named, signals=named.signals, labels=named.labels, units=units)
    elif names is not None:
        if len(names) != len(columns.signals):
            raise FileError(
                head.path,
                f"{len(names)} channel names were given (--channels), "
                f"but it has {len(columns.signals)} signals in {len(head.header)} columns",
            )
        kept = [entry for entry in zip(columns.signals, names, columns.units, strict=True) if entry[1] != LEFT_OUT]
        signals, labels, units = zip(*kept, strict=True) if kept else ((), (), ())
        columns = replace(columns, signals=signals, labels=labels, units=units)
    if not columns.signals:
        raise FileError(head.path, "not a recording: none of its columns holds samples")
    return replace(columns, sfreq=_stated_rate(head.notes))


def _by_names(head: TextHead, names: Sequence[str]) -> SampleColumns:
    keys = [name_key(name) for name in names]
    kept = [index for index, name in enumerate(names) if name != LEFT_OUT]
    clocks = [index for index in kept if _TIME.fullmatch(keys[index]) and _holds_times(head, index)]
    clocks += [index for index in kept if index not in head.numeric and _holds_times(head, index)]
    counters = [index for index in kept if _COUNTER.fullmatch(keys[index])]
    if not names[0] and (step := _steady_step(head)):
        (counters if step == 1 else clocks).append(0)
    events = [index for index in kept if _EVENTS.fullmatch(keys[index])]
    # A channel that is empty at first may begin later.
    numeric = [index for index in kept if index in head.numeric or (names[index] and not head.column(index))]
    signals = tuple(index for index in numeric if index not in (*clocks, *counters, *events))
    is_muse = {name_key(name) for name in head.header} >= _MUSE_ELECTRODES and len(signals) < 9
    common_unit = _stated_unit(head.notes) or (MICROVOLT if is_muse else "")
    time = next((index for index in clocks if index in head.numeric), next(iter(clocks), None))
    time_unit = "" if time is None else _column_unit(head, time)
    tick = time is not None and _TIME.fullmatch(f"time{time_unit}" if time_unit else keys[time])
    return SampleColumns(
        signals,
        tuple(names[index] for index in signals),
        tuple(_column_unit(head, index) or common_unit for index in signals),
        time,
        _SECONDS_PER.get(tick["unit"], 1.0) if tick else 1.0,
        next((index for index in clocks if index not in head.numeric and index != time), None),
        tuple(events),
        device=MUSE if is_muse else "",
    )


def _mind_monitor(head: TextHead) -> SampleColumns | None:
    keys = [name_key(name) for name in head.header]
    if not {"timestamp", "deltatp9"} <= set(keys) and not {"timestamp", "rawtp9"} <= set(keys):
        return None
    signals = tuple(index for index, key in enumerate(keys) if key.startswith("raw"))
    if not signals:
        raise FileError(head.path, "is a Mind Monitor file of band powers only; record again with RAW EEG included")
    labels = tuple(head.header[index] for index in signals)
    events = tuple(index for index, key in enumerate(keys) if key == "elements")
    units = (MICROVOLT,) * len(signals)
    return SampleColumns(signals, labels, units, keys.index("timestamp"), events=events, device=MIND_MONITOR)


def _openbci(head: TextHead) -> SampleColumns | None:
    keys = [name_key(name) for name in head.header]
    signals = tuple(index for index, key in enumerate(keys) if re.fullmatch(r"e[xe]gchannel\d+", key))
    if signals and ("openbci" in head.notes.lower() or "sampleindex" in keys):
        labels = tuple(head.header[index] for index in signals)
        return replace(
            _by_names(head, head.header),
            signals=signals, labels=labels, units=(MICROVOLT,) * len(signals), device=OPENBCI,
        )  # fmt: skip
    if not re.search(r"OpenBCI Raw E[EX]G", head.notes, re.I):
        return None
    # Before version 5 there is no header: a counter, the EEG, up to three accelerations, and then any times.
    clock = next((n for n in range(len(keys)) if n not in head.numeric and _holds_times(head, n)), None)
    values = [index for index in head.numeric[1:] if clock is None or index < clock]
    stated = re.search(r"Number of channels\W+(\d{1,4})", head.notes, re.I)
    count = int(stated[1]) if stated else next((n for n in (16, 8, 4) if n <= len(values)), len(values))
    signals = tuple(values[:count])
    labels = tuple(f"EXG Channel {number}" for number in range(len(signals)))
    unix = clock + 1 if clock is not None and clock + 1 in head.numeric else None
    time, local_time = (clock, None) if unix is None else (unix, clock)
    return SampleColumns(signals, labels, (MICROVOLT,) * len(signals), time, local_time=local_time, device=OPENBCI)


def _holds_times(head: TextHead, index: int) -> bool:
    cells = head.column(index)[:9]
    times = sum(clock_seconds(text) is not None or bool(possible_moments(text)) for text in cells)
    return index in head.numeric or times > len(cells) / 2


def _steady_step(head: TextHead) -> float | None:
    """The step by which the first column rises, when it is a clock or a counter rather than a signal."""
    texts = head.column(0)
    if len(head.numeric) < 2 or len(texts) < 16 or not all(map(is_number, texts)):
        return None
    values = [read_number(head.path, Cell(0, text), head.decimal_mark or ".") for text in texts]
    steps = sorted(later - earlier for earlier, later in pairwise(values))
    # A packet counter starts again now and then.
    low, middle, high = steps[len(steps) // 20], steps[len(steps) // 2], steps[-1 - len(steps) // 20]
    return middle if low > 0 and high <= 2.01 * low and (steps[0] > 0 or middle == 1) else None


def _column_unit(head: TextHead, index: int) -> str:
    match = _UNIT_IN_NAME.fullmatch(unicodedata.normalize("NFKC", head.header[index][:200]))
    if match and microvolts_per(match[1] or match[2]):
        return match[1] or match[2]
    return "".join(head.units[index : index + 1]).strip("[]()-")


def _stated_unit(notes: str) -> str:
    """Empty unless the notes give exactly one."""
    units = [unit for run in _UNITS.findall(notes) for unit in re.findall(r"\w+", run)]
    return units[0] if len(set(map(microvolts_per, units))) == 1 else ""


def _stated_rate(notes: str) -> float | None:
    """None unless the notes give exactly one."""
    rates = {_rate_hz(number, bool(kilo)) for number, kilo in _RATE.findall(notes)}
    return rates.pop() if len(rates) == 1 and MIN_TEXT_SFREQ <= min(rates) <= MAX_SFREQ else None


def _rate_hz(number: str, is_kilo: bool) -> float:
    """No EEG is sampled at 1.024 Hz, so there the mark groups thousands."""
    rate = float(re.sub(r"[\s'’]", "", number).replace(",", "."))
    is_grouped = rate < MIN_TEXT_SFREQ and re.fullmatch(r"[1-9]\d?[.,]\d{3}", number)
    return round(rate * 1000, 6) if is_kilo or is_grouped else rate
