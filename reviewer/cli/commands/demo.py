"""Open the window on a simulated recording, with proposals ready to review."""

import argparse

from reviewer.cli.display import show_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--live", action="store_true", help="record a simulated stream, and watch it as it comes")


def run(arguments: argparse.Namespace) -> int:
    return show_window(None, action="record.demo" if arguments.live else "open.demo")
