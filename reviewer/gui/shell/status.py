"""The status bar: what just happened, running work with Cancel, and where the page is."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from reviewer.clock import elapsed_text
from reviewer.gui.shell.jobs import Job, Jobs
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.explanation import place_text
from reviewer.gui.shell.widgets import button, plain_label
from reviewer.spans import subtracted, total_s


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._session: Session | None = None
        self.progress = QProgressBar()
        self.progress.setFixedSize(260, 18)
        self.progress.setAccessibleName("Progress")
        self.cancel = button("Cancel", self._cancel)
        self.cancel.setFixedHeight(18)
        self.position, self.review = plain_label(), plain_label()
        for widget in (self.progress, self.cancel, self.position, self.review):
            self.addPermanentWidget(widget)
        # Opaque, so that a new time does not repaint the window behind it.
        self.position.setAutoFillBackground(True)
        self.setSizeGripEnabled(False)
        self._timer = QTimer(self, interval=150)
        self._timer.timeout.connect(self._show_job)
        jobs.changed.connect(self._show_job)
        self._show_job()

    def say(self, text: str) -> None:
        self.showMessage(" ".join(text.split()), 12_000)

    def follow(self, session: Session | None) -> None:
        self._session = session
        self.clearMessage()
        self.position.clear()
        self.review.clear()
        if session:
            session.view_changed.connect(self._show_position)
            session.marks_changed.connect(self._show_review)
            session.seen_changed.connect(self._show_review)
            session.grew.connect(self._show_position)
            session.grew.connect(self._show_review)
            self._show_position()
            self._show_review()

    @property
    def _job(self) -> Job | None:
        return next((job for job in reversed(self._jobs.running) if job.label and not job.cancelled), None)

    def _show_job(self) -> None:
        job = self._job
        self.progress.setVisible(job is not None)
        self.cancel.setVisible(job is not None)
        if job is None:
            self._timer.stop()
            return
        self.progress.setFormat(f"{job.label} %p%")
        self.progress.setValue(round(job.share * 100))
        if not self._timer.isActive():
            self._timer.start()

    def _cancel(self) -> None:
        if job := self._job:
            job.cancel()
            self.say(f"Cancelled: {job.label}.")
            self._show_job()

    def _show_position(self) -> None:
        if self._session:
            recording, start_s = self._session.recording, self._session.view.start_s
            text = f"+{elapsed_text(start_s)} of {elapsed_text(recording.duration_s)}"
            self.position.setText(f"{place_text(recording, start_s)}   {text}  ")
            # A size that only grows spares the window a new layout at every page.
            self.position.setFixedSize(self.position.minimumSize().expandedTo(self.position.sizeHint()))

    def _show_review(self) -> None:
        if session := self._session:
            percent = int(100 * total_s(session.reviewed_spans) / session.recording.recorded_s + 1e-4)
            blind = " (blind)" if session.review.blind else ""
            seen_s = total_s(subtracted(session.seen.spans, session.recording.gaps))
            seen = f"{int(100 * seen_s / session.recording.recorded_s + 1e-4)}% seen, " if percent < 100 else ""
            self.review.setText(f"{seen}{percent}% reviewed   Rater: {session.review.rater[:30]}{blind} ")
