"""Learning during a review, retraining a detector, the models that come of it, and templates picked by hand."""

from reviewer.errors import ReviewerError
from reviewer.gui.learning.learner import Learner
from reviewer.gui.shell.context import Action, Context


def _retrain(context: Context) -> None:
    from reviewer.gui.learning.retrain_dialog import RetrainDialog

    RetrainDialog(context).open()


def _models(context: Context) -> None:
    from reviewer.gui.learning.models_dialog import ModelsDialog

    ModelsDialog(context.workspace).open()


def _make_template(context: Context) -> None:
    from reviewer.gui.learning.models_dialog import use_model
    from reviewer.learning.library import keep
    from reviewer.learning.own_template import with_own_template

    session, mark = context.session, context.session.current
    span = session.selected_span or (mark.span if mark and session.is_on_page(mark) else None)
    if span is None:
        raise ReviewerError("select a mark, or drag over a few complexes, to make a template from")
    model, review = session.detectors.model("template"), session.review.seen_by()
    context.jobs.start(
        "Making a template",
        lambda _progress: with_own_template(model, review, span),
        lambda made: use_model(session, "template", keep(made)),
    )


def attach(context: Context) -> None:
    context.part(Learner)


ACTIONS = (
    Action("train.more", "Add more like those accepted", lambda c: c.part(Learner).take_offer(), ("Y",)),
    Action(
        "train.learn",
        "Learn while I review",
        lambda c: c.part(Learner).switch(),
        checked=lambda c: c.part(Learner).is_on,
    ),
    Action("train.retrain", "Retrain…", _retrain, ("Ctrl+T",)),
    Action("train.models", "Models…", _models),
    Action("train.template", "Make a template from the selection", _make_template),
)
