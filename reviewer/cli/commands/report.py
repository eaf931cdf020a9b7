"""Write the absence report of one recording, or of several with their course over the dates."""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain, progress_line
from reviewer.errors import FileError
from reviewer.files import atomic_path
from reviewer.preferences import Preferences
from reviewer.progress import Progress
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.report.letterhead import kept_letterhead
from reviewer.report.request import Request
from reviewer.report.settings import SECTIONS, SEIZURE_S
from reviewer.report.writing import checked_ending, sign_report, signing_of, write_report
from reviewer.review.review import Review, finished_review

_TEXTS = {"indication": "Indication", **SECTIONS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="ending in .pdf, .html or .csv")
    parser.add_argument("--rater", metavar="NAME", help="whose decisions (default: the consensus, or the only rater)")
    parser.add_argument("--same-patient", action="store_true", help="they are one patient's, whatever the files say")
    parser.add_argument("--hide-patient", action="store_true", help="leave out the patient's details and file names")
    parser.add_argument("--sign", metavar="NAME", help="sign one recording's PDF, and also keep it beside the review")
    own = parser.add_argument_group("for this report only", "By default, what the window has kept with the review.")
    own.add_argument("--seizure-s", type=float, metavar="S", help=f"the shortest seizure (at first {SEIZURE_S:g} s)")
    own.add_argument("--text", help="the reader's comment")
    for name, title in _TEXTS.items():
        own.add_argument(f"--{name}", metavar="TEXT", help=f"the section '{title}'")
    own.add_argument(
        "--medication",
        action="append",
        metavar="NOTE",
        help="such as '2024-03-01 ethosuximide 500 mg'; may be repeated",
    )
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    medication = None if arguments.medication is None else "\n".join(arguments.medication)
    request = Request(
        arguments.seizure_s,
        arguments.text,
        medication,
        arguments.same_patient,
        texts={name: text for name in _TEXTS if (text := getattr(arguments, name)) is not None},
        hides_patient=arguments.hide_patient,
        letterhead=kept_letterhead(Preferences()),
    )
    paths = {path.resolve(): path for path in find_recordings(arguments.paths)}.values()
    # One refusal stops it all: a report that lacks a recording would mislead.
    with ExitStack() as stack, progress_line("Reporting") as progress:
        recordings = [stack.enter_context(open_recording(path, layout=layout_from(arguments))) for path in paths]
        reviews = [finished_review(recording, arguments.rater) for recording in recordings]
        if arguments.sign is None:
            notices = write_report(reviews, arguments.out, request, progress)
        else:
            notices = _sign(reviews, arguments.out, request, arguments.sign, progress)
    for notice in notices:
        complain(notice)
    print(arguments.out)
    return 0


def _sign(reviews: list[Review], target: Path, request: Request, name: str, progress: Progress) -> list[str]:
    if checked_ending(target, reviews) != ".pdf" or len(reviews) > 1:
        raise FileError(target, "--sign needs one recording or study, and a name that ends in .pdf")
    signing, kept = signing_of(reviews[0], name, hides_patient=request.hides_patient)
    # Opened first, so that nothing is signed if the folder cannot be written to.
    with atomic_path(target) as draft, draft.open("wb") as file:
        notices = sign_report(
            reviews, reviews[0], kept, replace(request, reader=signing.name, signing=signing), progress
        )
        file.write(kept.read_bytes())
    return [*notices, f"The signed report is kept as {kept}."]
