"""Add the marks in a file to a recording's review, as accepted."""

import argparse
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.diary import diary_text, plan_diary
from reviewer.exchange.marks.importing import import_marks
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument(
        "marks",
        type=Path,
        metavar="MARKS",
        help="SzCORE or BIDS events, EDF+ annotations, MNE, TUH, a CHB-MIT or Siena list, or a spreadsheet's CSV; "
        "FILE again for the recording's own annotations",
    )
    parser.add_argument("--rater", metavar="NAME", help="whose marks these are (default: yours)")
    parser.add_argument("--complete", action="store_true", help="declare the whole recording reviewed")
    parser.add_argument("--diary", action="store_true", help="as events that the family reported, to be judged")
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file, layout=layout_from(arguments)) as recording:
        review = Review(recording, arguments.rater)
        if arguments.diary:
            return _import_diary(review, arguments.marks)
        imported = import_marks(review, arguments.marks, complete=arguments.complete)
    for notice in imported.notices:
        complain(f"{arguments.marks}: {notice}")
    if review.location.note:
        complain(review.location.note)
    print(f"{arguments.file}: {imported.summary}{'; declared reviewed' if arguments.complete else ''}")
    return 0


def _import_diary(review: Review, path: Path) -> int:
    text = diary_text(path, review.recording, review.rater)
    try:
        edit = plan_diary(text, review.recording)
    except ReviewerError as error:
        raise FileError(path, str(error)) from error
    print(f"{review.recording.path}: {len(review.apply(edit))} reported events added")
    return 0
