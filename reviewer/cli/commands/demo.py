"""Open the window on a simulated recording, with proposals ready to review."""

import argparse

from reviewer.cli.display import show_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """This command takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    return show_window(None, demo=True)
