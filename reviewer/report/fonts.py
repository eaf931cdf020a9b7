"""Fonts for any script: DejaVu Sans, which comes with Matplotlib, then whichever of the system's has the rest."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FaceFlags, FT2Font

REGULAR, BOLD = (Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{end}.ttf") for end in ("", "-Bold"))


@cache
def font_with(character: str) -> Path | None:
    return REGULAR if _has(REGULAR, character) else next((p for p in _system_fonts() if _has(p, character)), None)


def fonts_for(characters: Iterable[str]) -> list[Path]:
    """The fonts needed beside `REGULAR` to draw these characters."""
    return sorted({font for font in map(font_with, set(characters) - {"\n"}) if font and font != REGULAR})


def drawable(text: str) -> tuple[str, set[str]]:
    """The text with any character that no font has written as its code, and those characters."""
    text = unicodedata.normalize("NFC", "\n".join(text.expandtabs(4).splitlines()))
    absent = {character for character in set(text) - {"\n"} if not font_with(character)}
    missing = {character for character in absent if unicodedata.category(character) not in ("Cc", "Cf")}
    return text.translate({ord(c): f"[U+{ord(c):04X}]" if c in missing else "" for c in absent}), missing


@cache
def _system_fonts() -> list[Path]:
    """The installed fonts, upright sans-serif faces first."""
    entries = sorted(
        font_manager.fontManager.ttflist,
        key=lambda entry: (entry.style != "normal", entry.weight != 400, "Sans" not in entry.name, entry.fname),
    )
    # Matplotlib's other fonts are for formulas, and one of them draws a box for every character.
    return [path for path in dict.fromkeys(Path(entry.fname) for entry in entries) if path.parent != REGULAR.parent]


def _has(path: Path, character: str) -> bool:
    return ord(character) in _characters(path)


@cache
def _characters(path: Path) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(str(path))
        if FaceFlags.SCALABLE in font.face_flags and FaceFlags.COLOR not in font.face_flags:
            return frozenset(code for code in font.get_charmap() if code >= ord(" "))
    return frozenset()
