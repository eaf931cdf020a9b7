"""The whole recording in one bar: trends, marks, gaps and what has been reviewed."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from reviewer.arrays import Floats
from reviewer.clock import since_midnight_s
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.usable import Unusable
from reviewer.dsp.trends import Trends
from reviewer.gui.drawing.axis import RIGHT_MARGIN, TimeAxis
from reviewer.gui.drawing.shapes import CENTRE, RIGHT, draw_text, font, heat_image, pen
from reviewer.gui.shell.theme import LIGHT, Theme
from reviewer.gui.traces.drawing import draw_gaps
from reviewer.kinds import CONTEXT_KINDS, REPORTED
from reviewer.recording.moments import clock_at, day_at
from reviewer.recording.recording import Recording
from reviewer.report.periods import COLOURS, Condition, bands_of
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

MARKS_HEIGHT, CLOCK_HEIGHT = 14, 15
NOTES_HEIGHT = 9
_ALL_LANES_FROM = 48
# States differ in height as well as in colour: the top and bottom of each bar, as shares of the strip.
_BARS = {State.REJECTED: (0.4, 0.6), State.UNSURE: (0.5, 1.0), State.UNDECIDED: (0.0, 0.55), State.ACCEPTED: (0.0, 1.0)}
_DENSITY_DECADES = (-0.7, 2.8)


def draw_trends(painter: QPainter, axis: TimeAxis, area: QRectF, trends: Trends | None, theme: Theme) -> None:
    """With little height, only the lane in which absences show."""
    painter.setFont(font(10))
    if trends is None:
        return
    ratio = painter.device().devicePixelRatioF()
    columns = max(1, round(axis.width * ratio))
    edges = np.linspace(axis.window.start_s, axis.window.stop_s, columns + 1) // trends.epoch_s
    edges = np.clip(edges.astype(int), 0, trends.spike_wave_uv.size - 1)

    def pooled(values: Floats, how: np.ufunc) -> Floats:
        result: Floats = how.reduceat(values[: edges[-1] + 1], edges[:-1])
        return result

    def mean(values: Floats) -> Floats:
        known = pooled(np.isfinite(values).astype(np.float32), np.add)
        return pooled(np.nan_to_num(values), np.add) / np.where(known > 0, known, np.nan)

    shows_all = area.height() >= _ALL_LANES_FROM
    lane_height = area.height() / (len(trends.names) + 2 if shows_all else 1)
    rows = max(2, round((lane_height - 1) * ratio))
    lanes = []
    if shows_all:
        for name, density in zip(trends.names, trends.density, strict=True):
            low, high = _DENSITY_DECADES
            # The mean of the logarithms, so that one artefact does not paint a whole minute.
            levels = (mean(np.log10(np.maximum(density, 1e-3))) - low) / (high - low)
            lanes.append((name, "0-20 Hz", heat_image(levels.T)))
        lower, upper = (_aeeg_scale(mean(margin)) for margin in trends.aeeg_uv)
        lanes.append(("aEEG", "100 µV", _band_image(lower, upper, rows, theme.tint(theme.ink, 0.7))))
    # Squared, as power: sleep's slow waves then stay low beside a discharge.
    shares = (pooled(trends.spike_wave_uv, np.fmax) / _full_scale_uv(trends.spike_wave_uv)) ** 2
    lanes.append(("3 Hz power", "", _band_image(shares * 0, shares, rows, QColor(theme.alarm))))
    for number, (title, scale, image) in enumerate(lanes):
        lane = QRectF(axis.left, area.top() + number * lane_height, axis.width, lane_height - 1)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, image.height() != rows)
        painter.drawImage(lane, image)
        draw_text(painter, QRectF(2, lane.top(), axis.left - 8, lane.height()), title, theme.ink, RIGHT)
        draw_text(painter, QRectF(axis.right + 4, lane.top(), RIGHT_MARGIN - 5, lane.height()), scale, theme.faint)


def draw_notes_and_video(
    painter: QPainter, axis: TimeAxis, top: float, notes_s: Sequence[float], filmed: Sequence[Span], theme: Theme
) -> None:
    """A tick for each of the file's annotations, over a line for the time that has video."""
    xs = axis.x(np.array(notes_s, float)).round()
    for x in set(xs[(xs >= axis.left) & (xs <= axis.right)].tolist()):
        painter.fillRect(QRectF(x, top, 1, NOTES_HEIGHT - 3), QColor(theme.accent))
    for span in filmed:
        if span.overlap_s(axis.window):
            painter.fillRect(axis.rect(span, top + NOTES_HEIGHT - 3, 3), QColor(theme.ink))
    painter.setFont(font(10))
    title = ", ".join(["notes"] * bool(notes_s) + ["video"] * bool(filmed))
    draw_text(painter, QRectF(2, top, axis.left - 8, NOTES_HEIGHT + 2), title, theme.ink, RIGHT)


def draw_unusable(painter: QPainter, axis: TimeAxis, lanes: QRectF, unusable: Sequence[Unusable], theme: Theme) -> None:
    """A band under the marks for every stretch. One that is wide enough is also hatched, and says why."""
    painter.setFont(font(10))
    for span, cause in unusable:
        if span.overlap_s(axis.window):
            shown = span.clipped(axis.window)
            area = axis.rect(shown, lanes.top(), lanes.height())
            if area.width() >= 3:
                painter.fillRect(area, theme.tint(theme.paper, 0.75))
                painter.fillRect(area, QBrush(theme.tint(theme.alarm, 0.5), Qt.BrushStyle.DiagCrossPattern))
            painter.fillRect(axis.rect(shown, MARKS_HEIGHT, 3, 1), QColor(theme.alarm))
            if painter.fontMetrics().horizontalAdvance(cause) + 12 < area.width():
                draw_text(painter, area, cause, theme.ink, CENTRE, theme.paper)


def draw_periods(
    painter: QPainter, axis: TimeAxis, height: float, conditions: Sequence[Condition], theme: Theme
) -> None:
    """Behind the clock, where they cover neither the marks nor the trends."""
    room = CLOCK_HEIGHT - 1
    for kind, span, offset, share in bands_of(conditions):
        if span.overlap_s(axis.window):
            area = axis.rect(span, height - room + offset * room, share * room, 2)
            painter.fillRect(area, theme.tint(COLOURS[kind], 1.0 if theme is LIGHT else 0.3))


def draw_frame(painter: QPainter, recording: Recording, axis: TimeAxis, height: float, theme: Theme) -> None:
    area = QRectF(axis.left, 0, axis.width, height - CLOCK_HEIGHT)
    draw_gaps(painter, recording, axis, area, theme)
    painter.setPen(pen(theme.grid))
    painter.drawRect(area)
    painter.setFont(font(10))
    draw_text(painter, QRectF(2, 0, axis.left - 8, MARKS_HEIGHT), "marks", theme.ink, RIGHT)
    ticks = axis.ticks(70, clock_offset_s=since_midnight_s(recording.start))
    whole_minutes = len(ticks) > 1 and ticks[1] - ticks[0] >= 60
    for time_s in ticks:
        text = clock_at(recording, time_s)
        if recording.start and text == "00:00:00" and time_s > 0:
            text = day_at(recording, time_s + 1)
        elif recording.start and whole_minutes:
            text = text[:-3]
        painter.fillRect(QRectF(round(axis.x(time_s)), area.bottom(), 1, 3), QColor(theme.faint))
        draw_text(painter, QRectF(axis.x(time_s) - 34, area.bottom() + 2, 68, 13), text, theme.faint, CENTRE)


def draw_mark_strip(
    painter: QPainter, axis: TimeAxis, marks: Sequence[Mark], reviewed: Sequence[Span], theme: Theme
) -> None:
    for span in reviewed:
        if span.overlap_s(axis.window):
            painter.fillRect(axis.rect(span, 1, MARKS_HEIGHT - 2), theme.tint(theme.states[State.ACCEPTED], 0.22))
    for mark in marks:
        if mark.kind == REPORTED:
            # A cross, which no mark's bar resembles.
            painter.fillRect(axis.rect(mark.span, 1, MARKS_HEIGHT - 2, 1), QColor(theme.ink))
            painter.fillRect(axis.rect(mark.span, 3, 3, 1).adjusted(-2, 0, 2, 0), QColor(theme.states[mark.state]))
        elif mark.kind in CONTEXT_KINDS:
            painter.fillRect(axis.rect(mark.span, MARKS_HEIGHT - 3, 2, 2), QColor(theme.accent))
    for state, (top, bottom) in _BARS.items():
        spans = [mark.span for mark in marks if mark.state is state and mark.kind not in CONTEXT_KINDS]
        y, height = 1 + top * (MARKS_HEIGHT - 2), (bottom - top) * (MARKS_HEIGHT - 2)
        # Thousands of marks fall on the same pixels, so they are gathered before any is drawn.
        covered = np.zeros(int(axis.right) + 3, bool)
        edges = axis.x(np.array(spans).reshape(-1, 2)).clip(axis.left, axis.right).round().astype(int)
        for left, right in set(map(tuple, edges.tolist())):
            covered[left : max(right, left + 2)] = True
        for left, right in runs_of(covered):
            painter.fillRect(QRectF(left, y, right - left, height), QColor(theme.states[state]))


def _full_scale_uv(band_uv: Floats) -> float:
    """Well above the background, but not set by the few largest artefacts."""
    known = np.sort(band_uv[np.isfinite(band_uv)])
    return max(1.0, 4 * float(known[known.size // 2]), float(known[known.size * 997 // 1000])) if known.size else 1.0


def _aeeg_scale(amplitude_uv: Floats) -> Floats:
    """The customary axis: linear to 10 µV over the lower half, logarithmic to 100 µV over the upper."""
    return np.where(amplitude_uv < 10, amplitude_uv / 20, np.log10(np.maximum(amplitude_uv, 10)) / 2)


def _band_image(lower: Floats, upper: Floats, rows: int, colour: QColor) -> QImage:
    level = np.arange(rows)[::-1, None]
    inside = (level >= np.floor(np.minimum(lower, 0.999) * rows)) & (level <= upper * rows)
    pixels = np.ascontiguousarray(inside * np.uint32(colour.rgba()), dtype=np.uint32)
    return QImage(pixels.data, pixels.shape[1], rows, QImage.Format.Format_ARGB32_Premultiplied).copy()
