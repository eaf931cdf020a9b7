"""The flags that describe a text recording, for every command that opens recordings."""

import argparse

from reviewer.recording.text_layout import TextLayout


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("text recordings", "What the table does not state. The answer is remembered.")
    group.add_argument("--sfreq", type=float, metavar="HZ", help="samples a second")
    group.add_argument("--unit", help="nV, uV, mV or V")
    group.add_argument(
        "--channels",
        metavar="NAMES",
        help="names in column order, such as time,Fp1,F7,-,T3, where - leaves a column out",
    )


def layout_from(arguments: argparse.Namespace) -> TextLayout | None:
    """None when no flag was given."""
    names = None if arguments.channels is None else tuple(name.strip() for name in arguments.channels.split(","))
    layout = TextLayout(arguments.sfreq, arguments.unit, names)
    return None if layout == TextLayout() else layout
