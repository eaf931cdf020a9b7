"""Gain, page length, single channels, panels and the theme."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer

from reviewer.dsp.montages import Row
from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.session import EVENT_GAIN
from reviewer.gui.shell.state.place import keep_as_usual
from reviewer.gui.shell.state.view import DEFAULT_SENSITIVITY, PAGE_LENGTHS_S, SENSITIVITIES, stepped
from reviewer.gui.shell.theme import DARK, LIGHT
from reviewer.gui.traces.advice import Advice
from reviewer.gui.traces.panel import TracePanel
from reviewer.gui.traces.toolbar import Toolbar
from reviewer.gui.traces.transport import Transport


def _step_gain(direction: int, context: Context) -> None:
    with context.session.changing_view() as view:
        view.set_sensitivity(stepped(SENSITIVITIES, view.sensitivity, direction) if direction else DEFAULT_SENSITIVITY)


def _fit_gain(context: Context) -> None:
    session, mark = context.session, context.session.current
    with session.changing_view() as view:
        span = mark.span if mark and session.is_on_page(mark) else session.span_on_page or view.window
        view.set_sensitivity(view.fitting_sensitivity(span))


def _step_page(direction: int, context: Context) -> None:
    session = context.session
    with session.changing_view() as view:
        before, cursor_s = view.window, session.cursor_s
        view.set_page(stepped(PAGE_LENGTHS_S, view.page_s, direction))
        if cursor_s is not None and before.start_s <= cursor_s <= before.stop_s:
            view.go_to(cursor_s - (cursor_s - before.start_s) / before.duration_s * view.page_s)


def _keep_as_usual(context: Context) -> None:
    keep_as_usual(context.session.view)
    context.say("New recordings will open with this sensitivity, these filters and this page length.")


def _toggle_event_gain(context: Context) -> None:
    context.preferences.set(**{EVENT_GAIN: not context.session.uses_event_gain})
    context.session.suit_gain()


def _chosen_row(context: Context) -> Row:
    if (row := context.session.view.chosen_row) is None:
        raise ReviewerError("this montage has no channel that the recording can make")
    return row


def _choose_row(direction: int, context: Context) -> None:
    with context.session.changing_view() as view:
        rows = [row for row in view.rows if row.derivation]
        if rows:
            index = rows.index(view.chosen_row) + direction if view.chosen_row in rows else 0
            view.chosen_name = rows[index % len(rows)].name


def _scroll_rows(direction: int, context: Context) -> None:
    bar = context.part(TracePanel).scroll_bar
    bar.setValue(bar.value() + direction * max(1, bar.pageStep() // 2))


def _style_row(context: Context) -> None:
    from reviewer.gui.traces.row_dialog import RowStyleDialog

    RowStyleDialog(context.widget, context.session, _chosen_row(context)).open()


def _hide_row(context: Context) -> None:
    row = _chosen_row(context)
    with context.session.changing_view() as view:
        view.restyle(row, hidden=True)
        view.chosen_name = ""
    context.say(f"{row.name} is hidden. View > Channel > Show all channels brings it back.")


def _show_all_rows(context: Context) -> None:
    with context.session.changing_view() as view:
        view.set_styles({name: replace(style, hidden=False) for name, style in view.styles.items()})


def _toggle_theme(context: Context) -> None:
    context.preferences.set(theme=LIGHT.name if _is_dark(context) else DARK.name)
    context.apply_theme()
    if context.has_recording:
        context.session.appearance_changed.emit()


def _is_dark(context: Context) -> bool:
    return context.preferences.get("theme", "") == DARK.name


def _calibrate(context: Context) -> None:
    from reviewer.gui.traces.calibration_dialog import CalibrationDialog

    CalibrationDialog(context).open()


def attach(context: Context) -> None:
    workspace, traces = context.workspace, context.part(TracePanel)
    workspace.addToolBar(context.part(Toolbar))
    workspace.splitters["page"].addWidget(traces)
    workspace.centre.addWidget(context.part(Transport))
    traces.page_drawn.connect(
        lambda: QTimer.singleShot(0, workspace, workspace.begin), Qt.ConnectionType.SingleShotConnection
    )
    context.part(Advice)


ACTIONS = (
    Action("gain.larger", "Larger traces", partial(_step_gain, -1), ("Up",), repeats=True),
    Action("gain.smaller", "Smaller traces", partial(_step_gain, 1), ("Down",), repeats=True),
    Action("gain.fit", "Fit the gain to the mark or page", _fit_gain, ("F",)),
    Action("gain.standard", "Standard gain", partial(_step_gain, 0), ("0",)),
    Action(
        "gain.fit_marks", "Automatic gain on events", _toggle_event_gain, checked=lambda c: c.session.uses_event_gain
    ),
    Action("length.shorter", "Shorter page", partial(_step_page, -1), ("+", "=")),
    Action("length.longer", "Longer page", partial(_step_page, 1), ("-",)),
    Action("length.keep", "Use these settings for new recordings", _keep_as_usual),
    Action("lines.above", "Channel > Choose the one above", partial(_choose_row, -1), ("Ctrl+Up",), repeats=True),
    Action("lines.below", "Channel > Choose the one below", partial(_choose_row, 1), ("Ctrl+Down",), repeats=True),
    Action("lines.up", "Channel > Scroll channels up", partial(_scroll_rows, -1), ("Shift+Up",), repeats=True),
    Action("lines.down", "Channel > Scroll channels down", partial(_scroll_rows, 1), ("Shift+Down",), repeats=True),
    Action("lines.style", "Channel > Its own gain and filters…", _style_row),
    Action("lines.hide", "Channel > Hide it", _hide_row),
    Action("lines.show_all", "Channel > Show all channels", _show_all_rows),
    Action(
        "panels.traces_only",
        "Traces only",
        lambda c: c.workspace.toggle_traces_only(),
        ("Ctrl+B",),
        checked=lambda c: c.workspace.shows_traces_only,
    ),
    Action("screen.standard", "Standard layout", lambda c: c.workspace.lay_out_anew()),
    Action("screen.dark", "Dark theme", _toggle_theme, ("Ctrl+D",), needs_recording=False, checked=_is_dark),
    Action(
        "screen.full",
        "Full screen",
        lambda c: c.widget.showNormal() if c.widget.isFullScreen() else c.widget.showFullScreen(),
        ("F11",),
        needs_recording=False,
        checked=lambda c: c.widget.isFullScreen(),
    ),
    Action("screen.calibrate", "Calibrate the screen…", _calibrate, needs_recording=False),
)
