"""What the window shows and sounds while its recording grows."""

import time

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from reviewer.detectors.live import BEGUN, Announcement
from reviewer.errors import ReviewerError
from reviewer.gui.following.detecting import LiveDetectors
from reviewer.gui.following.watch import Watch
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.widgets import sentence
from reviewer.kinds import SHORT_DISCHARGE
from reviewer.recording.moments import time_text
from reviewer.recording.recording import Recording
from reviewer.review import following

_STATE, _EVENT = "live", "live event"
_MUTED = "live_muted"
_NEWEST = "Keep to the newest page"


class Following(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._context, self._session = context, context.session
        self.is_live = self.keeps_to_newest = self._is_flat = False
        self._untouched = context.actions_run
        self._problem = ""
        self._newest_s = 0.0
        self._annotations: Job | None = None
        self._annotations_due_at = 0.0
        self._silence = QTimer(self, singleShot=True)
        self._silence.timeout.connect(self._fall_silent)
        self._detectors, watch = context.part(LiveDetectors), context.part(Watch)
        self._detectors.announced.connect(self._announce)
        self._detectors.failed.connect(self._show_problem)
        watch.grown.connect(self._grow)
        watch.told.connect(lambda text: context.banners.show_message("live file", text))
        self._session.view_changed.connect(self._notice_paging)
        self._session.selection_changed.connect(self._notice_paging)
        self._session.pointed.connect(lambda: self.keep_to_newest(False))
        self._session.detectors_changed.connect(self._forget_problem)

    def keep_to_newest(self, keeps: bool) -> None:
        if keeps:
            self._session.select([])
            self._show_newest()
        self.keeps_to_newest = keeps
        self._show_state()

    def toggle_sound(self) -> None:
        self._context.preferences.set(**{_MUTED: not is_muted(self._context)})
        self._show_state()

    def _grow(self, grown: Recording) -> None:
        context, session = self._context, self._session
        if not (context.has_recording and context.session is session):
            return
        is_first = not session.has_grown
        session.grow(grown)
        if is_first:
            context.banners.dismiss("unscanned")
            is_untouched = context.actions_run == self._untouched and session.cursor_s is None and not session.current
            self.keeps_to_newest = is_untouched and not context.is_typing
        if self.keeps_to_newest:
            self._show_newest()
        if not self.is_live:
            self.is_live = True
            self._show_state()
        if self._is_flat != context.part(Watch).is_flat:
            self._is_flat = not self._is_flat
            self._show_state()
            if self._is_flat:
                self._sound()
        self._silence.start(round(1000 * following.SILENT_AFTER_S))
        self._detectors.go_on()
        self._load_annotations()

    def _load_annotations(self) -> None:
        """That reads through the file, so a long recording's are read less often."""
        if self._annotations not in self._session.jobs.running and time.monotonic() >= self._annotations_due_at:
            self._annotations_due_at = time.monotonic() + 1 + self._session.recording.recorded_s / 2000
            self._annotations = self._session.load_annotations()

    def _show_newest(self) -> None:
        with self._session.changing_view() as view:
            view.go_to(view.recording.duration_s)
            view.go_to(view.recording.duration_s)  # The first move may have changed the page length.
            self._newest_s = view.start_s

    def _notice_paging(self) -> None:
        """Whoever turns the page or selects something wants it to hold still."""
        session = self._session
        has_paged = (
            session.view.start_s < self._newest_s - 1e-6 and session.view.window.stop_s < session.recording.duration_s
        )
        if self.keeps_to_newest and (has_paged or session.selected_ids or session.selected_span):
            self.keep_to_newest(False)

    def _fall_silent(self) -> None:
        self.is_live = False
        self._annotations = self._session.load_annotations()
        self._detectors.store()
        self._show_state()
        self._sound()

    def _show_state(self) -> None:
        context, recording = self._context, self._session.recording
        if not self._session.has_grown:
            return
        if not self.is_live:
            stopped = time_text(recording, recording.duration_s)
            cause = f" ({problem})" if (problem := context.part(Watch).problem) else ""
            text = f"The signal stopped at {stopped}{cause}. Nothing is detected until the file grows again."
            context.banners.show_message(_STATE, text, alarm=True)
            return
        names = ", ".join(self._session.detectors.names)
        problem = "Every channel is flat." if self._is_flat else self._problem
        detecting = f"Nothing is being detected. {problem}" if problem else f"Detecting with {names}."
        choices = {
            "Stay on this page" if self.keeps_to_newest else _NEWEST: lambda: self.keep_to_newest(
                not self.keeps_to_newest
            ),
            "Sound on" if is_muted(context) else "Mute": self.toggle_sound,
        }
        text = f"● Live. {detecting} This is no safety alarm: it can miss a seizure."
        context.banners.show_message(_STATE, text, alarm=bool(problem), choices=choices)

    def _show_problem(self, error: ReviewerError) -> None:
        if self._problem != sentence(error):
            self._problem = sentence(error)
            self._show_state() if self.is_live else self._context.refuse(error)

    def _forget_problem(self) -> None:
        self._problem = ""
        self._show_state()

    def _announce(self, announcement: Announcement) -> None:
        what, event, is_withdrawn = announcement
        if self._problem:
            self._forget_problem()
        at = time_text(self._session.recording, event.span.start_s)
        if what == BEGUN:
            text = f"{'Spike-wave' if event.kind == SHORT_DISCHARGE else event.kind.capitalize()} began at {at}."
            self._sound()
        elif is_withdrawn:
            text = f"What was announced at {at} was no event after all."
        else:
            text = f"{event.kind.capitalize()} at {at}, for {event.span.duration_s:.1f} s. It is in the queue."
        choices = {"Show": lambda: self._session.go_to(event.span.start_s + 2)}
        self._context.banners.show_message(_EVENT, text, alarm=what == BEGUN, choices=choices)

    def _sound(self) -> None:
        if not is_muted(self._context):
            QApplication.beep()


def is_muted(context: Context) -> bool:
    return context.preferences.get(_MUTED, False)


def attach(context: Context) -> None:
    context.part(Following)


ACTIONS = (
    Action(
        "auto.newest",
        _NEWEST,
        lambda c: c.part(Following).keep_to_newest(not c.part(Following).keeps_to_newest),
        ("Shift+End",),
        checked=lambda c: c.part(Following).keeps_to_newest,
    ),
    Action("live.mute", "Mute live detection", lambda c: c.part(Following).toggle_sound(), checked=is_muted),
)
