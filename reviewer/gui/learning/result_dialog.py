"""Old against new, for the user to keep the new model or discard it."""

import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QGridLayout, QLabel, QTabWidget, QWidget

from reviewer.clock import duration_text, elapsed_text
from reviewer.gui.files.opener import Opener
from reviewer.gui.learning.models_dialog import text_view, use_model
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.theme import Theme
from reviewer.gui.shell.widgets import Dialog, column, plain_label
from reviewer.kinds import CONTEXT_KINDS
from reviewer.learning.library import keep
from reviewer.learning.provenance import model_text
from reviewer.learning.refits.contract import ROC_AXES, Roc
from reviewer.learning.retraining import Retraining
from reviewer.learning.trial import Tested
from reviewer.learning.wording import basis, figures

_BANNER = "retraining"
_READING = "Each line runs from a model's surest marks to all of them. The nearer to the top left, the better."


class RetrainResultDialog(Dialog):
    def __init__(self, context: Context, result: Retraining) -> None:
        workspace = context.workspace
        super().__init__(workspace, f"Retrained {result.model.detector.name}: old against new", "Use the new model")
        self._context, self._session, self.retraining = context, workspace.session, result
        context.banners.dismiss(_BANNER)
        discard = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        discard.setText("Discard it")
        if not result.verdict.is_worth_using:
            discard.setDefault(True)
            discard.setFocus()
        self.verdict = _bold(result.verdict.text)
        table = QGridLayout(grid := QWidget())
        table.setContentsMargins(0, 0, 0, 0)
        for place, (title, trial) in enumerate((("Old model", result.old), ("New model", result.new)), start=1):
            table.addWidget(_bold(title), 0, place)
            for line, (name, text) in enumerate(figures(trial).items(), start=1):
                table.addWidget(plain_label(text), line, place)
                if place == 1:
                    table.addWidget(plain_label(name), line, 0)
        self.basis = plain_label(" ".join([basis(result.split_by, result.new), *result.remarks[-3:]]), wrap=True)
        plot = _curves(result, self._session.theme)
        column(page := QWidget(), grid, self.basis, plot, plain_label(_READING, wrap=True)).setStretch(2, 1)
        tabs = QTabWidget()
        self.lost = ItemTable[Tested](
            [
                TableColumn("Missed seizure in", lambda event: event.path.name),
                TableColumn("From the start", lambda event: elapsed_text(event.span.start_s), "From the start  "),
                TableColumn("Length", lambda event: duration_text(event.span.duration_s), "00 min 00 s", True),
            ]
        )
        self.lost.set_items(result.lost)
        self.lost.clicked.connect(lambda index: self._look_at(index.row()))
        self.lost.activated.connect(lambda index: self._look_at(index.row()))
        if result.lost:
            column(losses := QWidget(), plain_label("Click one to see its traces."), self.lost)
            tabs.addTab(losses, "Missed seizures")
        if result.new.event_count:
            tabs.addTab(page, "Comparison")
        if result.roc:
            tabs.addTab(_roc_plot(result.roc, self._session.theme), "ROC")
        tabs.addTab(text_view("\n\n".join([*result.remarks, model_text(result.model)])), "What it learned")
        self.body.addWidget(self.verdict)
        self.body.addWidget(tabs, 1)
        whom = "this patient only" if result.model.patient else "every patient"
        adds = " It adds proposals, and takes none away." * result.model.keeps_shipped
        use = f"It would be used for {whom}.{adds} Detect > Models takes you back at any time."
        self.body.addWidget(plain_label(use, wrap=True))
        self.resize(660, min(620, workspace.height()))

    def confirm(self) -> None:
        model = self.retraining.model
        use_model(self._session, model.detector.name, keep(model))

    def _look_at(self, row: int) -> None:
        """The dialog gives way to the traces, and a banner leads back to it."""
        context, result = self._context, self.retraining
        if not self.isVisible():
            return
        path, span, _ = result.lost[row]

        def show() -> None:
            session = context.session
            if session.recording.path.absolute() == path.absolute():
                marks = [mark for mark in session.marks.index.touching(span) if mark.kind not in CONTEXT_KINDS]
                mark = max(marks, key=lambda mark: mark.span.overlap_s(span), default=None)
                session.show_mark(mark) if mark else session.go_to(span.middle_s)
                back = {"Back to the comparison": lambda: RetrainResultDialog(context, result).open()}
                context.banners.show_message(_BANNER, "The new model misses this seizure.", choices=back)

        self.reject()
        if self._session.recording.path.absolute() == path.absolute():
            show()
        else:
            context.opened.connect(show, Qt.ConnectionType.SingleShotConnection)
            context.part(Opener).open(path)


def _bold(text: str) -> QLabel:
    label = plain_label(text)
    label.setStyleSheet("font-weight: bold")
    return label


def _curves(result: Retraining, theme: Theme) -> QWidget:
    """By the hour only when every false mark lies in reviewed time."""
    trials = (result.old, result.new)
    hourly = result.new.false_per_hour is not None and all(m.in_reviewed for t in trials for m in t.false_marks)
    scale = 3600 / result.new.reviewed_s if hourly else 1.0
    plot = _plot("False marks an hour" if hourly else "False marks", "Events found, %", theme)
    styles = (
        ("Old", theme.curves[1], Qt.PenStyle.DashLine, "s", 15),
        ("New", theme.accent, Qt.PenStyle.SolidLine, "o", 9),
    )
    for trial, (name, colour, line, symbol, size) in zip(trials, styles, strict=True):
        false = [0.0, *(point.false * scale for point in trial.curve())]
        found = [0.0, *(100 * point.found / max(1, trial.event_count) for point in trial.curve())]
        plot.plot(false, found, pen=pyqtgraph.mkPen(colour, width=size // 4, style=line))
        plot.plot(false[-1:], found[-1:], name=name, pen=None, symbol=symbol, symbolSize=size, symbolBrush=colour)
    most_false = max(4, *(len(trial.false_marks) for trial in trials))
    plot.setRange(xRange=(0, most_false * scale), yRange=(0, 100), padding=0.06)
    widget: QWidget = plot
    return widget


def _roc_plot(roc: Roc, theme: Theme) -> QWidget:
    plot = _plot(*ROC_AXES, theme)
    false, found = [100 * (1 - point.specificity) for point in roc.points], [100 * p.sensitivity for p in roc.points]
    plot.plot(false, found, name=roc.title, pen=pyqtgraph.mkPen(theme.accent, width=2), symbol="o", symbolSize=5)
    chosen = slice(roc.chosen, roc.chosen + 1)
    name = f"Chosen: {roc.points[roc.chosen].threshold:g}"
    plot.plot(false[chosen], found[chosen], name=name, pen=None, symbol="s", symbolSize=13, symbolBrush=theme.curves[1])
    plot.setRange(xRange=(0, max(1.0, *false)), yRange=(0, 100), padding=0.06)
    widget: QWidget = plot
    return widget


def _plot(across: str, up: str, theme: Theme) -> pyqtgraph.PlotWidget:
    plot = pyqtgraph.PlotWidget(background=theme.paper, enableMenu=False)
    plot.setMouseEnabled(x=False, y=False)
    plot.hideButtons()
    plot.showGrid(x=True, y=True, alpha=0.15)
    plot.addLegend(offset=(-10, -10), labelTextColor=theme.ink)
    for side, title in (("bottom", across), ("left", up)):
        plot.getAxis(side).setTextPen(theme.ink)
        plot.setLabel(side, title, color=theme.ink)
    return plot
