"""Everything on one page of traces, read and ready to draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Row
from reviewer.dsp.pages import Trace, read_traces
from reviewer.gui.shell.state.view import View
from reviewer.recording.channels import ChannelKind

_CHAIN_GAP_ROWS = 0.35


@dataclass(frozen=True)
class Line:
    row: Row
    trace: Trace | None
    """None when the derivation cannot be made or nothing was recorded."""
    sensitivity: float
    baseline: float
    """The value drawn on the line's centre."""
    remark: str
    """A note of how this line's settings differ from the rest of the page."""

    @property
    def downward(self) -> float:
        """+1 to draw positive values downwards, as for EEG; -1 for oxygen saturation and the like."""
        return -1.0 if self.row.kind is ChannelKind.OTHER else 1.0


def filters_text(filters: DisplayFilters) -> str:
    parts = (("LFF", filters.low_hz), ("HFF", filters.high_hz), ("notch", filters.notch_hz))
    return ", ".join(f"{name} {hz:g} Hz" if hz else f"{name} off" for name, hz in parts)


def row_centres(rows: Sequence[Row]) -> tuple[list[float], float]:
    """Where each row sits and the total height, in rows, with a small space between chains."""
    centres: list[float] = []
    position = 0.7
    for index, row in enumerate(rows):
        if index:
            position += 1 + (_CHAIN_GAP_ROWS if row.chain != rows[index - 1].chain else 0)
        centres.append(position)
    return centres, position + 0.7


def read_lines(view: View, rows: Sequence[Row], columns: int | None) -> list[Line]:
    wanted = [(row.derivation, view.filters_of(row)) for row in rows if row.derivation]
    traces = iter(read_traces(view.recording, wanted, view.window, columns))
    page_filters = view.filters.usable_at(view.eeg_sfreq)
    return [_line(view, row, next(traces) if row.derivation else None, page_filters) for row in rows]


def _line(view: View, row: Row, trace: Trace | None, page_filters: DisplayFilters) -> Line:
    if trace is None or row.derivation is None:
        return Line(row, None, view.sensitivity, 0.0, "missing: the recording has no channels for it")
    sensitivity, filters = view.sensitivity_of(row), view.filters_of(row).usable_at(row.derivation.sfreq)
    remarks = ["bad channel"] if row.bad else []
    if not (trace.values.size and (math.isfinite(trace.values[0]) or np.isfinite(trace.values).any())):
        return Line(row, None, sensitivity, 0.0, "no valid samples" if trace.values.size else "")
    if row.kind is not ChannelKind.EEG or sensitivity != view.sensitivity:
        remarks.append(f"{sensitivity:g} {row.unit or 'units'}/mm")
    if row.kind is not ChannelKind.OTHER and filters != page_filters:
        remarks.append(filters_text(filters))
    baseline = 0.0
    if not filters.low_hz:
        # Unfiltered, an electrode's offset would put the line far off the screen.
        level = float(np.nanmean(trace.values))
        if abs(level) > sensitivity * view.row_mm:
            baseline = level
            remarks.append(f"around {level:.5g} {row.unit}".rstrip())
    return Line(row, trace, sensitivity, baseline, ", ".join(remarks))
