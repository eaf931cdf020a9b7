"""The periods that the window shades, which are those of the report."""

from collections.abc import Sequence
from contextlib import suppress

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.report.periods import Condition, Noted, conditions_of, noted_in
from reviewer.spans import Span


class Periods:
    def __init__(self, context: Context) -> None:
        self._session = context.session
        self._annotations: object = None
        self._marks: object = None
        self._recording: object = None
        self._noted: list[Noted] = []
        self._conditions: tuple[Condition, ...] = ()

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """Worked out anew only when the marks, the annotations or the recording have changed."""
        session = self._session
        if self._annotations is not session.annotations:
            self._annotations, self._marks = session.annotations, None
            # A file with too many annotations to list still has to be shown.
            with suppress(ReviewerError):
                self._noted = noted_in(session.annotations)
        if self._marks is not session.marks or self._recording is not session.recording:
            self._marks, self._recording = session.marks, session.recording
            self._conditions = conditions_of(session.recording, session.marks.marks, self._noted)
        return self._conditions


def periods_in(conditions: Sequence[Condition], window: Span) -> list[tuple[str, Span]]:
    """Each with its kind, the longest first, so that a shorter one within it is drawn on top."""
    periods = [(each.kind, span) for each in conditions for span in each.periods if span.overlap_s(window)]
    return sorted(periods, key=lambda period: -period[1].duration_s)
