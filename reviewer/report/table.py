"""Every counted event, for a spreadsheet."""

from collections.abc import Sequence
from datetime import timedelta

from reviewer.clock import clock_text
from reviewer.exchange.cells import csv_text
from reviewer.report.dates import dated_start, has_clock
from reviewer.report.events import CountedEvent
from reviewer.report.findings import Findings
from reviewer.report.request import PatientFindings

_OF_EVENT = (
    "counted_as",
    "number",
    "marked_as",
    "date",
    "clock",
    "onset_s",
    "duration_s",
    "onset_hz",
    "end_hz",
    "amplitude_uv",
    "channel",
    "during",
    "note",
)
_OF_RECORDING = ("recorded_s", "threshold_s", "rater", "review", "data")


def csv_of(patients: Sequence[PatientFindings]) -> str:
    """A recording without events has one row that says so, or it would drop out of a rate."""
    rows = [["patient", "recording", *_OF_EVENT, *_OF_RECORDING]]
    for patient in patients:
        for findings in patient.findings:
            events = [_event_cells(findings, event) for event in findings.events]
            for cells in events or [["no events", *[""] * (len(_OF_EVENT) - 1)]]:
                rows.append([patient.name, findings.recording.path.name, *cells, *_recording_cells(findings)])
    return csv_text(rows)


def _event_cells(findings: Findings, event: CountedEvent) -> list[str]:
    recording, measures = findings.recording, event.measures
    start = dated_start(recording)
    return [
        event.category.value,
        str(event.number),
        event.kind,
        f"{start + timedelta(seconds=event.span.start_s + 5e-4):%Y-%m-%d}" if start else "",
        clock_text(recording.start, event.span.start_s, 3) if has_clock(recording) else "",
        *(_number(value, 3) for value in (event.span.start_s, event.duration_s)),
        *(_number(value, 2) for value in (measures.onset_hz, measures.end_hz)),
        _number(measures.amplitude_uv, 0),
        measures.channel or "",
        ", ".join(event.during),
        event.note,
    ]


def _recording_cells(findings: Findings) -> list[str]:
    return [
        _number(findings.recording.recorded_s, 3),
        f"{findings.seizure_s:g}",
        findings.review.rater,
        "finished" if findings.is_finished else "unfinished",
        "simulated" if findings.recording.simulated else "recorded",
    ]


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"
