"""Add the decisions in review files from other machines to a recording's review."""

import argparse
from pathlib import Path

from reviewer.cli.terminal import complain, for_each_file
from reviewer.recording.opening import open_recording
from reviewer.review.notices import withdrawn_notice
from reviewer.review.raters.merging import plan_merge
from reviewer.review.review import Review
from reviewer.review.store.backups import SUFFIX


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument("reviews", nargs="+", type=Path, metavar="REVIEW", help=f"a {SUFFIX} file; it is only read")


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file) as recording:
        review = Review(recording)

        def merge(path: Path) -> None:
            review.refresh()
            planned = plan_merge(review, path)
            before = review.mark_list
            review.apply(planned.edit)
            print(f"{path}: {planned.summary}")
            for notice in filter(None, (*planned.notices, withdrawn_notice(before, review.mark_list))):
                complain(f"{path}: {notice}")
            for kept in planned.conflicts:
                complain(f"{path}: {kept.rater}, {kept.span.start_s:g} to {kept.span.stop_s:g} s: {kept.note}")

        status = for_each_file(arguments.reviews, merge)
        review.back_up()
    if review.location.note:
        complain(review.location.note)
    return status
