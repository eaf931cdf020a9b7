"""Measure how well raters agree on seizures, over the time that both have covered."""

import argparse
import json
from pathlib import Path

from reviewer.cli.opening import recordings_in
from reviewer.cli.terminal import complain, for_each_file
from reviewer.errors import ReviewerError
from reviewer.learning.agreement import Agreement, agreements, pooled
from reviewer.recording.opening import open_recording
from reviewer.review.raters.consensus import carry_over, open_disputes
from reviewer.review.records import CONSENSUS
from reviewer.review.review import Review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--json", action="store_true", help="print JSON for other programs")
    parser.add_argument("--consensus", action="store_true", help="also store the agreed events as the consensus")


def run(arguments: argparse.Namespace) -> int:
    found: dict[Path, list[Agreement]] = {}
    disputes: dict[Path, int] = {}

    def measure(path: Path) -> None:
        with open_recording(path) as recording:
            review = Review(recording, CONSENSUS)
            if len(set(review.raters) - {CONSENSUS}) < 2:
                complain(f"{path}: left out, as it has fewer than two raters")
                return
            if arguments.consensus:
                review.apply(carry_over(review))
            found[path], disputes[path] = agreements(review), len(open_disputes(review.contents))

    paths, status = recordings_in(arguments.paths)
    status |= for_each_file(paths, measure)
    if not found:
        raise ReviewerError("agreement needs a recording that two raters have reviewed")
    totals = pooled(pair for pairs in found.values() for pair in pairs)
    if arguments.json:
        files = [
            {"file": str(path), "unsettled": disputes[path], "pairs": [pair.measures() for pair in pairs]}
            for path, pairs in found.items()
        ]
        print(json.dumps({"pairs": [pair.measures() for pair in totals], "files": files}, indent=1))
        return status
    for pair in totals:
        print(" and ".join(pair.raters), *(f"  {name + ':':<28} {text}" for name, text in pair.lines()), sep="\n")
    print(*(f"{path}: {count} to settle" for path, count in disputes.items()), sep="\n")
    return status
