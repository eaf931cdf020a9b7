"""Which stretch of the recording is on screen, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reviewer.dsp.filters import NO_FILTERS, DisplayFilters
from reviewer.dsp.montages import Montage, Row, best_montage, montage_rows
from reviewer.dsp.pages import read_traces
from reviewer.recording.channels import ChannelKind
from reviewer.recording.recording import Recording
from reviewer.spans import Span

SENSITIVITIES = (1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0, 200.0, 500.0)
PAGE_LENGTHS_S = (1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0, 120.0, 300.0)
SPEEDS_MM_S = (15.0, 30.0, 60.0)
LOW_FILTERS_HZ = (None, 0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)
HIGH_FILTERS_HZ = (15.0, 30.0, 35.0, 50.0, 70.0, 100.0, None)
NOTCHES_HZ = (None, 50.0, 60.0)
DEFAULT_SENSITIVITY = 7.0

# Spike-wave stays legible while the largest channels reach a little into their neighbours.
_FITTED_ROWS = 1.7
_MUSCLE_FILTERS = DisplayFilters(10.0, None, None)


@dataclass(frozen=True)
class RowStyle:
    """One line's own settings. None follows the page."""

    sensitivity: float | None = None
    filters: DisplayFilters | None = None
    hidden: bool = False


_PLAIN = RowStyle()


def stepped(steps: tuple[float, ...], value: float, direction: int) -> float:
    """The next step above or below `value`, stopping at the ends."""
    beyond = [step for step in steps[::direction] if (step - value) * direction > 1e-9]
    return beyond[0] if beyond else steps[::direction][-1]


class View:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.start_s = 0.0
        self.filters = DisplayFilters()
        self.styles: Mapping[str, RowStyle] = {}
        self.chosen_name = ""
        self.skips_gaps = True
        self.width_mm = 300.0
        self.row_mm = 10.0
        self.own_sensitivity = DEFAULT_SENSITIVITY
        self.event_sensitivity: float | None = None
        """The gain of every page that holds an event, once one has been shown."""
        self.is_event_sensitivity_chosen = False
        """By the user. One that was fitted suits only the window that it was fitted in."""
        self.shows_event = False
        self.own_page_s = 10.0
        self.speed_mm_s: float | None = None
        self._auto_sensitivities: dict[Row, float] = {}
        self.set_montage(best_montage(recording.channels))

    @property
    def page_s(self) -> float:
        return self.width_mm / self.speed_mm_s if self.speed_mm_s else self.own_page_s

    @property
    def sensitivity(self) -> float:
        """µV a millimetre. Events are shown larger than the background only if the user asks for that."""
        if not (self.shows_event and self.event_sensitivity):
            return self.own_sensitivity
        return max(self.event_sensitivity, 0.0 if self.is_event_sensitivity_chosen else self.own_sensitivity)

    @property
    def window(self) -> Span:
        return Span(self.start_s, self.start_s + self.page_s)

    @property
    def chosen_row(self) -> Row | None:
        """The line under the scalogram and the spectrum. Until one is picked, where absences are largest."""
        return self._choices.get(self.chosen_name) or next(iter(self._choices.values()), None)

    @property
    def eeg_rows(self) -> list[Row]:
        """Enough of the good EEG lines to judge the page by."""
        return [row for row in self.rows if row.derivation and row.kind is ChannelKind.EEG and not row.bad][:32]

    def set_recording(self, recording: Recording) -> None:
        """After the channels were corrected."""
        was_best = self.montage == best_montage(self.recording.channels)
        self.recording = recording
        self._auto_sensitivities.clear()
        self.set_montage(best_montage(recording.channels) if was_best else self.montage)

    def set_montage(self, montage: Montage) -> None:
        self.montage = montage
        channels = self.recording.channels
        self.all_rows = montage_rows(montage, channels)
        rates = [channel.sfreq for channel in channels if channel.kind is ChannelKind.EEG]
        self.eeg_sfreq = max(rates or [channel.sfreq for channel in channels])
        made = [row for row in self.all_rows if row.derivation]
        eeg = [row for row in made if row.kind is ChannelKind.EEG and not row.bad]
        frontal = [row for name in ("FZ", "F3", "F4", "AF") for row in eeg if row.name.upper().startswith(name)]
        self._choices = {row.name: row for row in frontal + eeg + made}
        self.set_styles(self.styles)

    def set_styles(self, styles: Mapping[str, RowStyle]) -> None:
        self.styles = styles
        self.rows = [row for row in self.all_rows if not self.style_of(row).hidden]

    def restyle(self, row: Row, **changes: Any) -> None:
        self.set_styles({**self.styles, row.name: replace(self.style_of(row), **changes)})

    def set_sensitivity(self, sensitivity: float) -> None:
        """Of the pages with events, or of the others, whichever is on screen."""
        if self.shows_event:
            self.event_sensitivity, self.is_event_sensitivity_chosen = sensitivity, True
        else:
            self.own_sensitivity = sensitivity

    def fit_event_sensitivity(self, events: Sequence[Span]) -> None:
        """Suits it to the middle one of these by size."""
        needed = sorted(map(self.fitting_sensitivity, events))
        self.event_sensitivity = needed[len(needed) // 2]

    def set_page(self, page_s: float | None = None, *, speed_mm_s: float | None = None) -> None:
        """By length or by paper speed. The page keeps its start."""
        self.own_page_s, self.speed_mm_s = page_s or self.own_page_s, speed_mm_s
        self.go_to(self.start_s)

    def go_to(self, start_s: float) -> None:
        self.start_s = max(0.0, min(start_s, self.recording.duration_s - self.page_s))

    def centre_on(self, time_s: float) -> None:
        self.go_to(time_s - self.page_s / 2)

    def scroll(self, seconds: float) -> None:
        self.go_to(self.start_s + seconds)
        if self.skips_gaps and not self.recording.segments_in(self.window.padded(-1e-6)):
            gap = next((gap for gap in self.recording.gaps if gap.overlap_s(self.window)), None)
            if gap:
                self.go_to(gap.stop_s if seconds > 0 else gap.start_s - self.page_s)

    def show_event(self, span: Span) -> None:
        """In the middle of the page. One that is too long for that is shown by its onset."""
        spare_s = self.page_s - span.duration_s
        self.go_to(span.start_s - (spare_s / 2 if spare_s >= self.page_s / 10 else self.page_s / 10))

    def show_end(self, span: Span) -> None:
        self.go_to(span.stop_s - 0.8 * self.page_s)

    def fitting_sensitivity(self, span: Span) -> float:
        measured = Span(span.start_s, span.start_s + min(max(span.duration_s, 1.0), 20.0))
        ranges_uv = sorted(self._ranges(self.eeg_rows, measured))
        if not ranges_uv:
            return self.own_sensitivity
        # With few channels the rows are tall, and there is no need to reach into the next.
        height_mm = min(_FITTED_ROWS * self.row_mm, max(25.0, 0.8 * self.row_mm))
        needed = ranges_uv[len(ranges_uv) * 3 // 4] / height_mm
        return next((step for step in SENSITIVITIES if step >= needed), SENSITIVITIES[-1])

    def style_of(self, row: Row) -> RowStyle:
        return self.styles.get(row.name, _PLAIN)

    def filters_of(self, row: Row) -> DisplayFilters:
        own = self.style_of(row).filters
        if own is None and row.kind is ChannelKind.EMG:
            return replace(_MUSCLE_FILTERS, notch_hz=self.filters.notch_hz)
        return own or (NO_FILTERS if row.kind is ChannelKind.OTHER else self.filters)

    def sensitivity_of(self, row: Row) -> float:
        """The row's unit a millimetre. What is not EEG gets a scale of its own, which the page's gain leaves alone."""
        own = self.style_of(row).sensitivity
        if own or row.kind is ChannelKind.EEG:
            return own or self.sensitivity
        if row not in self._auto_sensitivities:
            segments = self.recording.segments
            probes = [Span(s.middle_s - 5, s.middle_s + 5) for s in (segments[0], segments[-1])]
            largest = max((r for probe in (Span(0, 10), *probes) for r in self._ranges([row], probe, 0.1)), default=0)
            needed = largest / 8 or 1.0
            decade = 10.0 ** math.floor(math.log10(needed))
            self._auto_sensitivities[row] = next(decade * n for n in (1, 2, 5, 10, 20) if decade * n >= needed)
        return self._auto_sensitivities[row]

    def _ranges(self, rows: list[Row], span: Span, outliers_percent: float = 1.0) -> list[float]:
        lines = [(row.derivation, self.filters_of(row)) for row in rows if row.derivation]
        known = [trace.values[np.isfinite(trace.values)] for trace in read_traces(self.recording, lines, span)]
        ordered = [np.sort(values) for values in known if values.size]
        cuts = [int(values.size * outliers_percent / 100) for values in ordered]
        return [float(values[-1 - cut] - values[cut]) for values, cut in zip(ordered, cuts, strict=True)]
