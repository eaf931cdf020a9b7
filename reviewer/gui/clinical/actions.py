"""Recording what the patient did during an event, and entering a diary."""

from functools import partial

from reviewer.gui.queue.targets import one_mark
from reviewer.gui.shell.context import Action, Context
from reviewer.review import edits
from reviewer.review.clinical import SIGNS, TESTS, signs_text, toggled

_MENU = "What the patient did > "


def _signs(context: Context) -> tuple[str, ...]:
    return mark.signs if (mark := context.session.mark_on_page) else ()


def _change(sign: str | None, context: Context) -> None:
    """None takes the results of any test away."""
    session = context.session
    mark = one_mark(context)
    signs = toggled(mark.signs, sign) if sign else set(mark.signs) - set(TESTS)
    session.apply(edits.set_signs(session.review, mark, signs))
    context.say(f"The patient: {signs_text(_signs(context)) or 'not tested'}.")


def _open_diary(context: Context) -> None:
    from reviewer.gui.clinical.diary_dialog import DiaryDialog

    DiaryDialog(context.widget, context.session).open()


def _sign_action(number: int, sign: str) -> Action:
    return Action(
        f"signs.{sign}",
        _MENU + sign.capitalize(),
        partial(_change, sign),
        (f"Ctrl+{number}",),
        checked=lambda context: sign in _signs(context),
    )


ACTIONS = (
    Action(
        "signs.untested",
        _MENU + "Not tested",
        partial(_change, None),
        ("Ctrl+0",),
        checked=lambda c: not set(_signs(c)) & set(TESTS),
    ),
    *(_sign_action(number, sign) for number, sign in enumerate(SIGNS, 1)),
    Action("signs.diary", "Diary…", _open_diary, ("Ctrl+Shift+D",)),
)
