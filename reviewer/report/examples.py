"""Example pages: the traces of an event, negative up, over its scalogram."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps, font_manager
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from reviewer.clock import duration_text
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Montage, Row, best_montage, montage_rows
from reviewer.dsp.morlet import scalogram
from reviewer.dsp.pages import Trace, read_traces
from reviewer.recording.channels import ChannelKind
from reviewer.recording.moments import clock_at, moment_text
from reviewer.recording.recording import Recording
from reviewer.report.blocks import ACCENT, FAINT, INK, RULE, Picture, Plate
from reviewer.report.charts import POINTS, UNRECORDED, Sheet
from reviewer.report.events import Category, CountedEvent
from reviewer.report.findings import Findings
from reviewer.report.fonts import drawable, fonts_for
from reviewer.report.phrases import kind_text, shortened
from reviewer.report.request import Request
from reviewer.report.settings import Examples, is_chosen, kept_examples
from reviewer.spans import Span

_PAGES_S = (10, 15, 20, 30)
_AROUND_S = 1.5
_MOST_ROWS = 32
_COLUMNS = 2000
_CHAIN_SPACE = 0.5
_LEFT_MM, _WIDTH_MM, _TRACES_MM = 24.0, 224.0, 118.0
_SIDES = {"left": "#00508c", "right": "#9c3400", "midline": INK}


class Example(NamedTuple):
    name: str
    span: Span
    event: CountedEvent | None = None
    """None for a page that the reader chose as it is."""


def examples_of(findings: Findings, reader: str | None, most: int | None) -> list[Example]:
    """The reader's choice, else the rater's, in time order. `most` limits only what the report chooses itself."""
    review = findings.review
    choices = (kept_examples(review, rater) for rater in (reader, review.rater) if rater)
    spans, pages = next((each for each in choices if each != Examples()), Examples())
    if spans is None:
        events = _typical_events(findings)[:most]
    else:
        events = [(event, "") for event in findings.events if any(is_chosen(event.span, span) for span in spans)]
    examples = [
        Example(f"{event.category.value.capitalize()} {event.number}" + f", {why}" * bool(why), event.span, event)
        for event, why in events
    ]
    examples += [Example("Chosen page", page) for page in pages if page.overlap_s(findings.recording.span)]
    return sorted(examples, key=lambda example: example.span)


def _typical_events(findings: Findings) -> list[tuple[CountedEvent, str]]:
    """The longest absence, one of median length, the first, and the longest other seizure. Else a short discharge."""

    def by_length(category: Category) -> list[CountedEvent]:
        return sorted((event for event in findings.of(category) if event.duration_s), key=lambda e: -e.duration_s)

    chosen: dict[CountedEvent, str] = {}
    if absences := by_length(Category.ABSENCE):
        chosen[absences[0]] = "the longest" if len(absences) > 1 else ""
        chosen.setdefault(findings.absences[0], "the first")
        chosen.setdefault(absences[len(absences) // 2], "of median length" if len(absences) > 2 else "")
    for category in (Category.OTHER, Category.SHORT):
        if (events := by_length(category)) and (category is Category.OTHER or not chosen):
            chosen[events[0]] = "the longest" if len(events) > 1 else ""
    return list(chosen.items())


def example_plate(recording: Recording, example: Example, request: Request) -> Plate | None:
    """None for a recording without EEG channels."""
    name, span, event = example
    montage, all_rows = _rows(recording, request.montage)
    rows = all_rows[:_MOST_ROWS]
    made = [(row, row.derivation) for row in rows if row.derivation]
    if not made:
        return None
    window = _page_of(recording, span) if event else span
    read = read_traces(recording, [(derivation, request.filters) for _, derivation in made], window, _COLUMNS)
    traces = {row: trace for (row, _), trace in zip(made, read, strict=True)}
    swings_uv = {row: _swing_uv(trace, span.clipped(window)) for row, trace in traces.items()}
    largest, derivation = max(made, key=lambda item: (not item[0].bad, swings_uv[item[0]]))

    sheet = Sheet(267, 158)
    page = sheet.axes(_LEFT_MM, 1, _WIDTH_MM, _TRACES_MM)
    draw_traces(page, rows, traces, swings_uv[largest])
    below = sheet.axes(_LEFT_MM, 122, _WIDTH_MM, 30)
    _draw_scalogram(below, sheet.axes(251, 122, 2.5, 30), recording, derivation, window)
    _draw_time(page, below, recording, window, span if event else None)

    bar = "The bar on top is the event" + (", which goes on beyond the page." if span.stop_s > window.stop_s else ".")
    parts = [
        *([f"Marked as {kind_text(event.kind)}."] if event and event.kind.startswith("sz_") else []),
        f"Montage: {shortened(montage.name, 60)}"
        + (f", the first {len(rows)} of {len(all_rows)} lines." if len(all_rows) > len(rows) else "."),
        _filters_text(request.filters.usable_at(derivation.sfreq)),
        f"Negative is up. Page of {window.duration_s:.3g} s, with a line each second.",
        *([bar] if event else []),
        f"Below: Morlet scalogram of {largest.name}, unfiltered.",
    ]
    title = f"{name}: {moment_text(recording, span.start_s)}"
    if event:
        title += ", ".join(("", duration_text(event.duration_s), *event.signs))
    return Plate(title, Picture(sheet.png(), " ".join(parts)))


def draw_traces(axes: Axes, rows: Sequence[Row], traces: dict[Row, Trace], swing_uv: float) -> None:
    """Draws the traces on an axis in µV that grows downward, which puts negative up and makes the scale bar true."""
    row_uv = max(swing_uv, 10.0) / (1.5 if len(rows) > 6 else 0.9)
    levels_uv = [row_uv * (index + _CHAIN_SPACE * (row.chain - rows[0].chain)) for index, row in enumerate(rows)]
    axes.set_ylim(levels_uv[-1] + 1.2 * row_uv, -1.5 * row_uv)
    for row, level_uv in zip(rows, levels_uv, strict=True):
        if row in traces:
            values_uv = traces[row].values
            # Without a low-frequency filter, an electrode's offset would carry the line off the page.
            offset_uv = np.nanmedian(values_uv) if np.isfinite(values_uv).any() else 0.0
            colour = "#b4b8bf" if row.bad else _SIDES[row.side]
            axes.plot(traces[row].times_s, level_uv + values_uv - offset_uv, color=colour, linewidth=0.45)
        else:
            place = axes.get_yaxis_transform()
            axes.text(0.005, level_uv, "missing", transform=place, fontsize=POINTS, color=FAINT, va="center")
    names = [drawable(shortened(row.name, 14))[0] + " (bad)" * row.bad for row in rows]
    families = ["DejaVu Sans", *(font_manager.get_font(path).family_name for path in fonts_for("".join(names)))]
    axes.set_yticks(levels_uv, names, color=INK, fontfamily=families, parse_math=False)
    axes.tick_params(length=0, labelbottom=False)
    axes.spines[["left", "bottom"]].set_visible(False)

    power = 10.0 ** math.floor(math.log10(1.5 * row_uv))
    bar_uv = max(step * power for step in (1, 2, 5) if step * power <= 1.5 * row_uv)
    ends_uv, place = [levels_uv[-1] - bar_uv, levels_uv[-1]], axes.get_yaxis_transform()
    axes.plot([1.012, 1.012], ends_uv, color=INK, linewidth=1.2, solid_capstyle="butt", transform=place, clip_on=False)
    axes.text(1.018, sum(ends_uv) / 2, f"{bar_uv:g} µV", transform=place, fontsize=POINTS, color=INK, va="center")


def _rows(recording: Recording, wanted: Montage | None) -> tuple[Montage, list[Row]]:
    montage = wanted or best_montage(recording.channels)
    rows = [row for row in montage_rows(montage, recording.channels) if row.kind is ChannelKind.EEG]
    return _rows(recording, None) if wanted and not any(row.derivation for row in rows) else (montage, rows)


def _page_of(recording: Recording, span: Span) -> Span:
    page_s = next((page_s for page_s in _PAGES_S if span.duration_s + 2 * _AROUND_S <= page_s), _PAGES_S[-2])
    start_s = span.start_s - max(_AROUND_S, (page_s - span.duration_s) / 2)
    start_s = max(0.0, min(start_s, recording.duration_s - page_s))
    return Span(start_s, start_s + page_s)


def _swing_uv(trace: Trace, span: Span) -> float:
    """The trace's swing in its median second, so that an artefact within the event does not set the gain."""
    inside = trace.values[(trace.times_s >= span.start_s) & (trace.times_s <= span.stop_s) & np.isfinite(trace.values)]
    if not inside.size:
        return 0.0
    seconds = np.array_split(inside, min(inside.size, int(span.duration_s) + 1))
    return float(np.median([np.ptp(second) for second in seconds]))


def _draw_scalogram(axes: Axes, key: Axes, recording: Recording, derivation: Derivation, window: Span) -> None:
    _, frequencies_hz, amplitude_uv = scalogram(recording, derivation, window)
    octaves = np.log2(frequencies_hz)
    half_row = (octaves[1] - octaves[0]) / 2
    extent = (*window, octaves[0] - half_row, octaves[-1] + half_row)
    top_uv = max(float(np.nan_to_num(amplitude_uv).max()), 1.0)
    colours = colormaps["magma"].with_extremes(bad=UNRECORDED)
    image = axes.imshow(amplitude_uv, colours, aspect="auto", origin="lower", extent=extent, vmin=0, vmax=top_uv)
    ticks_hz = (1, 2, 3, 5, 10, 20, 30)
    axes.set_yticks(np.log2(ticks_hz), [f"{hz} Hz" for hz in ticks_hz])
    bar = axes.figure.colorbar(image, key)
    bar.set_label("µV", fontsize=POINTS, color=FAINT)
    bar.outline.set_visible(False)


def _draw_time(page: Axes, below: Axes, recording: Recording, window: Span, event: Span | None) -> None:
    fraction_s = recording.start.microsecond / 1e6 if recording.start else 0.0
    seconds = np.arange(math.ceil(window.start_s + fraction_s) - fraction_s, window.stop_s).tolist()
    labelled = seconds[:: 1 if len(seconds) <= 15 else 2]
    below.set_xticks(labelled, [clock_at(recording, time_s) for time_s in labelled])
    page.xaxis.set_major_locator(NullLocator())
    for time_s in seconds:
        page.axvline(time_s, color=RULE, linewidth=0.4, zorder=1)
    if event:
        page.axvspan(*event, color=ACCENT, alpha=0.05, linewidth=0)
        page.axvspan(*event, ymin=0.99, color=ACCENT, linewidth=0)
    for gap in recording.gaps:
        if gap.overlap_s(window):
            page.axvspan(*gap, color=UNRECORDED, linewidth=0)
    page.set_xlim(*window)
    below.set_xlim(*window)


def _filters_text(filters: DisplayFilters) -> str:
    named = {
        "Low-frequency filter": filters.low_hz,
        "high-frequency filter": filters.high_hz,
        "notch": filters.notch_hz,
    }
    return ", ".join(f"{name} {hz:g} Hz" if hz else f"{name} off" for name, hz in named.items()) + "."
