"""From bytes to lines, whatever the encoding and the line ends."""

import codecs
import io
import re
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import FileError
from reviewer.text.code_pages import WESTERN, Decoder

MAX_TEXT_BYTES = 64 * 2**20
MAX_TEXT_LINES = 1_000_000
"""The most that is read whole."""
_SMALL_BYTES = 2**18

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")


class Text(NamedTuple):
    lines: list[str]
    """The lines without their line ends. Line 1 is `lines[0]`."""
    warnings: tuple[str, ...]


def limited_bytes(path: Path) -> bytes:
    """The file, cut one byte past MAX_TEXT_BYTES. A small one is read without setting that much memory aside."""
    with path.open("rb") as file:
        start = file.read(_SMALL_BYTES)
        return start if len(start) < _SMALL_BYTES else start + file.read(MAX_TEXT_BYTES + 1 - _SMALL_BYTES)


def read_lines(path: Path, decoder: Decoder | None = None) -> Text:
    """A whole text file. Where its code page had to be assumed, a warning says so."""
    try:
        raw = limited_bytes(path)
    except OSError as error:
        raise FileError(path, error) from error
    if len(raw) > MAX_TEXT_BYTES:
        raise FileError(path, f"larger than {MAX_TEXT_BYTES // 2**20} MB, the limit for this kind of file")
    if max(raw.count(b"\n"), raw.count(b"\r")) > MAX_TEXT_LINES:
        raise FileError(path, f"has over {MAX_TEXT_LINES} lines, the limit for this kind of file")
    encoding = encoding_of(path, raw, decoder)
    lines = split_lines(raw.decode(encoding, errors="replace"))
    if encoding.startswith("utf"):
        damaged = [number for number, line in enumerate(lines, 1) if "\ufffd" in line]
        return Text(lines, tuple(f"Line {number} holds a character that cannot be read." for number in damaged[:1]))
    number = next(number for number, line in enumerate(lines, 1) if not line.isascii())
    advice = "if its letters look wrong, save the file as UTF-8"
    return Text(lines, (f"Line {number} is not UTF-8 and was read as code page {encoding}; {advice}.",))


def split_lines(text: str) -> list[str]:
    """The text's lines, ended only by CR and LF. Marks and padding that editors leave behind are dropped."""
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\r\r\n", "\n")
    return [line.removesuffix("\n") for line in io.StringIO(text, newline=None)]


def encoding_of(path: Path, head: bytes, decoder: Decoder | None = None) -> str:
    """The codec for a file that begins with `head`. Refuses what is not text.

    `decoder` is that of the recording which the file belongs to.
    """
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError(path, "is a workbook or an archive, not text; save the table as CSV")
    encoding = _unicode_encoding(head) or _code_page(head, decoder or Decoder(path))
    opening = head[:4096].decode(encoding, errors="replace").rstrip("\0")
    if len(_CONTROL.findall(opening)) > len(opening) // 100:
        raise FileError(path, "is not a text file")
    return encoding


def _unicode_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Digits and separators fill a table, and in UTF-16 every second byte of theirs is zero.
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    if abs(even - odd) > len(head[:4096]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # One stray byte, or a letter cut in two by the end of `head`, does not make a file legacy.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head, final=len(head) < 4096)
    stray = text.count("\ufffd") - head.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if stray <= beyond_ascii / 3 else None


def _code_page(raw: bytes, decoder: Decoder) -> str:
    decoder.learn(raw[: 2**20].splitlines())
    return decoder.code_page or WESTERN
