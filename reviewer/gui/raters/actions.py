"""Several raters: who is deciding, blind mode, agreement, a consensus, and reviews from other machines."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from reviewer.errors import ReviewerError
from reviewer.gui.files.opener import Opener
from reviewer.gui.queue.deciding import list_only
from reviewer.gui.raters.disputes import Disputes
from reviewer.gui.raters.handover import BANNER, begin_confirming, show_confirming
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.queue import BY_TIME, Subset
from reviewer.gui.shell.widgets import menu_text, pick_file
from reviewer.gui.worklist.folder import Worklist
from reviewer.review.handover import possible_screeners
from reviewer.review.rater_names import checked_name
from reviewer.review.raters.consensus import carry_over
from reviewer.review.raters.merging import Merge, plan_merge
from reviewer.review.records import CONSENSUS, State
from reviewer.review.store.backups import SUFFIX, backups_of
from reviewer.review.store.location import restore_backup

_MOST_BUTTONS = 3


def _look_as(context: Context, rater: str) -> None:
    """For this recording only."""
    context.workspace.settling.emit()
    session = context.session
    session.review.rater, session.review.blind = rater, context.preferences.get("blind", False)
    session.queue.subset, session.queue.order = None, BY_TIME
    session.review_changed()
    _explain(context)


def _explain(context: Context) -> None:
    """Marks that others decided show as undecided, which must never look like lost work."""
    review, own_name = context.session.review, context.rater
    context.banners.dismiss(BANNER)
    if review.rater != own_name:
        text = f"In this recording you are deciding as {review.rater}."
        if review.rater == CONSENSUS:
            text += " Exports, reports and training use the consensus, so settle every disagreement."
        context.banners.show_message(
            BANNER, text, choices={f"Back to {own_name[:30]}": partial(_look_as, context, own_name)}
        )
    elif context.session.marks.screeners:
        show_confirming(context)
    elif review.raters and review.rater not in review.raters:
        text = (
            f"{', '.join(review.raters)} reviewed this recording; you, {review.rater}, have decided nothing in it yet."
        )
        text += (
            " Their work is kept, and blind mode hides it." if review.blind else " Their work is kept apart from yours."
        )
        others = [] if review.blind else review.raters[:_MOST_BUTTONS]
        screeners = possible_screeners(review)[:2] if CONSENSUS not in review.raters else []
        choices = {
            f"Confirm {name[:30]}'s result": partial(context.perform, partial(begin_confirming, name))
            for name in screeners
        }
        choices |= {f"Continue as {name[:30]}": partial(_look_as, context, name) for name in others}
        context.banners.show_message(BANNER, text, choices=choices)


def _fill_confirming(context: Context, menu: QMenu) -> None:
    for name in possible_screeners(context.session.review):
        menu.addAction(menu_text(name)).triggered.connect(
            lambda _=False, name=name: context.perform(partial(begin_confirming, name))
        )
    if menu.isEmpty():
        menu.addAction("Nobody else has reviewed this").setEnabled(False)


def _withdraw_explanation(context: Context) -> None:
    """Takes the banner about other raters away once this rater has decided something."""
    review = context.session.review
    if (
        BANNER in context.banners.texts
        and not context.session.marks.screeners
        and review.rater == context.rater
        and review.rater in review.raters
    ):
        context.banners.dismiss(BANNER)


def _ask_name(context: Context) -> None:
    from reviewer.gui.shell.prompt import Prompt

    known = [name for name in context.session.review.raters if name != CONSENSUS] if context.has_recording else []
    question = "Your decisions are kept under this name, apart from other raters'."
    Prompt(context.widget, "Rater", question, partial(_set_name, context), context.rater, known).open()


def _set_name(context: Context, name: str) -> None:
    name = checked_name(name)
    if name.casefold() == CONSENSUS:
        raise ReviewerError(f"'{CONSENSUS}' is the name for settled disagreements; choose another")
    context.preferences.set(rater=name)
    if context.has_recording:
        _look_as(context, name)
    context.part(Worklist).follow_rater()
    context.say(f"You are now {name}.")


def _is_blind(context: Context) -> bool:
    return context.preferences.get("blind", False)


def _toggle_blind(context: Context) -> None:
    context.preferences.set(blind=not _is_blind(context))
    if context.has_recording:
        context.banners.dismiss("merge")
        _look_as(context, context.rater if _is_blind(context) else context.session.review.rater)
    context.part(Worklist).follow_rater()
    context.say(f"Other raters' decisions are {'hidden' if _is_blind(context) else 'shown'}.")


def _check_comparable(context: Context) -> None:
    review = context.session.review
    if review.blind:
        raise ReviewerError("this would show other raters' decisions; turn blind mode off first")
    if len(set(review.raters) - {CONSENSUS}) < 2:
        raise ReviewerError(
            "this needs the decisions of two raters; another machine's can be merged from the Raters menu"
        )


def _show_agreement(context: Context) -> None:
    from reviewer.gui.raters.agreement_dialog import AgreementDialog

    _check_comparable(context)
    AgreementDialog(context.widget, context.session.review, partial(_settle, context)).open()


def _settle(context: Context) -> None:
    _check_comparable(context)
    session = context.session
    _look_as(context, CONSENSUS)
    carried = session.apply(carry_over(session.review))
    list_only(context, context.part(Disputes).subset)
    waiting = len(session.queue.undecided)
    agreed = sum(mark.state is not State.UNDECIDED for mark in carried)
    context.say(f"Agreed and carried over: {agreed}. To settle: {waiting}.")


def _choose_review(context: Context) -> None:
    folder = context.session.recording.path.parent
    if path := pick_file(context.widget, "Merge another review", folder, f"Reviews (*{SUFFIX})"):
        _merge(context, path)


def _merge(context: Context, path: Path) -> None:
    session = context.session
    review = session.review.seen_by()

    def finish(merge: Merge) -> None:
        if session.review.contents is not review.contents:
            # The plan would overwrite what was decided while the other file was being read.
            _merge(context, path)
            return
        session.apply(merge.edit)
        _explain(context)
        _report(context, path, merge)

    context.jobs.start("Merging", lambda _progress: plan_merge(review, path), finish)


def _report(context: Context, path: Path, merge: Merge) -> None:
    review = context.session.review
    # Even the number of another rater's marks would tell a blind rater something.
    text = f"Merged {path.name}." if review.blind else f"Merged {path.name}: {merge.summary}."
    own = {kept.id for kept in merge.conflicts if kept.rater == review.rater}
    subset = Subset("Merge conflicts", lambda mark: mark.id in own)
    choices = {"Show my conflicts": partial(list_only, context, subset)} if own else {}
    context.banners.show_message(
        "merge", " ".join((text, *merge.notices)), alarm=bool(merge.conflicts), choices=choices
    )


def _restore_backup(context: Context) -> None:
    review = context.session.review
    if review.trail:
        _merge_other(context)
    else:
        restore_backup(review.location)
        context.part(Opener).open(review.recording.path)


def _merge_other(context: Context) -> None:
    if path := context.session.review.location.other_review:
        context.banners.dismiss("location")
        _merge(context, path)


def _tell_where(context: Context) -> None:
    """Says where the review is, unless it is simply beside the recording, and offers one that was left elsewhere."""
    review = context.session.review
    where, choices = review.location, {}
    if where.other_review in backups_of(where.identity, anywhere=True):
        choices["Restore it"] = partial(context.perform, _restore_backup)
    elif where.other_review:
        choices["Merge it"] = partial(context.perform, _merge_other)
    if where.note:
        context.banners.show_message("location", where.note, alarm=bool(choices), choices=choices)


def attach(context: Context) -> None:
    if _is_blind(context):
        context.session.review.blind = True
        context.session.review_changed()
    context.part(Disputes)
    context.session.edited.connect(partial(_withdraw_explanation, context))
    _explain(context)
    _tell_where(context)


ACTIONS = (
    Action("rater.name", "Rater's name…", _ask_name, needs_recording=False),
    Action("rater.blind", "Blind to other raters", _toggle_blind, needs_recording=False, checked=_is_blind),
    Action("rater.confirm", "Confirm the result of", fill=_fill_confirming),
    Action("rater.merge", "Merge another review…", _choose_review),
    Action("agreement.show", "Agreement…", _show_agreement),
    Action("agreement.settle", "Settle disagreements", _settle, ("J",)),
)
