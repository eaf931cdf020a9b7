"""Where the program's files live, and how they are written safely."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from reviewer.errors import FileError

_APPLICATION = "eeg-reviewer"
HOME_VARIABLE = "EEG_REVIEWER_HOME"


def resource_path(*parts: str) -> Path:
    """A shipped file: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def user_data_path(*parts: str) -> Path:
    """A place for what the user would miss: settings, montages, models, reviews of read-only folders."""
    home = os.environ.get(HOME_VARIABLE) or platformdirs.user_data_dir(_APPLICATION, appauthor=False)
    return Path(home).joinpath(*parts)


def user_cache_path(*parts: str) -> Path:
    """A place for what can be computed again."""
    home = os.environ.get(HOME_VARIABLE)
    root = Path(home, "cache") if home else platformdirs.user_cache_path(_APPLICATION, appauthor=False)
    return root.joinpath(*parts)


def is_writable(path: Path) -> bool:
    """Also honours cleared write bits for an administrator, whom the system would let through."""
    if os.name == "nt" and path.is_dir():
        # There `os.access` ignores a folder's permissions, and would call a read-only share writable.
        probe = path / f".{secrets.token_hex(6)}.part"
        try:
            probe.touch()
            probe.unlink()
        except OSError:
            return False
        return True
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yields a path to write to; it replaces `target` only once it is whole and on disk."""
    draft = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise FileError(target, f"cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(target: Path, text: str, *, encoding: str = "utf-8") -> None:
    with atomic_path(target) as draft:
        draft.write_text(text, encoding=encoding, newline="")
