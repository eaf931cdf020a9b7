"""A second opinion on every EDF+ export, from a strict reader that shares no code with ours."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reviewer.errors import FileError
from reviewer.files import atomic_path
from reviewer.recording.edf_bytes import FileHeader

_MOST_SIGNALS = 640


@contextmanager
def checked_path(target: Path, header: FileHeader) -> Iterator[Path]:
    """Yields a path to write the file of `header` to. It replaces `target` unless pyEDFlib finds a fault in it."""
    with atomic_path(target) as draft:
        yield draft
        # pyEDFlib refuses a file with gaps or very many signals, however correct it is.
        if not header.discontinuous and len(header.signals) < _MOST_SIGNALS and (fault := _fault_in(draft)):
            raise FileError(target, f"was not written, as it failed the check by pyEDFlib: {fault}")


def _fault_in(path: Path) -> str:
    try:
        import pyedflib
    except ImportError:
        # It is installed only with the versions of Python for which it needs no compiler.
        return ""
    try:
        with warnings.catch_warnings(action="ignore"):
            pyedflib.EdfReader(str(path)).close()
    except (FileNotFoundError, UnicodeError):
        # It cannot open every name that the system can, which says nothing about the content.
        return ""
    except OSError as error:
        return str(error).removeprefix(f"{path}: ")
    return ""
