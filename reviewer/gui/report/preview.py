"""Shows a report's pages as they will be printed, and prints them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QMargins, Qt, QTimer
from PySide6.QtGui import QImage, QPagedPaintDevice, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QDialogButtonBox, QProgressBar, QScrollArea, QVBoxLayout, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.report.pages import Pages
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import Dialog, button, plain_label, sentence
from reviewer.progress import Progress

_PIXELS_A_POINT = 1.3


def choose_printer(parent: QWidget, page_count: int) -> QPagedPaintDevice | None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    dialog = QPrintDialog(printer, parent)
    dialog.setMinMax(1, page_count)
    return printer if dialog.exec() else None


class _Sheet(QWidget):
    """One page. It is rendered when it comes into view, so that a long report opens at once."""

    def __init__(self, pages: Pages, index: int) -> None:
        super().__init__()
        self._render = partial(pages.image, index)
        self._image: QImage | None = None
        self.setFixedSize(pages.sizes[index] * _PIXELS_A_POINT)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._image is None:
            self._image = self._render(_PIXELS_A_POINT * self.devicePixelRatioF())
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self._image)


class PreviewDialog(Dialog):
    def __init__(
        self, parent: QWidget, context: Context, make: Callable[[Progress], Pages], note: str, *, prints: bool = False
    ) -> None:
        """`make` runs in the background. With `prints`, the printer is asked for as soon as it has."""
        super().__init__(parent, "Report", ok_text=None)
        self._context, self._prints = context, prints
        self.pages: Pages | None = None
        self.note, self.progress, self.area = plain_label(note, wrap=True), QProgressBar(), QScrollArea()
        self.area.setBackgroundRole(QPalette.ColorRole.Mid)
        self.area.setWidgetResizable(True)
        self.print_button = button("Print…", self._print)
        self.print_button.setShortcut("Ctrl+P")
        self.print_button.setEnabled(False)
        self.buttons.addButton(self.print_button, QDialogButtonBox.ButtonRole.ActionRole)
        for widget in (self.note, self.progress, self.area):
            self.body.addWidget(widget)
        job = context.jobs.start("Making the preview", make, self._show, self._refuse)
        for closed in (self.finished, self.destroyed):
            closed.connect(lambda: job.cancel())
        self._timer = QTimer(self, interval=150)
        self._timer.timeout.connect(lambda: self.progress.setValue(round(100 * job.share)))
        self._timer.start()
        self.resize(self.screen().availableSize().boundedTo(context.widget.size()).shrunkBy(QMargins(20, 20, 20, 20)))
        self.setMaximumWidth(1180)
        self.area.setFocus()

    def _show(self, pages: Pages) -> None:
        self.pages = pages
        self._stop_waiting()
        layout = QVBoxLayout(sheets := QWidget())
        for index in range(len(pages.sizes)):
            layout.addWidget(_Sheet(pages, index), alignment=Qt.AlignmentFlag.AlignHCenter)
        self.area.setWidget(sheets)
        self.print_button.setEnabled(True)
        if self._prints:
            QTimer.singleShot(0, self, self._print)

    def _refuse(self, error: ReviewerError) -> None:
        self._stop_waiting()
        self.problem.setText("⚠ " + sentence(error))
        self.problem.show()

    def _stop_waiting(self) -> None:
        self._timer.stop()
        self.progress.hide()

    def _print(self) -> None:
        context = self._context
        if self.pages and (printer := choose_printer(self, len(self.pages.sizes))):
            work = partial(self.pages.print_on, printer)
            job = context.jobs.start("Printing", work, lambda _: context.say("The report was sent to the printer."))
            job.writes_file = True
            self.reject()
