"""The rows of a reading as the window and `--dry-run` show them: on the recording's clock."""

from collections.abc import Callable

from reviewer.clock import duration_text
from reviewer.exchange.marks.listing import Listed
from reviewer.recording.moments import dated_clock_at
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S

Row = tuple[Listed, str]
"""A mark, and what becomes of it."""


def preview_columns(recording: Recording) -> dict[str, Callable[[Row], str]]:
    def clock(row: Row) -> str:
        start_s = row[0].span.start_s
        return dated_clock_at(recording, start_s) if abs(start_s) < MAX_DURATION_S else ""

    def length(row: Row) -> str:
        length_s = row[0].span.duration_s
        return duration_text(length_s) if length_s >= 0.1 else f"{length_s:.2g} s" if length_s else ""

    return {
        **({"Clock": clock} if recording.start else {}),
        "Seconds": lambda row: f"{round(row[0].span.start_s, 3):.10g}",
        "Length": length,
        "Result": lambda row: row[1],
        "Type": lambda row: row[0].kind,
        "Channels": lambda row: ", ".join(row[0].channels),
        "Note": lambda row: row[0].note,
    }
