"""List a recording's marks, or decide and correct them as the window does."""

import argparse
from collections.abc import Callable
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.cells import as_text
from reviewer.kinds import ABSENCE, NOTE
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.clinical import SIGNS, signs_text
from reviewer.review.handover import take_up
from reviewer.review.history import Step, step_text
from reviewer.review.marks import Mark
from reviewer.review.notices import cautions
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.scripting import OpenReview

_Work = Callable[[OpenReview, argparse.Namespace], object]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--rater", metavar="NAME", help="whose review (default: the name that the window uses)")
    add_layout_arguments(parser)
    actions = parser.add_subparsers(required=True, metavar="ACTION", title="actions; a MARK is its id from list")

    def action(name: str, summary: str, work: _Work, *arguments: str) -> argparse.ArgumentParser:
        each = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        each.set_defaults(work=work)
        for argument in arguments:
            kind = float if argument in ("start", "stop", "at") else str
            count = {"marks": "+", "mark": 1}.get(argument)
            each.add_argument(argument, type=kind, nargs=count, metavar=argument.upper().replace("MARKS", "MARK"))  # type: ignore[arg-type]
        return each

    action("list", "one tab-separated line a mark", lambda review, _: _print(review))
    deciding = action("decide", "accept, reject or reopen marks", lambda r, a: r.decide(a.state, *_marks(r, a.marks)))
    deciding.add_argument("state", choices=[state.value for state in State])
    deciding.add_argument("marks", nargs="+", metavar="MARK")
    adding = action(
        "add",
        "an accepted mark, in seconds",
        lambda r, a: r.add(a.start, a.stop, kind=a.type, note=a.note),
        "start",
        "stop",
    )
    adding.add_argument("--type", default=ABSENCE, help=f"'{NOTE}' makes a free-text note, which is no seizure")
    adding.add_argument("--note", default="", metavar="TEXT")
    action("move", "new edges", lambda r, a: r.move(_marks(r, a.mark)[0], a.start, a.stop), "mark", "start", "stop")
    action("retype", "change the type", lambda r, a: r.retype(a.type, *_marks(r, a.marks)), "type", "marks")
    action("note", "write the note", lambda r, a: r.write_note(_marks(r, a.mark)[0], a.text), "mark", "text")
    signing = action("signs", "what the patient did", lambda r, a: r.set_signs(_marks(r, a.mark)[0], *a.signs), "mark")
    signing.add_argument("signs", nargs="*", metavar="SIGN", help=signs_text(SIGNS))
    confirming = action("confirm", "take up these raters' result for confirmation", _confirm)
    confirming.add_argument("screeners", nargs="*", metavar="RATER", help="none ends the confirming")
    action(
        "agree",
        "decide as the screener did",
        lambda r, a: a.stored.apply(edits.agree(a.stored, _marks(r, a.marks))),
        "marks",
    )
    action("split", "in two, at a time", lambda r, a: r.split(_marks(r, a.mark)[0], a.at), "mark", "at")
    action("merge", "into one", lambda r, a: r.merge(*_marks(r, a.marks)), "marks")
    action("remove", "delete drawn marks, reset proposed ones", lambda r, a: r.remove(*_marks(r, a.marks)), "marks")
    for name, reviewed in (("reviewed", True), ("unreviewed", False)):
        declaring = action(name, f"declare a span, or all, {name}", _declare)
        declaring.add_argument("start", type=float, nargs="?", default=0.0, metavar="START")
        declaring.add_argument("stop", type=float, nargs="?", metavar="STOP")
        declaring.set_defaults(reviewed=reviewed)
    channel = action("channel", "correct a channel", _correct)
    channel.add_argument("channel", metavar="CHANNEL", help="its label, or its number from 1")
    for flag in ("electrode", "reference", "type", "unit"):
        channel.add_argument(f"--{flag}", dest=f"new_{flag}", metavar=flag.upper())
    channel.add_argument("--bad", action=argparse.BooleanOptionalAction)
    action("undo", "take back the last edit", lambda _, a: _tell(a.stored.undo(), undone=True))
    action("redo", "make it again", lambda _, a: _tell(a.stored.redo(), undone=False))


def run(arguments: argparse.Namespace) -> int:
    stored = arguments.stored = Review(open_recording(arguments.file, layout=layout_from(arguments)), arguments.rater)
    for caution in cautions(stored):
        complain(caution)
    with OpenReview(stored) as review:
        try:
            arguments.work(review, arguments)
        except FileError:
            raise
        except ReviewerError as error:
            raise FileError(arguments.file, str(error)) from error
    return 0


def _print(review: OpenReview) -> None:
    print("id\tstart_s\tstop_s\tstate\ttype\tscore\tdetectors\tnote")
    for mark in review.marks:
        score = "n/a" if mark.score is None else f"{mark.score:.3f}"
        cells = (mark.id, *mark.span, mark.state, mark.kind, score, ",".join(mark.detectors), mark.note)
        print("\t".join(as_text(" ".join(str(cell).split())) for cell in cells))


def _marks(review: OpenReview, ids: list[str]) -> list[Mark]:
    by_id = {mark.id: mark for mark in review.marks}
    if unknown := [mark_id for mark_id in ids if mark_id not in by_id]:
        raise ReviewerError(f"no mark has the id {unknown[0]}; 'list' shows the ids")
    return [by_id[mark_id] for mark_id in ids]


def _confirm(_review: OpenReview, arguments: argparse.Namespace) -> None:
    arguments.stored.apply(take_up(arguments.stored, arguments.screeners))


def _declare(review: OpenReview, arguments: argparse.Namespace) -> None:
    review.declare_reviewed(arguments.start, arguments.stop, reviewed=arguments.reviewed)


def _correct(review: OpenReview, arguments: argparse.Namespace) -> None:
    name = arguments.channel
    indices = [index for index, channel in enumerate(review.recording.channels) if channel.label == name]
    if len(indices) != 1 and not name.isdecimal():
        raise ReviewerError(f"{len(indices)} channels are labelled '{name}'; give its number")
    review.correct_channel(
        indices[0] if len(indices) == 1 else int(name) - 1,
        electrode=arguments.new_electrode,
        reference=arguments.new_reference,
        kind=arguments.new_type,
        unit=arguments.new_unit,
        bad=arguments.bad,
    )


def _tell(step: Step | None, *, undone: bool) -> None:
    if step is None:
        raise ReviewerError(f"there is nothing to {'undo' if undone else 'redo'}")
    if not step.is_whole:
        complain(step_text(step, undone=undone))
