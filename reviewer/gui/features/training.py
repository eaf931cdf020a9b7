"""Retraining a detector, the models that come of it, and templates picked by hand."""

from typing import TYPE_CHECKING

from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _retrain(window: "Window") -> None:
    from reviewer.gui.dialogs.retrain import RetrainDialog

    RetrainDialog(window.workspace).open()


def _models(window: "Window") -> None:
    from reviewer.gui.dialogs.models import ModelsDialog

    ModelsDialog(window.workspace).open()


def _make_template(window: "Window") -> None:
    from reviewer.gui.dialogs.models import use_model
    from reviewer.learning.library import keep
    from reviewer.learning.own_template import with_own_template

    session, mark = window.session, window.session.current
    span = session.selected_span or (mark.span if mark and session.is_on_page(mark) else None)
    if span is None:
        raise ReviewerError("select a mark, or drag over a few complexes, to make a template from")
    model, review = session.detectors.model("template"), session.review.seen_by()
    window.jobs.start(
        "Making a template",
        lambda _progress: with_own_template(model, review, span),
        lambda made: use_model(session, "template", keep(made)),
    )


ACTIONS = (
    Action("train", "Retrain…", _retrain, ("Ctrl+T",)),
    Action("train", "Models…", _models),
    Action("train", "Make a template from the selection", _make_template),
)
