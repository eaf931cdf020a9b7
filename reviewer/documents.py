"""Versioned JSON files: settings, montages, models."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reviewer.errors import FileError
from reviewer.files import write_text

MAX_DOCUMENT_BYTES = 64 * 2**20


class NewerFormatError(FileError):
    """Written by a later release. It must be left as it is."""

    def __init__(self, path: Path, cause: str = "made by a newer EEG Reviewer; update to open it") -> None:
        super().__init__(path, cause)


def read_document(path: Path, kind: str, version: int) -> dict[str, Any]:
    """The content of a `kind` file of format `version` or older."""
    try:
        if path.stat().st_size > MAX_DOCUMENT_BYTES:
            raise FileError(path, f"too large to be a {kind} file")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise FileError(path, error) from error
    except (ValueError, RecursionError) as error:
        raise FileError(path, f"not a {kind} file, or damaged") from error
    if not isinstance(content, dict) or content.get("format") != f"eeg-reviewer {kind}":
        raise FileError(path, f"not a {kind} file")
    found = content.get("version")
    if type(found) is not int or found < 1:
        raise FileError(path, f"damaged: this {kind} file states no format version")
    if found > version:
        raise NewerFormatError(path)
    return content


def write_document(path: Path, kind: str, version: int, content: Mapping[str, Any], indent: int | None = 1) -> None:
    document = {**content, "format": f"eeg-reviewer {kind}", "version": version}
    write_text(path, json.dumps(document, indent=indent, allow_nan=False) + "\n")
