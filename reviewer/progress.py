"""How long work reports itself and is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the finished share, 0 to 1. It cancels the work by raising `Cancelled`."""


class Cancelled(Exception):
    """The user stopped the work."""


def no_progress(_share: float) -> None:
    """For callers that do not watch."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of step `index` out of `count` equal steps."""
    return lambda share: progress((index + share) / count)
