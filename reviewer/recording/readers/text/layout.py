"""What a table of samples may leave unsaid, and the user's answer, which is remembered."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reviewer.documents import NewerFormatError, read_document, write_document
from reviewer.errors import FileError, ReviewerError
from reviewer.files import user_data_path
from reviewer.recording.channels import microvolts_per
from reviewer.recording.source import MAX_SFREQ
from reviewer.text.code_pages import code_page_named

MIN_TEXT_SFREQ = 20.0
"""Slower tables hold trends or band powers, not EEG."""

_KIND, _VERSION = "text layout", 1
_HEAD_BYTES = 2**16


@dataclass(frozen=True)
class TextLayout:
    """The user's rate, unit and names for a text recording. None leaves one to the file or an earlier answer."""

    sfreq: float | None = None
    unit: str | None = None
    channels: tuple[str, ...] | None = None
    """A name for each signal column, or for every column. `-` leaves one out, and `time` marks the clock."""
    code_page: str | None = None
    """Of labels and notes that are not Unicode, in a recording of any format: `cp1251`, say, or `auto`."""

    def __post_init__(self) -> None:
        if self.sfreq is not None and not MIN_TEXT_SFREQ <= self.sfreq <= MAX_SFREQ:
            raise ReviewerError(f"the rate must be {MIN_TEXT_SFREQ:g} to {MAX_SFREQ:g} Hz, not {self.sfreq:g}")
        if self.unit is not None and microvolts_per(self.unit) is None:
            raise ReviewerError(f"the unit must be nV, uV, mV or V, not '{self.unit}'")
        if self.channels is not None and not (self.channels and all(name.strip() for name in self.channels)):
            raise ReviewerError("a channel name is empty; write - for a column to leave out")
        if self.code_page is not None:
            code_page_named(self.code_page)

    def over(self, other: "TextLayout") -> "TextLayout":
        """This rate, unit and names, with what they leave open taken from `other`."""
        return TextLayout(self.sfreq or other.sfreq, self.unit or other.unit, self.channels or other.channels)


@dataclass(frozen=True)
class TextPreview:
    """The top of a text recording, shown when the user is asked for its rate, unit or names."""

    columns: tuple[str, ...]
    """A heading for every column; empty where the file has none."""
    rows: tuple[tuple[str, ...], ...]
    """The first rows of samples, as written, each as long as `columns`."""
    missing: tuple[str, ...]
    """Fields of `TextLayout` that the file does not state."""
    suggested: TextLayout
    """What is known, and a guess at the rest. It names every column. The rate is None without any evidence."""


class LayoutNeeded(FileError):
    """A text recording does not state its rate, unit or names. Open it again with a `TextLayout`."""

    def __init__(self, path: Path, cause: str, preview: TextPreview) -> None:
        super().__init__(path, cause)
        self.preview = preview
        self.args = (path, cause, preview)


def remembered_layout(path: Path) -> TextLayout:
    """The last answer for this file; an empty one when there is none or it is damaged."""
    try:
        stored = _stored_answer(path)
        return TextLayout(stored["sfreq"], stored["unit"], stored["channels"] and tuple(stored["channels"]))
    except NewerFormatError:
        raise
    except (ReviewerError, KeyError, TypeError, AttributeError):
        return TextLayout()


def finds_clock(path: Path) -> bool:
    """False for a table that was answered for before unnamed clocks were found: its pauses would shift its marks."""
    try:
        return bool(_stored_answer(path).get("finds_clock"))
    except (ReviewerError, KeyError, TypeError):
        return True


def remember_layout(path: Path, layout: TextLayout) -> None:
    head = _head_of(path)
    answer = {"sfreq": layout.sfreq, "unit": layout.unit, "channels": layout.channels, "finds_clock": finds_clock(path)}
    write_document(_answer_path(head), _KIND, _VERSION, answer)
    if len(head) < _HEAD_BYTES:
        write_document(_answer_path(bytes(path.resolve())), _KIND, _VERSION, {"answered_at": len(head)})


def _stored_answer(path: Path) -> dict[str, Any]:
    """An answer is kept under the file's first bytes, so it survives renaming and growth.

    If the file was still shorter than those, a second document under its path tells how many there were.
    """
    head = _head_of(path)
    if _answer_path(head).exists():
        return read_document(_answer_path(head), _KIND, _VERSION)
    length = read_document(_answer_path(bytes(path.resolve())), _KIND, _VERSION)["answered_at"]
    stored = read_document(_answer_path(head[:length]), _KIND, _VERSION)
    if len(head) == _HEAD_BYTES:
        write_document(_answer_path(head), _KIND, _VERSION, stored)
    return stored


def _head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _answer_path(key: bytes) -> Path:
    return user_data_path("layouts", f"{hashlib.sha256(key).hexdigest()[:32]}.json")
