"""Showing and zooming the overview."""

from reviewer.gui.overview.panel import OverviewPanel
from reviewer.gui.shell.context import Action, Context, panel_switch


def attach(context: Context) -> None:
    context.workspace.overview_dock.setWidget(context.part(OverviewPanel))


ACTIONS = (
    Action(
        "lines.zoom_in",
        "Overview > Zoom the overview in",
        lambda c: c.part(OverviewPanel).zoom(2),
        ("Ctrl++", "Ctrl+="),
    ),
    Action(
        "lines.zoom_out", "Overview > Zoom the overview out", lambda c: c.part(OverviewPanel).zoom(0.5), ("Ctrl+-",)
    ),
    panel_switch("overview", "Overview bar", "Shift+B", lambda c: c.workspace.overview_dock),
    Action(
        "panels.expand_overview",
        "Expand or shrink the overview",
        lambda c: c.part(OverviewPanel).toggle_expanded(),
        ("Shift+O",),
    ),
)
