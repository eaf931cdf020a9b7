"""Says what would make an unreadable page readable: the notch, or a lower gain."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer

from reviewer.dsp.pages import read_traces
from reviewer.dsp.rhythms import mains_hz
from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.state.view import View
from reviewer.spans import Span

_OFFER = "mains"
_AFTER_MS = 700
_LONGEST_S = 10.0
_LEAST_SHARE_OF_LINES = 0.25


def mains_on_page(view: View) -> float | None:
    """50 or 60 if that hum makes up most of a quarter of the lines or more, as they are drawn."""
    lines = [(row.derivation, view.filters_of(row)) for row in view.eeg_rows if row.derivation]
    traces = read_traces(view.recording, lines, Span(view.start_s, view.start_s + min(view.page_s, _LONGEST_S)))
    found = [mains_hz(trace.values, line[0].sfreq) for trace, line in zip(traces, lines, strict=True)]
    commonest = max((50.0, 60.0), key=found.count)
    return commonest if found.count(commonest) >= max(1, _LEAST_SHARE_OF_LINES * len(found)) else None


class Advice(QTimer):
    """Looks for mains wherever the reader stops, and offers the notch once for each recording."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace, singleShot=True, interval=_AFTER_MS)
        self._context, self._session = context, context.session
        self._has_offered = False
        self.timeout.connect(self._offer_notch)
        self._session.begun.connect(self._advise_on_first_page)
        context.workspace.closing.connect(self.stop)

    def _advise_on_first_page(self) -> None:
        view = self._session.view
        self._session.view_changed.connect(self._view_changed)
        self._offer_notch()
        with suppress(ReviewerError):
            if not (self._has_offered or view.shows_event) and view.fitting_sensitivity(view.window) > view.sensitivity:
                self._context.say("The traces overlap. F fits the gain, as does the button beside +.")

    def _view_changed(self) -> None:
        if not self._has_offered:
            self.start()
        elif self._session.view.filters.notch_hz:
            self._context.banners.dismiss(_OFFER)

    def _offer_notch(self) -> None:
        with suppress(ReviewerError):
            if hz := mains_on_page(self._session.view):
                self._has_offered = True
                choices = {f"Turn on the {hz:g} Hz notch": partial(self._turn_on, hz)}
                self._context.banners.show_message(
                    _OFFER, f"{hz:g} Hz mains interference covers the EEG.", choices=choices
                )

    def _turn_on(self, hz: float) -> None:
        with self._session.changing_view() as view:
            view.filters = replace(view.filters, notch_hz=hz)
