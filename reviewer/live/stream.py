"""What the recorder needs of a stream, be it a device's or the demo's."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Protocol

from reviewer.arrays import Floats


class StreamChannel(NamedTuple):
    """As the sender states it. Any field may be empty."""

    label: str = ""
    unit: str = ""
    type: str = ""


@dataclass(frozen=True)
class Description:
    sfreq: float
    channels: tuple[StreamChannel, ...]
    simulated: bool = False


class Notice(NamedTuple):
    """A sentence or two for the user."""

    text: str
    warns: bool = True


class Delivery(NamedTuple):
    """What has arrived since the last one, which may be nothing."""

    samples: Floats
    """One row a sample."""
    stamps_s: Floats
    """Each sample's time, on the sender's clock."""
    now_s: float
    """When they arrived, on a steady clock of this computer."""
    markers: tuple[tuple[float, str], ...] = ()
    """Each with its time on the clock of `stamps_s`."""
    notices: tuple[Notice, ...] = ()


class Stream(Protocol):
    description: Description
    start: datetime | None
    """The local time of the first sample, once that has come."""

    def pull(self) -> Delivery | None:
        """Waits for a moment at most. None when the stream is over for good."""

    def close(self) -> None: ...


Connect = Callable[[Callable[[], bool]], Stream]
"""Opens a stream. It gets a function that says whether to give up waiting, and then raises `Cancelled`."""
