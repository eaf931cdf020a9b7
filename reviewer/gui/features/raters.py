"""Several raters: who is deciding, blind mode, agreement, a consensus, and reviews from other machines."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.features.triage import show_first_undecided
from reviewer.gui.panels.disputes import Disputes
from reviewer.gui.state.queue import BY_TIME, Subset
from reviewer.gui.state.worklist import Worklist
from reviewer.gui.widgets import pick_file
from reviewer.review.consensus import carry_over
from reviewer.review.location import SUFFIX
from reviewer.review.merging import Merge, plan_merge
from reviewer.review.raters import checked_name, local_rater
from reviewer.review.records import CONSENSUS, State

if TYPE_CHECKING:
    from reviewer.gui.window import Window

_BANNER = "raters"
_MOST_BUTTONS = 3


def _look_as(window: "Window", rater: str) -> None:
    """For this recording only."""
    window.workspace.details.save_note()
    session = window.session
    session.review.rater, session.review.blind = rater, window.preferences.get("blind", False)
    session.queue.subset, session.queue.order = None, BY_TIME
    session.review_changed()
    _explain(window)


def _explain(window: "Window") -> None:
    """Marks that others decided show as undecided, which must never look like lost work."""
    review, own_name = window.session.review, local_rater()
    window.banners.dismiss(_BANNER)
    if review.rater != own_name:
        text = f"In this recording you are deciding as {review.rater}."
        if review.rater == CONSENSUS:
            text += " Exports, reports and training use the consensus, so settle every disagreement."
        window.banners.show_message(
            _BANNER, text, choices={f"Back to {own_name[:30]}": partial(_look_as, window, own_name)}
        )
    elif review.raters and review.rater not in review.raters:
        text = (
            f"{', '.join(review.raters)} reviewed this recording; you, {review.rater}, have decided nothing in it yet."
        )
        text += (
            " Their work is kept, and blind mode hides it." if review.blind else " Their work is kept apart from yours."
        )
        others = [] if review.blind else review.raters[:_MOST_BUTTONS]
        choices = {f"Continue as {name[:30]}": partial(_look_as, window, name) for name in others}
        window.banners.show_message(_BANNER, text, choices=choices)


def _withdraw_explanation(window: "Window") -> None:
    """Once this rater has begun."""
    review = window.session.review
    if _BANNER in window.banners.texts and review.rater in review.raters and review.rater == local_rater():
        window.banners.dismiss(_BANNER)


def _ask_name(window: "Window") -> None:
    from reviewer.gui.dialogs.prompt import Prompt

    known = [name for name in window.session.review.raters if name != CONSENSUS] if window.has_recording else []
    question = "Your decisions are kept under this name, apart from other raters'."
    Prompt(window, "Rater", question, partial(_set_name, window), local_rater(), known).open()


def _set_name(window: "Window", name: str) -> None:
    name = checked_name(name)
    if name.casefold() == CONSENSUS:
        raise ReviewerError(f"'{CONSENSUS}' is the name for settled disagreements; choose another")
    window.preferences.set(rater=name)
    if window.has_recording:
        _look_as(window, name)
    Worklist.of(window).follow_rater()
    window.say(f"You are now {name}.")


def _is_blind(window: "Window") -> bool:
    return window.preferences.get("blind", False)


def _toggle_blind(window: "Window") -> None:
    window.preferences.set(blind=not _is_blind(window))
    if window.has_recording:
        window.banners.dismiss("merge")
        _look_as(window, local_rater() if _is_blind(window) else window.session.review.rater)
    Worklist.of(window).follow_rater()
    window.say(f"Other raters' decisions are {'hidden' if _is_blind(window) else 'shown'}.")


def _check_comparable(window: "Window") -> None:
    review = window.session.review
    if review.blind:
        raise ReviewerError("this would show other raters' decisions; turn blind mode off first")
    if len(set(review.raters) - {CONSENSUS}) < 2:
        raise ReviewerError(
            "this needs the decisions of two raters; another machine's can be merged from the Raters menu"
        )


def _show_agreement(window: "Window") -> None:
    from reviewer.gui.dialogs.agreement import AgreementDialog

    _check_comparable(window)
    AgreementDialog(window, window.session.review, partial(_settle, window)).open()


def _settle(window: "Window") -> None:
    _check_comparable(window)
    session, panel = window.session, window.workspace.queue
    _look_as(window, CONSENSUS)
    carried = session.apply(carry_over(session.review))
    _list_only(window, window.workspace.part(Disputes).subset)
    waiting = sum(mark.state is State.UNDECIDED for mark in panel.table.items)
    agreed = sum(mark.state is not State.UNDECIDED for mark in carried)
    window.say(f"Agreed and carried over: {agreed}. To settle: {waiting}.")


def _list_only(window: "Window", subset: Subset) -> None:
    window.workspace.queue.state_filter.setCurrentIndex(0)
    window.workspace.queue.search.clear()
    with window.session.changing_queue() as queue:
        queue.subset = subset
    show_first_undecided(window)


def _choose_review(window: "Window") -> None:
    folder = window.session.recording.path.parent
    if path := pick_file(window, "Merge another review", folder, f"Reviews (*{SUFFIX})"):
        _merge(window, path)


def _merge(window: "Window", path: Path) -> None:
    session = window.session
    review = session.review.seen_by()

    def finish(merge: Merge) -> None:
        if session.review.contents is not review.contents:
            # The plan would overwrite what was decided while the other file was being read.
            _merge(window, path)
            return
        session.apply(merge.edit)
        _explain(window)
        _report(window, path, merge)

    window.jobs.start("Merging", lambda _progress: plan_merge(review, path), finish)


def _report(window: "Window", path: Path, merge: Merge) -> None:
    review = window.session.review
    # Even the number of another rater's marks would tell a blind rater something.
    text = f"Merged {path.name}." if review.blind else f"Merged {path.name}: {merge.summary}."
    own = {kept.id for kept in merge.conflicts if kept.rater == review.rater}
    subset = Subset("Merge conflicts", lambda mark: mark.id in own)
    choices = {"Show my conflicts": partial(_list_only, window, subset)} if own else {}
    window.banners.show_message("merge", " ".join((text, *merge.notices)), alarm=bool(merge.conflicts), choices=choices)


def attach(window: "Window") -> None:
    if _is_blind(window):
        window.session.review.blind = True
        window.session.review_changed()
    window.workspace.part(Disputes)
    window.session.edited.connect(partial(_withdraw_explanation, window))
    _explain(window)


ACTIONS = (
    Action("rater", "Rater's name…", _ask_name, needs_recording=False),
    Action("rater", "Blind to other raters", _toggle_blind, needs_recording=False, checked=_is_blind),
    Action("rater", "Merge another review…", _choose_review),
    Action("agreement", "Agreement…", _show_agreement),
    Action("agreement", "Settle disagreements", _settle, ("J",)),
)
