"""The clinic's name, address and logo. They are kept on this computer, for all its reports."""

import io
from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.files import atomic_path, user_data_path
from reviewer.preferences import Preferences
from reviewer.report.blocks import Letterhead

_KEY, _LOGO_FILE = "letterhead", "letterhead.png"
_MOST_LINES, _MOST_LETTERS = 8, 600
_LOGO_PIXELS = (900, 300)


def kept_letterhead(preferences: Preferences) -> Letterhead:
    logo = b""
    with suppress(FileError):
        logo = logo_from(user_data_path(_LOGO_FILE)) if user_data_path(_LOGO_FILE).exists() else b""
    return Letterhead(preferences.get(_KEY, ""), logo)


def keep_letterhead(preferences: Preferences, letterhead: Letterhead) -> None:
    text, logo_file = letterhead.text.strip(), user_data_path(_LOGO_FILE)
    if len(text.splitlines()) > _MOST_LINES or len(text) > _MOST_LETTERS:
        raise ReviewerError(f"a letterhead has at most {_MOST_LINES} lines and {_MOST_LETTERS} letters")
    preferences.set(**{_KEY: text})
    if letterhead.logo:
        with atomic_path(logo_file) as draft:
            draft.write_bytes(letterhead.logo)
    else:
        with suppress(OSError):
            logo_file.unlink()


def logo_from(path: Path) -> bytes:
    """The picture as a small PNG on white."""
    from PIL import Image

    try:
        with Image.open(path, formats=("PNG", "JPEG")) as image:
            logo = image.convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise FileError(path, "cannot be read as a PNG or JPEG picture") from error
    logo.thumbnail(_LOGO_PIXELS)
    file = io.BytesIO()
    Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo).convert("RGB").save(file, "png")
    return file.getvalue()
