"""Add more marks like those that were accepted to a recording's queue."""

import argparse
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain, progress_line
from reviewer.errors import FileError
from reviewer.learning import offers
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument("--rater", metavar="NAME", help="whose decisions to learn from (default: yours)")
    parser.add_argument("--dry-run", action="store_true", help="list what would be added, and leave the review alone")
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with (
        open_recording(arguments.file, layout=layout_from(arguments)) as recording,
        progress_line("Searching") as progress,
    ):
        review = Review(recording, arguments.rater)
        undecided = [mark.span for mark in review.marks_in_state(State.UNDECIDED)]
        findings = offers.search(offers.lesson_of(review), undecided, progress=progress)
        if findings.model is None:
            raise FileError(arguments.file, f"{review.rater} has decided no mark with a repeating cycle to learn from")
        review.refresh()
        events = offers.unmarked(findings.events, review.mark_list)
        if events and not arguments.dry_run:
            review.apply(offers.propose_more(review, findings.model, events))
            review.back_up()
    if review.location.note:
        complain(review.location.note)
    added = ", added to the queue" if events and not arguments.dry_run else ""
    print(f"{arguments.file}: {offers.offer_text(len(events))}{added}")
    for event in events:
        print(f"  {event.span.start_s:.1f} to {event.span.stop_s:.1f} s, {event.kind}")
    if lookalikes := offers.lookalike_marks(findings, review.mark_list):
        print("Undecided, and like those you rejected:")
        for mark in lookalikes:
            print(f"  {mark.span.start_s:.1f} to {mark.span.stop_s:.1f} s, {mark.id}")
    return 0
