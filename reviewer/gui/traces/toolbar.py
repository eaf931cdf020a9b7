"""Montage, sensitivity, filters, page length, detection and the report: always on screen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu, QToolBar, QToolButton

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton
from reviewer.gui.shell.state.view import (
    HIGH_FILTERS_HZ,
    LOW_FILTERS_HZ,
    NOTCHES_HZ,
    PAGE_LENGTHS_S,
    SENSITIVITIES,
    SPEEDS_MM_S,
    View,
)
from reviewer.gui.shell.widgets import Menu, combo, plain_label, tooltip_text

Options = Sequence[tuple[str, Any]]
_FILTERS = (
    ("low_hz", "LFF", "Low-frequency filter", LOW_FILTERS_HZ),
    ("high_hz", "HFF", "High-frequency filter", HIGH_FILTERS_HZ),
    ("notch_hz", "Notch", "Mains filter", NOTCHES_HZ),
)
_TOOLS = (("measure.ruler", "ruler"), ("pin.page", "pin"), ("panels.traces_only", "maximize"))
_AUTOMATIC_TIP = (
    "Automatic gain on events. Every page that holds a mark is shown at one gain that suits this recording's events. "
    "Change the gain on such a page to change it for all of them."
)


def hz_text(hz: float | None) -> str:
    return f"{hz:g} Hz" if hz else "off"


def page_text(page_s: float) -> str:
    return f"{page_s / 60:g} min" if page_s >= 120 else f"{page_s:g} s"


class Toolbar(QToolBar):
    def __init__(self, context: Context) -> None:
        super().__init__("Display")
        self._session = session = context.session
        self._shown: object = None
        self._options: dict[QComboBox, Options] = {}
        self.setObjectName("toolbar")
        self.setMovable(False)
        if overflow := self.findChild(QToolButton, "qt_toolbar_ext_button"):
            overflow.setAccessibleName("More buttons")
        if layout := self.layout():
            layout.setSpacing(2)
            layout.setContentsMargins(3, 1, 3, 1)
        self.montage = self._add("", "Montage", View.set_montage)
        self.montage.setMaximumWidth(200)
        self.addSeparator()
        self.addWidget(ActionButton(context, "gain.smaller", "minus"))
        self.sensitivity = self._add("", "Sensitivity", View.set_sensitivity)
        self.addWidget(ActionButton(context, "gain.larger", "plus"))
        self.addWidget(ActionButton(context, "gain.fit", "fold-vertical"))
        self.automatic = ActionButton(context, "gain.fit_marks", "wand-sparkles")
        self.automatic.show_text("Auto")
        self.automatic.setToolTip(tooltip_text(_AUTOMATIC_TIP))
        self.addWidget(self.automatic)
        self.addSeparator()
        self.filters = {name: self._add(label, tip, partial(_set_filter, name)) for name, label, tip, _ in _FILTERS}
        self.page = self._add("Page", "Page length (+, −) or paper speed", _set_page)
        self.addSeparator()
        self.detectors = QToolButton()
        self.detectors.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.detectors.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.detectors.setToolTip("Which detectors to run")
        self.detectors.setAccessibleName("Which detectors to run")
        menu = Menu(self.detectors)
        menu.aboutToShow.connect(partial(self._fill_detectors, menu, context.trigger))
        self.detectors.setMenu(menu)
        self.run = ActionButton(context, "run.detectors", "scan-search")
        self.run.show_text("Detect")
        report = ActionButton(context, "report.write", "file-text")
        report.show_text("Report")
        for widget in (self.run, self.detectors, report):
            self.addWidget(widget)
        self.addSeparator()
        for action_id, icon in _TOOLS:
            self.addWidget(ActionButton(context, action_id, icon))
        session.view_changed.connect(self._show_view)
        session.detectors_changed.connect(self._show_detectors)
        self._show_view()
        self._show_detectors()

    def _add(self, label: str, tip: str, change: Callable[[View, Any], None]) -> QComboBox:
        box = combo([])
        box.setToolTip(tooltip_text(tip))
        box.setAccessibleName(tip)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

        def chosen(index: int) -> None:
            with self._session.changing_view() as view:
                change(view, self._options[box][index][1])

        box.activated.connect(chosen)
        if label:
            self.addWidget(plain_label(f" {label}"))
        self.addWidget(box)
        return box

    def _show_view(self) -> None:
        view, montages = self._session.view, self._session.montages.montages
        sfreq = view.eeg_sfreq
        shown = (montages, view.montage, view.sensitivity, view.filters, view.page_s, view.speed_mm_s, sfreq)
        if shown == self._shown:
            return
        self._shown = shown
        self._set(self.montage, [(montage.name, montage) for montage in montages], view.montage)
        self._set(self.sensitivity, [(f"{step:g} µV/mm", step) for step in SENSITIVITIES], view.sensitivity)
        for name, _, _, steps in _FILTERS:
            options = [(hz_text(hz), hz) for hz in steps if not hz or hz < sfreq / 2]
            self._set(self.filters[name], options, getattr(view.filters.usable_at(sfreq), name))
        pages: list[tuple[str, Any]] = [(page_text(page_s), (page_s, None)) for page_s in PAGE_LENGTHS_S]
        pages += [(f"{speed:g} mm/s", (None, speed)) for speed in SPEEDS_MM_S]
        self._set(self.page, pages, (None, view.speed_mm_s) if view.speed_mm_s else (view.page_s, None))

    def _set(self, box: QComboBox, options: Options, current: Any) -> None:
        if self._options.get(box) != options:
            self._options[box] = options
            box.clear()
            box.addItems([text for text, _ in options])
        box.setCurrentIndex(next((index for index, (_, value) in enumerate(options) if value == current), -1))

    def _show_detectors(self) -> None:
        choice = self._session.detectors
        names = choice.names
        retrained = " (retrained)" if choice.model_file(names[0]) else ""
        self.detectors.setText(f"{names[0]}{retrained} " if len(names) == 1 else f"{len(names)} detectors ")

    def _fill_detectors(self, menu: QMenu, perform: Callable[[str], None]) -> None:
        menu.clear()
        for name in DETECTOR_NAMES:
            entry = menu.addAction(name)
            entry.setCheckable(True)
            entry.setChecked(name in self._session.detectors.names)
            entry.triggered.connect(partial(self._choose, name))
        menu.addSeparator()
        menu.addAction("Several, and their parameters…").triggered.connect(lambda: perform("run.set_up"))

    def _choose(self, name: str, *_checked: bool) -> None:
        self._session.detectors.choose([name])
        self._session.detectors_changed.emit()


def _set_filter(name: str, view: View, hz: float | None) -> None:
    view.filters = replace(view.filters, **{name: hz})


def _set_page(view: View, page: tuple[float | None, float | None]) -> None:
    view.set_page(page[0], speed_mm_s=page[1])
