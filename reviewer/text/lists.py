"""Lists within a message."""

from collections.abc import Sequence


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first `most` names and a count of the rest, for a one-line message."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest} more" if rest > 0 else "")
