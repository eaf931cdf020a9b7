"""What a report is made of. The PDF and the HTML lay out the same blocks, and word nothing themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

INK, FAINT, RULE, PANEL = "#16181d", "#5c626b", "#d5d9df", "#f2f4f7"
ACCENT, ALARM, ALARM_PANEL = "#0b5a8e", "#a83e00", "#fdf1e7"


@dataclass(frozen=True)
class Title:
    """A title, which starts a new page."""

    text: str
    subtitle: str
    patient: str
    """Printed at the top of each further page, up to the next title."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    faint: bool = False


@dataclass(frozen=True)
class Notice:
    """A warning that the reader must see before believing any number."""

    title: str
    text: str


class KeyNumber(NamedTuple):
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class KeyNumbers:
    numbers: Sequence[KeyNumber]


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]
    """A short label, and text of any length."""


class Column(NamedTuple):
    title: str
    width: float
    """The column's width relative to the others."""
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str


@dataclass(frozen=True)
class Plate:
    """A picture with a page of its own, turned on its side."""

    title: str
    picture: Picture


Block = Title | Heading | Paragraph | Notice | KeyNumbers | Facts | Table | Picture | Plate


class Letterhead(NamedTuple):
    text: str = ""
    logo: bytes = b""
    """A PNG, or nothing."""


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    """Printed on every page, so that a loose sheet still says how far to trust it."""
    imprint: str
    blocks: Sequence[Block]
    """The first is a title."""
    letterhead: Letterhead
