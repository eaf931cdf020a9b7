"""The report's charts of one recording, and their shared look. Sizes are mm on paper."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reviewer.clock import since_midnight_s
from reviewer.recording.moments import clock_at, day_at
from reviewer.recording.recording import Recording
from reviewer.report.blocks import ACCENT, ALARM, FAINT, INK, RULE, Picture
from reviewer.report.events import Category
from reviewer.report.findings import DAY_S, HOUR_S, LONG_S, Findings, Load
from reviewer.report.periods import COLOURS, Condition, bands_of
from reviewer.report.phrases import has_clock
from reviewer.spans import Span

TEXT_WIDTH_MM = 180.0
POINTS = 7.0
UNRECORDED = "#e3e5e9"

_DPI = 220
_FEWEST_HOURS = 6
_TICK_STEPS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


class Sheet:
    """A figure of its own, without pyplot, so that it needs no display and can be drawn on any thread."""

    def __init__(self, width_mm: float, height_mm: float) -> None:
        self._width_mm, self._height_mm = width_mm, height_mm
        self.figure = Figure((width_mm / 25.4, height_mm / 25.4), dpi=_DPI, facecolor="white")

    def axes(self, left: float, top: float, width: float, height: float, y_label: str = "", x_label: str = "") -> Axes:
        bottom = 1 - (top + height) / self._height_mm
        axes = self.figure.add_axes((left / self._width_mm, bottom, width / self._width_mm, height / self._height_mm))
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(FAINT)
        axes.spines[["left", "bottom"]].set_linewidth(0.6)
        axes.tick_params(which="both", colors=FAINT, labelsize=POINTS, length=2.5, width=0.6, pad=2)
        axes.set_ylabel(y_label, fontsize=POINTS, color=FAINT)
        axes.set_xlabel(x_label, fontsize=POINTS, color=FAINT)
        axes.set_axisbelow(True)
        if y_label:
            axes.grid(axis="y", color=RULE, linewidth=0.4)
        return axes

    def png(self) -> bytes:
        file = io.BytesIO()
        FigureCanvasAgg(self.figure).print_png(file)  # type: ignore[no-untyped-call]
        return file.getvalue()


def add_legend(axes: Axes) -> None:
    """Adds a legend of everything labelled, above the axes."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.legend(
            handles,
            labels,
            ncols=min(len(labels), 6),
            frameon=False,
            fontsize=POINTS - 0.7,
            loc=(0, 1.02),
            borderpad=0,
            handlelength=1.1,
            handletextpad=0.4,
            columnspacing=1.1,
        )


def timeline(findings: Findings) -> Picture:
    recording = findings.recording
    sheet = Sheet(TEXT_WIDTH_MM, 52)
    axes = sheet.axes(12, 8, 162, 35, "Duration (s)")
    spike_wave = findings.of(Category.ABSENCE, Category.SHORT)
    top_s = 1.18 * max([1.5 * findings.seizure_s, *(event.duration_s for event in spike_wave)])
    axes.set(xlim=recording.span, ylim=(0, top_s))
    for category, colour, marker in ((Category.ABSENCE, ACCENT, "o"), (Category.SHORT, FAINT, "x")):
        if events := findings.of(category):
            times_s, lengths_s = [event.span.start_s for event in events], [event.duration_s for event in events]
            if category is Category.ABSENCE:
                axes.vlines(times_s, 0, lengths_s, colour, linewidth=0.7 if len(events) < 100 else 0.4)
            axes.plot(times_s, lengths_s, marker, color=colour, ms=2.4, mew=0.5, clip_on=False, label=category.value)
    if apart := [event.span.start_s for event in findings.of(Category.OTHER, Category.UNTIMED)]:
        axes.plot(apart, [0.95 * top_s] * len(apart), "v", color=ALARM, ms=4, clip_on=False, label="listed apart")
    axes.axhline(findings.seizure_s, color=FAINT, linewidth=0.5, linestyle=(0, (4, 3)))
    _shade_periods(axes, findings.conditions, top_s)
    _shade(axes, recording.gaps, top_s, "gap", facecolor=UNRECORDED, edgecolor="#aeb3bb", hatch="/////", linewidth=0)
    unusable = [stretch.span for stretch in findings.usability.unusable]
    _shade(axes, unusable, top_s, "unusable", facecolor="#f6dcd8", edgecolor="#d9a099", hatch="xxxx", linewidth=0)
    if findings.unread_s:
        unread = findings.review.unreviewed_spans
        _shade(axes, unread, 0.035 * top_s, "not reviewed", color="#e08a4c", linewidth=0)
    _mark_clock(axes, recording)
    add_legend(axes)
    clock = "Clock time" if has_clock(recording) else "Time from the start, since the clock time is unknown"
    return Picture(sheet.png(), f"{clock}. The dashed line is the shortest seizure, {findings.seizure_s:g} s.")


def distributions(findings: Findings) -> Picture:
    sheet = Sheet(TEXT_WIDTH_MM, 47)
    is_clock = has_clock(findings.recording)
    _draw_hours(sheet.axes(12, 3, 102, 34, "Absences", "Clock hour" if is_clock else "Hour from the start"), findings)
    _draw_lengths(sheet.axes(128, 3, 50, 34, "Absences", "Duration (s)"), findings)
    days = ", all days together" if is_clock and findings.recording.duration_s > DAY_S else ""
    caption = (
        f"Left: by the hour of onset{days}; grey is the share of the hour that was not recorded. Right: by length."
    )
    return Picture(sheet.png(), caption)


def _draw_hours(axes: Axes, findings: Findings) -> None:
    hours = findings.by_hour()
    hours += [Load(0, 0.0, 0.0)] * (_FEWEST_HOURS - len(hours))
    top = 1.15 * max(load.count for load in hours)
    shares = [min(1.0, load.recorded_s / HOUR_S) for load in hours]
    places = np.arange(len(hours))
    axes.bar(places, [top * (1 - s) for s in shares], 1, [top * s for s in shares], align="edge", color=UNRECORDED)
    bars = axes.bar(places + 0.5, [load.count for load in hours], 0.78, color=ACCENT)
    if len(hours) <= 36:
        axes.bar_label(bars, [str(load.count or "") for load in hours], fontsize=POINTS - 1, color=INK, padding=1)
    axes.set(xlim=(0, len(hours)), ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator(13, integer=True, steps=[1, 2, 3, 6, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _draw_lengths(axes: Axes, findings: Findings) -> None:
    lengths_s = [event.duration_s for event in findings.absences]
    reach_s = max(*lengths_s, LONG_S)
    step_s = next((step for step in (1, 2, 5, 10, 20) if reach_s / step < 30), math.ceil(reach_s / 30))
    edges_s = [float(step_s * index) for index in range(int(reach_s // step_s) + 2)]
    axes.hist(lengths_s, edges_s, color=ACCENT, rwidth=0.85)
    axes.set_xlim(0, edges_s[-1])
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _shade_periods(axes: Axes, conditions: Sequence[Condition], height: float) -> None:
    for kind, span, offset, share in bands_of(conditions):
        across = (height * (1 - offset - share), height * share)
        axes.broken_barh([(span.start_s, span.duration_s)], across, color=COLOURS[kind], linewidth=0.6, zorder=0.3)
    for condition in conditions:
        if condition.periods:
            axes.fill_between([], [], color=COLOURS[condition.kind], label=condition.kind)


def _shade(axes: Axes, spans: Sequence[Span], height: float, label: str, **style: object) -> None:
    if spans:
        bars = [(span.start_s, span.duration_s) for span in spans]
        axes.broken_barh(bars, (0, height), label=label, zorder=0.4, **style)  # type: ignore[arg-type]


def _mark_clock(axes: Axes, recording: Recording) -> None:
    """Ticks at round clock times, with the date where it changes."""
    start, duration_s = recording.start, recording.duration_s
    most = 12 if has_clock(recording) and duration_s > 360 else 9
    step_s = next((s for s in _TICK_STEPS_S if duration_s / s <= most), DAY_S * math.ceil(duration_s / DAY_S / most))
    ticks_s = np.arange(-since_midnight_s(start) % min(step_s, DAY_S), duration_s + 1e-6, step_s).tolist()
    labels, shown = [], ""
    for tick_s in ticks_s:
        clock, day = clock_at(recording, tick_s), day_at(recording, tick_s)
        labels.append((clock[:5] if has_clock(recording) and step_s >= 60 else clock) + f"\n{day}" * (day != shown))
        shown = day
    axes.set_xticks(ticks_s, labels)
