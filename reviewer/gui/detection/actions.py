"""Running detectors, and comparing them with the accepted marks."""

from collections.abc import Sequence
from functools import partial

from reviewer.detectors.runner import Detection, detect
from reviewer.errors import ReviewerError
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Action, Context
from reviewer.progress import Progress, part_of
from reviewer.review import edits
from reviewer.review.records import State

_LABEL = "Detecting"


def run_detectors(context: Context, names: Sequence[str] = ()) -> None:
    """The chosen ones unless `names` are given. One detector's refusal does not stop the others."""
    if any(job.label == _LABEL and not job.cancelled for job in context.jobs.running):
        context.say("A detector is already running.")
        return
    session = context.session
    recording, names = session.recording, names or session.detectors.names

    def whereabouts() -> tuple[object, ...]:
        return session.view.start_s, session.selected_ids, session.selected_span, session.cursor_s, context.actions_run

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
        _report(context, outcomes)
        waiting = [mark for mark in context.part(QueuePanel).table.items if mark.state is State.UNDECIDED]
        if detections and waiting and undisturbed and not context.part(DetailsPanel).note.hasFocus():
            session.show_mark(waiting[0])

    context.banners.dismiss("detection")
    context.jobs.start(_LABEL, work, finish)


def _report(context: Context, outcomes: Sequence[Detection | ReviewerError]) -> None:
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
        context.banners.show_message("detection", " ".join(notes), alarm=refused)
    if counts:
        context.say(f"{', '.join(counts)}; {len(context.session.review.marks_in_state(State.UNDECIDED))} to decide.")


def _set_up(context: Context) -> None:
    from reviewer.gui.detection.setup_dialog import DetectorDialog

    DetectorDialog(context.widget, context.session, partial(run_detectors, context)).open()


def _compare(context: Context) -> None:
    from reviewer.gui.detection.comparison_dialog import ComparisonDialog

    ComparisonDialog(context).show()


ACTIONS = (
    Action("run.detectors", "Run detectors", run_detectors, ("Ctrl+R",)),
    Action("run.set_up", "Detectors and parameters…", _set_up, ("Ctrl+Shift+R",)),
    Action("compare.marks", "Compare with the accepted marks…", _compare),
)
