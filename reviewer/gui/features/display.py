"""Gain, page length, single channels, panels and the theme."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.drawing.theme import DARK, LIGHT
from reviewer.gui.state.place import keep_as_usual
from reviewer.gui.state.view import DEFAULT_SENSITIVITY, PAGE_LENGTHS_S, SENSITIVITIES, stepped

if TYPE_CHECKING:
    from reviewer.dsp.montages import Row
    from reviewer.gui.window import Window


def _step_gain(direction: int, window: "Window") -> None:
    with window.session.changing_view() as view:
        view.set_sensitivity(stepped(SENSITIVITIES, view.sensitivity, direction) if direction else DEFAULT_SENSITIVITY)


def _fit_gain(window: "Window") -> None:
    session, mark = window.session, window.session.current
    with session.changing_view() as view:
        span = mark.span if mark and session.is_on_page(mark) else session.selected_span or view.window
        view.set_sensitivity(view.fitting_sensitivity(span))


def _step_page(direction: int, window: "Window") -> None:
    session = window.session
    with session.changing_view() as view:
        before, cursor_s = view.window, session.cursor_s
        view.set_page(stepped(PAGE_LENGTHS_S, view.page_s, direction))
        if cursor_s is not None and before.start_s <= cursor_s <= before.stop_s:
            view.go_to(cursor_s - (cursor_s - before.start_s) / before.duration_s * view.page_s)


def _keep_as_usual(window: "Window") -> None:
    keep_as_usual(window.session.view)
    window.say("New recordings will open with this sensitivity, these filters and this page length.")


def _fits_marks(window: "Window") -> bool:
    return window.preferences.get("fit_marks", True)


def _chosen_row(window: "Window") -> "Row":
    if (row := window.session.view.chosen_row) is None:
        raise ReviewerError("this montage has no channel that the recording can make")
    return row


def _choose_row(direction: int, window: "Window") -> None:
    with window.session.changing_view() as view:
        rows = [row for row in view.rows if row.derivation]
        if rows:
            index = rows.index(view.chosen_row) + direction if view.chosen_row in rows else 0
            view.chosen_name = rows[index % len(rows)].name


def _scroll_rows(direction: int, window: "Window") -> None:
    bar = window.workspace.traces.scroll_bar
    bar.setValue(bar.value() + direction * max(1, bar.pageStep() // 2))


def _style_row(window: "Window") -> None:
    from reviewer.gui.dialogs.row_style import RowStyleDialog

    RowStyleDialog(window, window.session, _chosen_row(window)).open()


def _hide_row(window: "Window") -> None:
    row = _chosen_row(window)
    with window.session.changing_view() as view:
        view.restyle(row, hidden=True)
        view.chosen_name = ""
    window.say(f"{row.name} is hidden. View > Channel > Show all channels brings it back.")


def _show_all_rows(window: "Window") -> None:
    with window.session.changing_view() as view:
        view.set_styles({name: replace(style, hidden=False) for name, style in view.styles.items()})


def _toggle(widget: QWidget) -> None:
    widget.setVisible(widget.isHidden())


def _toggle_theme(window: "Window") -> None:
    window.preferences.set(theme=LIGHT.name if _is_dark(window) else DARK.name)
    window.apply_theme()
    if window.has_recording:
        window.session.appearance_changed.emit()


def _is_dark(window: "Window") -> bool:
    return window.preferences.get("theme", "") == DARK.name


def _calibrate(window: "Window") -> None:
    from reviewer.gui.dialogs.calibration import CalibrationDialog

    CalibrationDialog(window).open()


def _hint_when_crowded(window: "Window") -> None:
    if not window.has_recording:
        return
    view = window.session.view
    with suppress(ReviewerError):
        if not window.session.current and view.fitting_sensitivity(view.window) > view.sensitivity:
            window.say("The traces overlap. F fits the gain; E hides the panel under them to make room.")


def attach(window: "Window") -> None:
    # Once a mark that was selected last time has been brought back.
    workspace = window.workspace
    workspace.ready.connect(lambda: QTimer.singleShot(0, workspace, partial(_hint_when_crowded, window)))


def _panel(text: str, name: str, *keys: str) -> Action:
    return Action(
        "panels",
        text,
        lambda window: _toggle(getattr(window.workspace, name)),
        keys,
        checked=lambda window: not getattr(window.workspace, name).isHidden(),
    )


ACTIONS = (
    Action("gain", "Larger traces", partial(_step_gain, -1), ("Up",), repeats=True),
    Action("gain", "Smaller traces", partial(_step_gain, 1), ("Down",), repeats=True),
    Action("gain", "Fit the gain to the mark or page", _fit_gain, ("F",)),
    Action("gain", "Standard gain", partial(_step_gain, 0), ("0",)),
    Action(
        "gain",
        "Fit the view to each mark",
        lambda w: w.preferences.set(fit_marks=not _fits_marks(w)),
        checked=_fits_marks,
    ),
    Action("length", "Shorter page", partial(_step_page, -1), ("+", "=")),
    Action("length", "Longer page", partial(_step_page, 1), ("-",)),
    Action("length", "Use these settings for new recordings", _keep_as_usual),
    Action("lines", "Channel > Choose the one above", partial(_choose_row, -1), ("Ctrl+Up",), repeats=True),
    Action("lines", "Channel > Choose the one below", partial(_choose_row, 1), ("Ctrl+Down",), repeats=True),
    Action("lines", "Channel > Scroll channels up", partial(_scroll_rows, -1), ("Shift+Up",), repeats=True),
    Action("lines", "Channel > Scroll channels down", partial(_scroll_rows, 1), ("Shift+Down",), repeats=True),
    Action("lines", "Channel > Its own gain and filters…", _style_row),
    Action("lines", "Channel > Hide it", _hide_row),
    Action("lines", "Channel > Show all channels", _show_all_rows),
    Action("lines", "Overview > Zoom the overview in", lambda w: w.workspace.overview.zoom(2), ("Ctrl++", "Ctrl+=")),
    Action("lines", "Overview > Zoom the overview out", lambda w: w.workspace.overview.zoom(0.5), ("Ctrl+-",)),
    _panel("Scalogram and evidence", "evidence", "E"),
    _panel("Queue", "side_dock", "B"),
    _panel("Overview bar", "overview_dock", "Shift+B"),
    Action("screen", "Dark theme", _toggle_theme, ("Ctrl+D",), needs_recording=False, checked=_is_dark),
    Action(
        "screen",
        "Full screen",
        lambda w: w.showNormal() if w.isFullScreen() else w.showFullScreen(),
        ("F11",),
        needs_recording=False,
        checked=lambda w: w.isFullScreen(),
    ),
    Action("screen", "Calibrate the screen…", _calibrate, needs_recording=False),
)
