"""The page as a picture or a PDF: A4 wide, at true scale, with its settings printed on it."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter

from reviewer.clock import elapsed_text
from reviewer.errors import FileError
from reviewer.exchange.targets import check_target
from reviewer.files import atomic_path
from reviewer.gui.drawing.axis import LEFT_MARGIN, RIGHT_MARGIN, TimeAxis
from reviewer.gui.drawing.shapes import RIGHT, draw_text, font
from reviewer.gui.shell.state.explanation import place_text
from reviewer.gui.shell.state.view import View
from reviewer.gui.shell.theme import LIGHT
from reviewer.gui.traces.drawing import draw_page
from reviewer.gui.traces.page import Frame, Overlay, Page
from reviewer.gui.traces.state import filters_text, read_lines
from reviewer.recording.source import Annotation
from reviewer.report.periods import conditions_of, noted_in
from reviewer.review.marks import Mark
from reviewer.spans import Span

UNITS_A_MM = 4
_WIDTH_MM, _HEIGHT_MM, _MARGIN_MM, _LEAST_ROW_MM = 297, 210, 5, 4.5
_TITLE_HEIGHT = 40
_PNG_SCALE = 2
_MOST_FLAG_ROWS, _MOST_HEADROOM_MM = 4, 45


def export_page(
    view: View, marks: Sequence[Mark], annotations: Sequence[Annotation], target: Path, patient: str | None
) -> None:
    """`marks` are of the whole recording, since a period may begin before the page.

    `patient` is the line of details. None hides the patient, and with them the file's name.
    """
    if target.suffix.lower() not in (".png", ".pdf"):
        raise FileError(target, "a page is saved as .png or .pdf")
    check_target(target, view.recording.source.files)
    height_mm = max(_HEIGHT_MM, round(len(view.rows) * _LEAST_ROW_MM) + 40)
    near = view.window.padded(1e-6)
    overlay = Overlay(
        [mark for mark in marks if mark.span.padded(1e-6).overlap_s(near)],
        [note for note in annotations if Span(note.onset, note.onset + note.duration).padded(1e-6).overlap_s(near)],
        conditions=conditions_of(view.recording, marks, noted_in(annotations)),
    )
    # Drawn into memory, as Qt does not say when a file could not be written.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if target.suffix.lower() == ".pdf":
        writer = QPdfWriter(buffer)
        writer.setPageSize(QPageSize(QSizeF(_WIDTH_MM, height_mm), QPageSize.Unit.Millimeter))
        writer.setPageMargins(QMarginsF())
        writer.setCreator("EEG Reviewer")
        with QPainter(writer) as painter:
            _draw(painter, writer.resolution() / 25.4, view, overlay, height_mm, patient)
    else:
        pixels_a_mm = UNITS_A_MM * _PNG_SCALE
        image = QImage(_WIDTH_MM * pixels_a_mm, height_mm * pixels_a_mm, QImage.Format.Format_RGB32)
        image.fill(QColor(LIGHT.paper))
        with QPainter(image) as painter:
            _draw(painter, pixels_a_mm, view, overlay, height_mm, patient)
        image.setDotsPerMeterX(pixels_a_mm * 1000)
        image.setDotsPerMeterY(pixels_a_mm * 1000)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    with atomic_path(target) as draft:
        draft.write_bytes(buffer.data().data())


def _draw(
    painter: QPainter, dots_a_mm: float, view: View, overlay: Overlay, height_mm: float, patient: str | None
) -> None:
    recording, window = view.recording, view.window
    width, height = ((size_mm - 2 * _MARGIN_MM) * UNITS_A_MM for size_mm in (_WIDTH_MM, height_mm))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(dots_a_mm / UNITS_A_MM, dots_a_mm / UNITS_A_MM)
    painter.translate(_MARGIN_MM * UNITS_A_MM, _MARGIN_MM * UNITS_A_MM)
    axis = TimeAxis.across(window, width)
    moment = f"{place_text(recording, window.start_s)}, " if recording.start else ""
    settings = (
        view.montage.name,
        f"{view.sensitivity:g} µV/mm",
        f"{window.duration_s:.3g} s at {axis.pixels_a_second / UNITS_A_MM:.3g} mm/s",
        filters_text(view.filters.usable_at(view.eeg_sfreq)),
        "negative up",
    )
    line = QRectF(LEFT_MARGIN, 0, width - LEFT_MARGIN - RIGHT_MARGIN, 18)
    if patient:
        painter.setFont(font(13, bold=True))
        draw_text(painter, line, patient, LIGHT.ink)
        painter.translate(0, line.height())
        height -= line.height()
    painter.setFont(font(10))
    used = draw_text(
        painter, line, "EEG Reviewer: research software, not a certified medical device", LIGHT.faint, RIGHT
    )
    painter.setFont(font(13, bold=True))
    name = "" if patient is None else recording.path.name
    title = " · ".join(
        filter(None, (f"{moment}+{elapsed_text(window.start_s, 1)}", "SIMULATED" * recording.simulated, name))
    )
    draw_text(painter, line.adjusted(0, 0, -used - 12, 0), title, LIGHT.ink)
    painter.setFont(font(12))
    draw_text(painter, line.translated(0, 18), " · ".join(settings), LIGHT.ink)
    painter.translate(0, _TITLE_HEIGHT)
    on_paper = copy.copy(view)
    on_paper.row_mm = height / UNITS_A_MM / (len(view.rows) + 2)
    lines = read_lines(on_paper, view.rows, round(axis.width * 3))
    frame = Frame(height - _TITLE_HEIGHT, UNITS_A_MM, min(_MOST_FLAG_ROWS, overlay.flag_count))
    draw_page(painter, _with_headroom(Page(recording, axis, frame, lines, view.sensitivity)), overlay, LIGHT)


def _with_headroom(page: Page) -> Page:
    """With the first line low enough for the highest peak."""
    peaks = [
        np.nanmin(page.y(index, line.trace.values)) for index, line in enumerate(page.lines) if line.trace is not None
    ]
    if not peaks:
        return page
    needed = min(page.centres[0] - float(min(peaks)) + UNITS_A_MM, _MOST_HEADROOM_MM * UNITS_A_MM)
    return replace(page, frame=replace(page.frame, headroom=needed))
