"""Old against new, for the user to keep the new model or discard it."""

import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QGridLayout, QLabel, QTabWidget, QWidget

from reviewer.gui.learning.models_dialog import text_view, use_model
from reviewer.gui.shell.theme import Theme
from reviewer.gui.shell.widgets import Dialog, column, plain_label
from reviewer.gui.shell.workspace import Workspace
from reviewer.learning.library import keep
from reviewer.learning.provenance import model_text
from reviewer.learning.retraining import Retraining
from reviewer.learning.wording import basis, figures, verdict

_READING = "Each line runs from a model's surest marks to all of them. The nearer to the top left, the better."


class RetrainResultDialog(Dialog):
    def __init__(self, workspace: Workspace, result: Retraining) -> None:
        super().__init__(workspace, f"Retrained {result.model.detector.name}: old against new", "Use the new model")
        self._session, self.retraining = workspace.session, result
        discard = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        discard.setText("Discard it")
        if result.new.mistakes > result.old.mistakes:
            discard.setDefault(True)
            discard.setFocus()
        self.verdict = _bold(verdict(result.old, result.new))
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
        tabs.addTab(page, "Comparison")
        tabs.addTab(text_view("\n\n".join([*result.remarks, model_text(result.model)])), "What it learned")
        self.body.addWidget(self.verdict)
        self.body.addWidget(tabs, 1)
        self.body.addWidget(plain_label("Your decisions stay as they are. Detect > Models takes you back at any time."))
        self.resize(660, min(620, workspace.height()))

    def confirm(self) -> None:
        model = self.retraining.model
        use_model(self._session, model.detector.name, keep(model))


def _bold(text: str) -> QLabel:
    label = plain_label(text)
    label.setStyleSheet("font-weight: bold")
    return label


def _curves(result: Retraining, theme: Theme) -> QWidget:
    """By the hour only when every false mark lies in reviewed time."""
    trials = (result.old, result.new)
    hourly = result.new.false_per_hour is not None and all(m.in_reviewed for t in trials for m in t.false_marks)
    scale = 3600 / result.new.reviewed_s if hourly else 1.0
    plot = pyqtgraph.PlotWidget(background=theme.paper, enableMenu=False)
    plot.setMouseEnabled(x=False, y=False)
    plot.hideButtons()
    plot.showGrid(x=True, y=True, alpha=0.15)
    plot.addLegend(offset=(-10, -10), labelTextColor=theme.ink)
    for side, title in (("bottom", "False marks an hour" if hourly else "False marks"), ("left", "Events found, %")):
        plot.getAxis(side).setTextPen(theme.ink)
        plot.setLabel(side, title, color=theme.ink)
    styles = (
        ("Old", theme.curves[1], Qt.PenStyle.DashLine, "s", 15),
        ("New", theme.accent, Qt.PenStyle.SolidLine, "o", 9),
    )
    for trial, (name, colour, line, symbol, size) in zip(trials, styles, strict=True):
        false = [0.0, *(point.false * scale for point in trial.curve())]
        found = [0.0, *(100 * point.found / trial.event_count for point in trial.curve())]
        plot.plot(false, found, pen=pyqtgraph.mkPen(colour, width=size // 4, style=line))
        plot.plot(false[-1:], found[-1:], name=name, pen=None, symbol=symbol, symbolSize=size, symbolBrush=colour)
    most_false = max(4, *(len(trial.false_marks) for trial in trials))
    plot.setRange(xRange=(0, most_false * scale), yRange=(0, 100), padding=0.06)
    widget: QWidget = plot
    return widget
