"""Running detectors, choosing whose evidence is shown, and comparing them with the accepted marks."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.detectors.runner import Detection, detect
from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.progress import Progress, part_of
from reviewer.review import edits
from reviewer.review.records import State

if TYPE_CHECKING:
    from reviewer.gui.window import Window

_LABEL = "Detecting"


def run_detectors(window: "Window", names: Sequence[str] = ()) -> None:
    """The chosen ones unless `names` are given. One detector's refusal does not stop the others."""
    if any(job.label == _LABEL and not job.cancelled for job in window.jobs.running):
        window.say("A detector is already running.")
        return
    session = window.session
    recording, names = session.recording, names or session.detectors.names

    def whereabouts() -> tuple[object, ...]:
        return session.view.start_s, session.selected_ids, session.selected_span, session.cursor_s, window.actions_run

    place = whereabouts()

    def work(progress: Progress) -> list[Detection | ReviewerError]:
        outcomes: list[Detection | ReviewerError] = []
        for index, name in enumerate(names):
            try:
                model = session.detectors.model(name)
                outcomes.append(detect(recording, model, progress=part_of(progress, index, len(names))))
            except ReviewerError as error:
                outcomes.append(error)
        return outcomes

    def finish(outcomes: list[Detection | ReviewerError]) -> None:
        detections = [outcome for outcome in outcomes if isinstance(outcome, Detection)]
        # Someone who has done anything in the meantime is not pulled away, or their next key would hit another mark.
        undisturbed = place == whereabouts()
        if detections:
            session.apply(edits.propose(detections))
        _report(window, outcomes)
        waiting = [mark for mark in window.workspace.queue.table.items if mark.state is State.UNDECIDED]
        if detections and waiting and undisturbed and not window.workspace.details.note.hasFocus():
            session.show_mark(waiting[0])

    window.banners.dismiss("detection")
    window.jobs.start(_LABEL, work, finish)


def _report(window: "Window", outcomes: Sequence[Detection | ReviewerError]) -> None:
    notes, counts = [], []
    for outcome in outcomes:
        if isinstance(outcome, ReviewerError):
            notes.append(f"Not run: {str(outcome).rstrip('.')}.")
            continue
        name = outcome.model.detector.name
        counts.append(f"{name} proposed {len(outcome.events)}")
        if told := " ".join(filter(None, (*outcome.notes, outcome.model.trained_on))):
            notes.append(f"{name}: {told}")
    if notes:
        refused = any(isinstance(outcome, ReviewerError) for outcome in outcomes)
        window.banners.show_message("detection", " ".join(notes), alarm=refused)
    if counts:
        window.say(f"{', '.join(counts)}; {len(window.session.review.marks_in_state(State.UNDECIDED))} to decide.")


def _set_up(window: "Window") -> None:
    from reviewer.gui.dialogs.detectors import DetectorDialog

    DetectorDialog(window, window.session, partial(run_detectors, window)).open()


def _fill_evidence(window: "Window", menu: QMenu) -> None:
    panel = window.workspace.evidence
    for name in ("", *DETECTOR_NAMES):
        entry = menu.addAction(name or "The selected mark's detector")
        entry.setCheckable(True)
        entry.setChecked(name == panel.preferred)
        entry.triggered.connect(lambda _=False, name=name: panel.prefer(name))


def _next_evidence(window: "Window") -> None:
    panel = window.workspace.evidence
    names = sorted({run.detector for run in panel.runs} | {panel.detector})
    following = names[(names.index(panel.detector) + 1) % len(names)]
    panel.prefer("" if panel.runs and following == panel.runs[0].detector else following)
    window.say(f"Evidence of {following}.")


def _compare(window: "Window") -> None:
    from reviewer.gui.dialogs.comparison import ComparisonDialog

    ComparisonDialog(window.workspace).show()


ACTIONS = (
    Action("run", "Run detectors", run_detectors, ("Ctrl+R",)),
    Action("run", "Detectors and parameters…", _set_up, ("Ctrl+Shift+R",)),
    Action("compare", "Show evidence of", fill=_fill_evidence),
    Action("compare", "Next detector's evidence", _next_evidence, ("Shift+E",)),
    Action("compare", "Compare with the accepted marks…", _compare),
)
