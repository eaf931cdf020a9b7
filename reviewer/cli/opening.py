"""What commands that open recordings share: finding them, and the flags that describe a text recording."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from reviewer.cli.terminal import for_each_file
from reviewer.recording.opening import find_recordings
from reviewer.recording.readers.text.layout import TextLayout


def recordings_in(paths: Sequence[Path]) -> tuple[list[Path], int]:
    """The recordings found and the exit status so far. A path that holds none is reported and skipped."""
    found: list[Path] = []
    status = for_each_file(paths, lambda path: found.extend(find_recordings([path])))
    return list(dict.fromkeys(found)), status


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("text recordings", "What the table does not state. The answer is remembered.")
    group.add_argument("--sfreq", type=float, metavar="HZ", help="samples a second")
    group.add_argument("--unit", help="nV, uV, mV or V")
    group.add_argument(
        "--channels",
        metavar="NAMES",
        help="names in column order, such as time,Fp1,F7,-,T3, where - leaves a column out",
    )
    parser.add_argument(
        "--code-page",
        metavar="NAME",
        help="of labels and notes that are not Unicode, such as cp1251 or gbk, or auto; it is remembered",
    )


def layout_from(arguments: argparse.Namespace) -> TextLayout | None:
    """The layout that the flags describe; None when no flag was given."""
    names = None if arguments.channels is None else tuple(name.strip() for name in arguments.channels.split(","))
    layout = TextLayout(arguments.sfreq, arguments.unit, names, arguments.code_page)
    return None if layout == TextLayout() else layout
