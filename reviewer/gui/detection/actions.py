"""Running detectors, and comparing them with the accepted marks."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from reviewer.detectors.runner import Detection, detect
from reviewer.errors import ReviewerError
from reviewer.gui.detection.arrivals import Arrivals
from reviewer.gui.queue.deciding import show_first_undecided
from reviewer.gui.shell.context import Action, Context
from reviewer.progress import Progress, part_of
from reviewer.review import edits
from reviewer.review.records import Proposal, State

_LABEL = "Detecting"
_ARRIVE_EVERY_MS = 700


def run_detectors(context: Context, names: Sequence[str] = ()) -> None:
    """The chosen ones unless `names` are given."""
    if any(job.label == _LABEL and not job.cancelled for job in context.jobs.running):
        context.say("A detector is already running.")
        return
    context.banners.dismiss("detection")
    _Detecting(context, names or context.session.detectors.names)


class _Detecting:
    """A job that runs detectors. If it takes a while, what they find enters the queue as it comes."""

    def __init__(self, context: Context, names: Sequence[str]) -> None:
        self._context, self._session, self._names = context, context.session, names
        self._recording = context.session.recording
        self._arrivals = Arrivals()
        self._place = self._whereabouts()
        self._shown: tuple[Proposal, ...] = ()
        self._timer = QTimer(context.session, interval=_ARRIVE_EVERY_MS)
        self._timer.timeout.connect(self._show_arrivals)
        self._timer.start()
        self._job = context.jobs.start(_LABEL, self._work, self._finish)
        self._job.ended = self._drop_arrivals

    def _work(self, progress: Progress) -> list[Detection | ReviewerError]:
        """One detector's refusal does not stop the others."""
        outcomes: list[Detection | ReviewerError] = []
        for index, name in enumerate(self._names):
            try:
                model, share = self._session.detectors.model(name), part_of(progress, index, len(self._names))
                outcomes.append(detect(self._recording, model, progress=share, on_found=self._arrivals.taker(model)))
            except ReviewerError as error:
                outcomes.append(error)
        return outcomes

    def _show_arrivals(self) -> None:
        if not self._job.cancelled and len(proposals := self._arrivals.proposals()) > len(self._shown):
            undisturbed = self._is_undisturbed()
            self._shown = proposals
            self._session.show_arriving(_LABEL, proposals)
            if undisturbed:
                show_first_undecided(self._context)

    def _finish(self, outcomes: list[Detection | ReviewerError]) -> None:
        session, undisturbed = self._session, self._is_undisturbed()
        detections = [outcome for outcome in outcomes if isinstance(outcome, Detection)]
        if detections:
            run_ids = [self._arrivals.run_id(each, session.review.contents) for each in detections if self._shown]
            session.set_arriving(_LABEL, ())
            session.apply(edits.propose(detections, run_ids))
            self._shown = ()
            session.review_changed()
        _report(self._context, outcomes)
        if detections and undisturbed:
            show_first_undecided(self._context)

    def _drop_arrivals(self) -> None:
        self._timer.stop()
        self._timer.deleteLater()
        if self._shown:
            self._session.show_arriving(_LABEL, ())
            text = "Detection did not finish, so its undecided proposals have left the queue. Your decisions are kept."
            self._context.banners.show_message("detection", text, alarm=True)

    def _whereabouts(self) -> tuple[object, ...]:
        session = self._session
        return (
            session.view.start_s,
            session.selected_ids,
            session.selected_span,
            session.cursor_s,
            self._context.actions_run,
        )

    def _is_undisturbed(self) -> bool:
        """Someone who has done anything meanwhile is not pulled away, or their next key would hit another mark."""
        is_busy = self._context.is_typing or QApplication.activePopupWidget() is not None
        return self._place == self._whereabouts() and not is_busy


def _report(context: Context, outcomes: Sequence[Detection | ReviewerError]) -> None:
    notes, counts = [], []
    for outcome in outcomes:
        if isinstance(outcome, ReviewerError):
            notes.append(f"Not run: {str(outcome).rstrip('.')}.")
            continue
        name, answer = outcome.model.detector.name, outcome.model.detector.answer(len(outcome.events))
        counts.append(f"{name} proposed {len(outcome.events)}")
        if told := " ".join(filter(None, (answer, *outcome.notes, outcome.model.trained_on))):
            notes.append(f"{name}: {told}")
    if notes:
        refused = any(isinstance(outcome, ReviewerError) for outcome in outcomes)
        context.banners.show_message("detection", " ".join(notes), alarm=refused)
    if counts:
        context.say(f"{', '.join(counts)}; {context.session.marks.count(State.UNDECIDED)} to decide.")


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
