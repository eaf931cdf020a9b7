"""Write the absence report of one recording, or of several with their course over the dates."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain, progress_line
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.report.request import Request
from reviewer.report.settings import SEIZURE_S
from reviewer.report.writing import write_report
from reviewer.review.review import finished_review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="ending in .pdf, .html or .csv")
    parser.add_argument("--rater", metavar="NAME", help="whose decisions (default: the consensus, or the only rater)")
    parser.add_argument("--same-patient", action="store_true", help="they are one patient's, whatever the files say")
    own = parser.add_argument_group("for this report only", "By default, what the window has kept with the review.")
    own.add_argument("--seizure-s", type=float, metavar="S", help=f"the shortest seizure (at first {SEIZURE_S:g} s)")
    own.add_argument("--text", help="the reader's comment")
    own.add_argument(
        "--medication",
        action="append",
        metavar="NOTE",
        help="such as '2024-03-01 ethosuximide 500 mg'; may be repeated",
    )
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    medication = None if arguments.medication is None else "\n".join(arguments.medication)
    request = Request(arguments.seizure_s, arguments.text, medication, arguments.same_patient)
    paths = {path.resolve(): path for path in find_recordings(arguments.paths)}.values()
    # One refusal stops it all: a report that lacks a recording would mislead.
    with ExitStack() as stack, progress_line("Reporting") as progress:
        recordings = [stack.enter_context(open_recording(path, layout=layout_from(arguments))) for path in paths]
        reviews = [finished_review(recording, arguments.rater) for recording in recordings]
        notices = write_report(reviews, arguments.out, request, progress)
    for notice in notices:
        complain(notice)
    print(arguments.out)
    return 0
