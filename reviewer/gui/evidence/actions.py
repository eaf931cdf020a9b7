"""Showing the evidence panel, and choosing whose evidence it shows."""

from PySide6.QtWidgets import QMenu

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.evidence.panel import EvidencePanel
from reviewer.gui.shell.context import Action, Context, panel_switch


def _fill_evidence(context: Context, menu: QMenu) -> None:
    panel = context.part(EvidencePanel)
    for name in ("", *DETECTOR_NAMES):
        entry = menu.addAction(name or "The selected mark's detector")
        entry.setCheckable(True)
        entry.setChecked(name == panel.preferred)
        entry.triggered.connect(lambda _=False, name=name: panel.prefer(name))


def _next_evidence(context: Context) -> None:
    panel = context.part(EvidencePanel)
    names = sorted({run.detector for run in panel.runs} | {panel.detector})
    following = names[(names.index(panel.detector) + 1) % len(names)]
    panel.prefer("" if panel.runs and following == panel.runs[0].detector else following)
    context.say(f"Evidence of {following}.")


def attach(context: Context) -> None:
    panel, preferences = context.part(EvidencePanel), context.preferences
    context.workspace.splitters["page"].addWidget(panel)
    panel.setVisible(preferences.get("evidence_shown", True))
    context.workspace.closing.connect(lambda: preferences.set(evidence_shown=not panel.isHidden()))


ACTIONS = (
    Action("compare.evidence", "Show evidence of", fill=_fill_evidence),
    Action("compare.next_evidence", "Next detector's evidence", _next_evidence, ("Shift+E",)),
    panel_switch("evidence", "Scalogram and evidence", "E", lambda c: c.part(EvidencePanel)),
    Action(
        "panels.expand_evidence",
        "Expand or shrink the evidence",
        lambda c: c.part(EvidencePanel).toggle_expanded(),
        ("Shift+X",),
    ),
)
