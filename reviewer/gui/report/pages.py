"""A PDF's pages as pictures, for the screen and for a printer."""

import threading

import pypdfium2
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPagedPaintDevice, QPainter, QTransform

from reviewer.errors import ReviewerError
from reviewer.progress import Progress
from reviewer.report.blocks import ALARM

_POINTS_AN_INCH, _PRINT_DPI = 72, 300
_PDFIUM = threading.Lock()
"""The library may be used by only one thread at a time."""


class Pages:
    def __init__(self, pdf: bytes, stamp: str = "") -> None:
        """`stamp` is written across the top of every page."""
        self._pdf, self._stamp = pdf, stamp
        try:
            with _PDFIUM, pypdfium2.PdfDocument(pdf) as document:
                self.sizes = [QSize(*map(round, document.get_page_size(index))) for index in range(len(document))]
                """In points."""
        except pypdfium2.PdfiumError as error:
            raise ReviewerError("the PDF is damaged, and cannot be shown") from error

    def image(self, index: int, scale: float) -> QImage:
        """`scale` is in pixels to a point."""
        with _PDFIUM, pypdfium2.PdfDocument(self._pdf) as document:
            bitmap = document[index].render(scale, rev_byteorder=True, prefer_bgrx=True)
            pixels, layout = bytes(bitmap.buffer), (bitmap.width, bitmap.height, bitmap.stride)
            bitmap.close()
        image = QImage(pixels, *layout, QImage.Format.Format_RGBX8888).convertToFormat(QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            font = QFont()
            font.setPixelSize(round(13 * scale))
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(ALARM))
            corner = image.rect().adjusted(0, round(16 * scale), -round(42 * scale), 0)
            painter.drawText(corner, Qt.AlignmentFlag.AlignRight, self._stamp)
        return image

    def print_on(self, printer: QPagedPaintDevice, progress: Progress) -> None:
        """The pages that the printer asks for, each turned and scaled to fill its paper."""
        ranges = printer.pageRanges()
        wanted = [index for index in range(len(self.sizes)) if ranges.isEmpty() or ranges.contains(index + 1)]
        if not wanted:
            raise ReviewerError(f"nothing was printed, since the report has only {len(self.sizes)} pages")
        painter = QPainter()
        if not painter.begin(printer):
            raise ReviewerError("the printer did not take the report; save it as a PDF instead")
        try:
            paper = painter.viewport()
            for number, index in enumerate(wanted):
                progress(number / len(wanted))
                if number and not printer.newPage():
                    raise ReviewerError(f"the printer stopped at page {index + 1}")
                image = self.image(index, _PRINT_DPI / _POINTS_AN_INCH)
                if (image.width() > image.height()) != (paper.width() > paper.height()):
                    image = image.transformed(QTransform().rotate(-90))
                area = QRect(paper.topLeft(), image.size().scaled(paper.size(), Qt.AspectRatioMode.KeepAspectRatio))
                area.moveCenter(paper.center())
                painter.drawImage(area, image)
        finally:
            painter.end()
