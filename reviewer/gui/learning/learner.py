"""Learns from the decisions in the background, and offers what that finds under the queue."""

import time
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QSizePolicy

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.errors import ReviewerError
from reviewer.gui.queue.deciding import show_first_undecided
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job, LatestOnly
from reviewer.gui.shell.widgets import button, sentence, tooltip_text
from reviewer.progress import Progress
from reviewer.review.records import State
from reviewer.review.review import Review

if TYPE_CHECKING:
    from reviewer.detectors.contract import Event
    from reviewer.learning.offers import Findings, Lesson

PREFERENCE = "learn_while_reviewing"
_CHECK_AFTER_MS = 600
_SHOW_EVERY_S = 0.5
_NOT_DETECTED = "No detector has run on this recording, so discharges of another form were not sought. Press Ctrl+R."
_TIP = (
    "The marks that you accept teach the detector this patient's discharge, and it looks for fainter and briefer ones. "
    "Nothing enters the queue until you press Y."
)


class _Check(NamedTuple):
    step: "Lesson"
    """Of the decisions up to the last count at which a search starts."""
    whole: "Lesson"
    still_holds: bool
    """Whether every decision that the last search learned from stands."""
    offer: list["Event"]
    lookalike_ids: frozenset[str]


class Learner(QObject):
    """A decision only starts a timer here. Whatever depends on the number of marks is done in a job."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.session)
        self._context, self._session = context, context.session
        self.offer: list[Event] = []
        self._lesson: Lesson | None = None
        self._step: Lesson | None = None
        self._findings: Findings | None = None
        self._lookalike_ids = frozenset[str]()
        self._search: Job | None = None
        self._is_asked = False
        self._problem = ""
        self._owner = self._session.review.rater, self._session.recording.channels
        self._checks = LatestOnly(context.jobs)
        self._timer = QTimer(self, singleShot=True, interval=_CHECK_AFTER_MS)
        self._timer.timeout.connect(self._check)
        # It is always there, so that no row moves when an offer comes.
        self.button = button("", lambda: context.trigger("train.more"))
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        context.part(QueuePanel).body.addWidget(self.button)
        self._session.begun.connect(self._begin)
        self._session.marks_changed.connect(self._marks_changed)
        self._session.edited.connect(self._edited)
        context.workspace.closing.connect(self._timer.stop)
        self._show()

    @property
    def is_on(self) -> bool:
        return self._context.preferences.get(PREFERENCE, True)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._search is not None

    def switch(self) -> None:
        self._context.preferences.set(**{PREFERENCE: not self.is_on})
        self._forget()
        self._marks_changed()

    def take_offer(self) -> None:
        """Without an offer, it searches with all the decisions so far, however few."""
        from reviewer.learning import offers

        session, model = self._session, self._findings and self._findings.model
        events = offers.unmarked(self.offer, session.marks)
        if not (events and model):
            self._is_asked = True
            self._check()
            return
        was_done = not session.queue.undecided
        session.apply(offers.propose_more(session.review, model, events))
        self.offer = []
        self._show()
        if was_done:
            show_first_undecided(self._context)
        self._context.say(f"Added to the queue: {offers.offer_text(len(events))}. Ctrl+Z takes them out.")
        if not any(run.detector in DETECTOR_NAMES for run in session.review.runs):
            self._context.banners.show_message("detection", _NOT_DETECTED)

    def _begin(self) -> None:
        if self.is_on and self._session.review.unreviewed_spans:
            self._timer.start()

    def _marks_changed(self) -> None:
        owner = self._session.review.rater, self._session.recording.channels
        if owner != self._owner:
            self._owner = owner
            self._forget()
        if (self.is_on or self._findings) and not self._timer.isActive():
            self._timer.start()

    def _edited(self) -> None:
        """Rows move only as part of the user's own edit, once that has gone on to its next mark."""
        if self._lookalike_ids != self._session.queue.sunk:
            QTimer.singleShot(0, self, self._sink)

    def _sink(self) -> None:
        session = self._session
        selected = frozenset(session.selected_ids)
        session.queue.sink(self._lookalike_ids - selected | session.queue.sunk & selected)
        session.marks_changed.emit()

    def _forget(self) -> None:
        if self._search:
            self._search.cancel()
        self.offer, self._lookalike_ids, self._problem = [], frozenset(), ""
        self._lesson = self._step = self._findings = self._search = None
        self._edited()
        self._show()

    def _check(self) -> None:
        self._timer.stop()
        review = self._session.review.seen_by()
        work = partial(_checked, review, self._findings, self._lesson)
        self._checks.request(work, partial(self._take_in, review, self._is_asked, self._lesson), self._fail)

    def _take_in(self, review: Review, was_asked: bool, lesson: "Lesson | None", check: _Check) -> None:
        if (review.rater, review.recording.channels) != self._owner or lesson is not self._lesson:
            self._timer.start()
            return
        self.offer, self._lookalike_ids = check.offer, check.lookalike_ids
        if was_asked:
            self._is_asked = False
            self._context.say(
                "Searching with your decisions so far."
                if check.whole.accepted
                else "Accept a mark first, for the detector to learn from."
            )
        if was_asked and (self._problem or check.whole != self._lesson):
            self._step = check.step
            self._start_search(check.whole, review)
        elif self.is_on and (not check.step.teaches_as(self._step) or not check.still_holds):
            self._step = check.step
            self._start_search(check.step, review)
        self._show()

    def _start_search(self, lesson: "Lesson", review: Review) -> None:
        if self._search:
            self._search.cancel()
        earlier, jobs = self._findings, self._context.jobs
        self._lesson, self._problem = lesson, ""
        started = Future[Job]()

        def work(progress: Progress) -> "Findings":
            from reviewer.learning.offers import search

            shown_at = 0.0

            def show(findings: "Findings") -> None:
                nonlocal shown_at
                if time.monotonic() - shown_at > _SHOW_EVERY_S:
                    shown_at = time.monotonic()
                    jobs.post(started.result(), partial(self._found, findings.over(earlier) if earlier else findings))

            undecided = [mark.span for mark in review.marks_in_state(State.UNDECIDED)]
            return search(lesson, undecided, progress=progress, on_found=show)

        self._search = jobs.start("", work, self._finish, self._fail)
        started.set_result(self._search)

    def _found(self, findings: "Findings") -> None:
        self._findings = findings
        self._check()

    def _finish(self, findings: "Findings") -> None:
        self._search = None
        self._found(findings)

    def _fail(self, error: ReviewerError) -> None:
        self._search, self._problem = None, sentence(error)
        self._show()

    def _show(self) -> None:
        is_taught = bool(self._findings and self._findings.seeks_more)
        progress = f" · {self._search.share:.0%}" if self._search and is_taught else ""
        if self.offer:
            text = f"Add {len(self.offer)} more like those you accepted (Y){progress}"
        elif self._problem:
            text = "⚠ The search for more failed"
        elif is_taught:
            text = f"No more like those you accepted{progress}"
        else:
            text = "Find more like those you accept (Y)"
        self.button.setText(text)
        self.button.setToolTip(tooltip_text(self._problem or _TIP))
        self.button.setFlat(not self.offer)
        font = self.button.font()
        font.setBold(bool(self.offer))
        self.button.setFont(font)


def _checked(review: Review, findings: "Findings | None", lesson: "Lesson | None") -> _Check:
    from reviewer.learning import offers

    findings, marks = findings or offers.Findings(), review.mark_list
    lookalike_ids = frozenset(mark.id for mark in offers.lookalike_marks(findings, marks))
    step, whole = offers.lesson_of(review, in_steps=True), offers.lesson_of(review)
    still_holds = lesson is None or offers.still_holds(lesson, marks)
    return _Check(step, whole, still_holds, offers.unmarked(findings.events, marks), lookalike_ids)
