"""The user's settings: one small JSON file in their data folder."""

from contextlib import suppress
from typing import Any, TypeVar

from reviewer.documents import NewerFormatError, read_document, write_document
from reviewer.errors import FileError
from reviewer.files import user_data_path

FORMAT_VERSION = 1
T = TypeVar("T")


class Preferences:
    """Settings are conveniences, so a failure to read or write them never stops a review."""

    def __init__(self, name: str = "settings") -> None:
        self._path = user_data_path(f"{name}.json")
        self._values = self._read() or {}

    def get(self, key: str, default: T) -> T:
        """The stored value if it has the type of `default`."""
        value = self._values.get(key)
        return value if isinstance(value, type(default)) else default

    def keys_under(self, prefix: str) -> list[str]:
        return [key for key in self._values if key.startswith(prefix)]

    def set(self, **values: Any) -> None:
        self._values |= values
        # Read again, as another window may have written other keys.
        stored = self._read()
        if stored is not None and stored | values != stored:
            with suppress(FileError):
                write_document(self._path, "settings", FORMAT_VERSION, {"values": stored | values})

    def _read(self) -> dict[str, Any] | None:
        """None for a file that must not be written over."""
        try:
            values = read_document(self._path, "settings", FORMAT_VERSION).get("values")
        except NewerFormatError:
            return None
        except FileError:
            return {}
        return values if isinstance(values, dict) else {}
