"""Numbers, types, dates and clock times as the report writes them. An anonymised file may have no date or time."""

from collections.abc import Sequence
from datetime import datetime, time
from statistics import median

from reviewer.clock import NO_DATE, day_text, duration_text
from reviewer.recording.moments import dated_start
from reviewer.recording.recording import Recording
from reviewer.report.events import CountedEvent

NOTHING = "–"
_MOST_LISTED = 12

_CODE_WORDS = {
    "sz": "",
    "gen": "generalized",
    "foc": "focal",
    "uo": "unknown onset",
    "m": "motor",
    "nm": "non-motor",
    "um": "",
    "a": "aware",
    "ia": "impaired awareness",
    "ua": "",
    "f2b": "to bilateral tonic-clonic",
    "tonicClonic": "tonic-clonic",
    "myoTC": "myoclonic-tonic-clonic",
    "myoAtonic": "myoclonic-atonic",
    "eyelidMyio": "eyelid myoclonia",
}
_BLANK = datetime.combine(NO_DATE, time())
"""What EDF headers hold when both the date and the time were removed."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def numbered(events: Sequence[CountedEvent], noun: str = "") -> str:
    """How many they are, and which."""
    if not events:
        return "none"
    numbers = ", ".join(str(event.number) for event in events[:_MOST_LISTED]) + ", …" * (len(events) > _MOST_LISTED)
    return f"{counted(len(events), noun) if noun else len(events)} (no. {numbers})"


def rate_text(value: float) -> str:
    """A rate as text. A small value keeps two figures, so that it never reads as zero."""
    return f"{value:.0f}" if value >= 99.95 or not value else f"{value:.1f}" if value >= 0.995 else f"{value:#.2g}"


def percent_text(share: float) -> str:
    return "< 0.001 %" if 0 < share < 1e-5 else f"{rate_text(100 * share)} %"


def spread_text(values: Sequence[float], unit: str, decimals: int) -> str:
    least, middle, most = (f"{value:.{decimals}f}" for value in (min(values), median(values), max(values)))
    return f"{middle} {unit}" if least == most else f"median {middle} {unit} ({least} to {most})"


def length_text(seconds: float) -> str:
    return duration_text(seconds) if seconds else "0 s"


def kind_text(kind: str) -> str:
    """SzCORE's codes in words."""
    if not kind.startswith("sz_"):
        return kind
    return " ".join(filter(None, (_CODE_WORDS.get(part, part) for part in kind.split("_"))))


def shortened(text: str, most: int) -> str:
    """The text on one line of at most `most` characters. The middle is cut, since file names differ at their ends."""
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most // 2]}…{line[-(most // 2 - 1) :]}"


def has_clock(recording: Recording) -> bool:
    return recording.start not in (None, _BLANK)


def start_text(recording: Recording) -> str:
    if recording.start is None or not has_clock(recording):
        return "start unknown"
    return f"{day_text(recording.start) if dated_start(recording) else 'date unknown'}, {recording.start:%H:%M}"
