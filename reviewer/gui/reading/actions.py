"""Tracks what the page has shown, offers it for declaring, and asks before unseen time is declared."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer

from reviewer.clock import duration_text
from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.explanation import span_text
from reviewer.gui.shell.state.seen import LEAST_LOOK_S
from reviewer.gui.shell.widgets import ask
from reviewer.gui.traces.panel import TracePanel
from reviewer.review import edits
from reviewer.review.records import Edit, State
from reviewer.spans import Span, subtracted, total_s

_OFFER = "reading"
_NEGLIGIBLE_S = 0.05


class _Tracker(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._context, self._session, self._traces = context, context.session, context.part(TracePanel)
        self._has_offered = False
        self._again = QTimer(self, singleShot=True, interval=round(1200 * LEAST_LOOK_S))
        self._again.timeout.connect(self._look_again)
        self._traces.page_drawn.connect(self._look)
        self._page: Span | None = None

    def _look(self) -> None:
        session = self._session
        self._page = session.view.window.clipped(session.recording.span) if self._traces.page.lines else None
        self._look_again()

    def _look_again(self) -> None:
        session = self._session
        if session.seen.show(self._page, time.monotonic()):
            session.seen_changed.emit()
            self._offer()
        if session.seen.is_waiting and not self._again.isActive():
            self._again.start()

    def _offer(self) -> None:
        session = self._session
        is_short = session.recording.recorded_s <= session.view.page_s
        if (
            not (self._has_offered or is_short or session.has_grown or unread(session))
            and session.review.unreviewed_spans
        ):
            self._has_offered = True
            choices = {"Declare it reviewed": partial(self._context.trigger, "reviewed.all")}
            self._context.banners.show_message(_OFFER, "The whole recording has been on your screen.", choices=choices)


def unread(session: Session, within: Span | None = None) -> list[Span]:
    """The recorded time that is neither declared reviewed nor has been on the screen."""
    recorded = [each.clipped(within) for each in session.recording.segments] if within else session.recording.segments
    rest = subtracted(recorded, [*session.reviewed_spans, *session.seen.spans])
    return [span for span in rest if span.duration_s > _NEGLIGIBLE_S]


def _declare(context: Context, spans: Sequence[Span]) -> None:
    session = context.session
    if not spans:
        raise ReviewerError("nothing has been on the screen yet; only pages of up to 30 s count")
    session.apply(
        Edit(
            "Declare reviewed",
            tuple(each for span in spans for each in edits.declare_reviewed(session.review, span).put),
        )
    )
    near = {mark.id for span in spans for mark in session.marks.index.touching(span) if mark.state is State.UNDECIDED}
    what = span_text(session.recording, spans[0]) if len(spans) == 1 else duration_text(total_s(spans))
    context.banners.dismiss(_OFFER)
    context.say(f"Reviewed: {what}.{f' {len(near)} undecided in it.' * bool(near)}")


def _seen_of(session: Session, within: Span) -> list[Span]:
    return [span.clipped(within) for span in session.seen.spans if span.overlap_s(within) > _NEGLIGIBLE_S]


def _declare_or_ask(whole: bool, context: Context) -> None:
    session = context.session
    span = (session.recording.span if whole else session.span_on_page or session.view.window).clipped(
        session.recording.span
    )
    # What is on the screen now needs no question, however long the page is.
    unseen_s = total_s(subtracted(unread(session, span), [session.view.window]))
    if unseen_s <= _NEGLIGIBLE_S:
        _declare(context, [span])
        return

    def declaring(spans: Sequence[Span]) -> Callable[[], None]:
        return lambda: context.perform(lambda _: _declare(context, spans))

    seen = _seen_of(session, span)
    choices = {f"Declare the {duration_text(total_s(seen))} seen": declaring(seen)} if seen else {}
    text = (
        f"{duration_text(unseen_s)} of this has not been on your screen. "
        "Reports and training take reviewed time without a mark as free of seizures."
    )
    ask(context.widget, "Declare unseen time?", text, {**choices, "Declare all of it": declaring([span])})


def _withdraw(context: Context) -> None:
    session = context.session
    session.apply(edits.withdraw_reviewed(session.review, session.span_on_page or session.view.window))


def _go_to_unread(context: Context) -> None:
    session = context.session
    rest = subtracted(unread(session), [session.view.window])
    if not (rest := [span for span in rest if span.duration_s > _NEGLIGIBLE_S]):
        context.say("Nothing else is unread.")
        return
    with session.changing_view() as view:
        view.go_to(next((span for span in rest if span.start_s >= view.start_s), rest[0]).start_s)
    context.say(f"Unread: {duration_text(total_s(rest))}.")


def attach(context: Context) -> None:
    context.part(_Tracker)


ACTIONS = (
    Action("jump.unread", "Next unread stretch", _go_to_unread, ("Ctrl+U",), repeats=True),
    Action("reviewed.page", "Declare the selection or page reviewed", partial(_declare_or_ask, False), ("V",)),
    Action(
        "reviewed.seen",
        "Declare what has been on the screen reviewed",
        lambda c: _declare(c, _seen_of(c.session, c.session.recording.span)),
        ("Ctrl+Shift+V",),
    ),
    Action("reviewed.all", "Declare the whole recording reviewed", partial(_declare_or_ask, True), ("Shift+V",)),
    Action("reviewed.withdraw", "Declare the selection or page not reviewed", _withdraw),
)
