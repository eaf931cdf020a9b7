"""The shells of Windows leave `*` and `?` for the program to expand."""

import argparse
import glob
from pathlib import Path


def expand_wildcards(arguments: argparse.Namespace) -> None:
    """Expands each argument that takes several paths. A pattern that fits nothing stays, and is refused by name."""
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(arguments, name, [path for pattern in value for path in _matches(pattern) or [pattern]])


def _matches(pattern: Path) -> list[Path]:
    # Brackets are ordinary letters there, and the ? of a drive such as \\?\C: is no wildcard.
    below = str(pattern).removeprefix(pattern.anchor)
    if not {"*", "?"} & set(below):
        return []
    return sorted(map(Path, glob.glob(pattern.anchor + below.replace("[", "[[]"))))  # noqa: PTH207
