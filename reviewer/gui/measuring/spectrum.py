"""The power spectrum of the chosen channel over the selection, the selected mark or the page."""

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt

from reviewer.errors import ReviewerError
from reviewer.gui.measuring.state import LONGEST_SPECTRUM_S, spectrum_of
from reviewer.gui.measuring.tool_tab import ToolTab
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.state.explanation import span_text
from reviewer.gui.shell.widgets import column, plain_label, sentence
from reviewer.spans import Span

_SHOWN_HZ = (0.5, 70.0)
_LEAST_PEAK = 20
"""Times the median. White noise reaches about half of that by chance."""


class SpectrumTab(ToolTab):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace, "Spectrum")
        self.caption = plain_label(wrap=True)
        self._plot = pyqtgraph.PlotWidget(enableMenu=False)
        self._plot.setMouseEnabled(x=True, y=False)
        self._plot.showGrid(x=True, y=True, alpha=0.2)
        self._plot.setLabel("bottom", "Hz")
        self._plot.setLabel("left", "dB over 1 µV²/Hz")
        self._curve = self._plot.plot()
        column(self, self.caption, self._plot, margin=6)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.session.selection_changed.connect(self.refresh_soon)

    def refresh(self) -> None:
        session, mark, row = self.session, self.session.current, self.session.view.chosen_row
        on_mark = mark.span if mark and mark.span.duration_s and session.is_on_page(mark) else None
        span = (session.selected_span or on_mark or session.view.window).clipped(session.recording.span)
        span = span.clipped(Span(span.start_s, span.start_s + LONGEST_SPECTRUM_S))
        self._plot.setBackground(session.theme.paper)
        for side in ("left", "bottom"):
            self._plot.getAxis(side).setTextPen(session.theme.ink)
        self._curve.setData([], [])
        try:
            if row is None:
                raise ReviewerError("this montage has no channel that the recording can make")
            frequencies_hz, density = spectrum_of(session.view, row, span)
        except ReviewerError as error:
            self.caption.setText(sentence(error))
            return
        shown = (frequencies_hz >= _SHOWN_HZ[0]) & (frequencies_hz <= _SHOWN_HZ[1])
        stands_out = shown.any() and density[shown].max() > _LEAST_PEAK * np.median(density[shown])
        peak = f" Peak at {frequencies_hz[shown][density[shown].argmax()]:.1f} Hz." if stands_out else " No clear peak."
        self._curve.setData(frequencies_hz[shown], 10 * np.log10(density[shown] + 1e-9), pen=session.theme.accent)
        self.caption.setText(f"{row.name}, unfiltered, {span_text(session.recording, span)}.{peak}")
