"""Where the program's files live, and how they are written safely."""

import os
import re
import secrets
import shutil
import socket
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

import platformdirs

from reviewer.errors import FileError

_APPLICATION = "eeg-reviewer"
HOME_VARIABLE = "EEG_REVIEWER_HOME"
# On Windows `platform.node` would start a shell, or ask WMI, at every launch.
_HOST = f"{zlib.crc32(socket.gethostname().encode(errors='replace')):08x}"
_DRAFT = re.compile(r"\.(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}\.part(\.[\w-]+)?")
_ABANDONED_AFTER_S = 86400
_WAITS_FOR_OPEN_FILE_S = (0.02, 0.1, 0.4) if os.name == "nt" else ()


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
        probe = path / _draft_name()
        try:
            probe.touch()
            probe.unlink()
        except OSError:
            return False
        return True
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """The first of `stem`, `stem-2`, `stem-3` and so on that is free in `folder`."""
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def draft_path(target: Path) -> Path:
    """A hidden name beside `target` for it to be written under. Drafts that killed programs left there are removed."""
    _remove_abandoned_drafts(target.absolute().parent, os.getpid())
    return target.with_name(_draft_name() + target.suffix)


def _draft_name() -> str:
    return f".{_HOST}-{os.getpid()}-{secrets.token_hex(6)}.part"


@cache
def _remove_abandoned_drafts(folder: Path, _process: int) -> None:
    """Once for each folder and process. A draft from another computer may be in use, so it is left for a day."""
    with suppress(OSError):
        for path in folder.glob(".*.part*"):
            if draft := _DRAFT.fullmatch(path.name):
                with suppress(OSError):
                    is_old = time.time() - path.lstat().st_mtime > _ABANDONED_AFTER_S
                    if is_old or (draft["host"] == _HOST and _has_ended(int(draft["process"]))):
                        shutil.rmtree(path) if path.is_dir() else path.unlink()


def _has_ended(process: int) -> bool:
    # On Windows `os.kill` would end the process rather than ask about it.
    if os.name == "nt":
        return False
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yields a path to write to; it replaces `target` only once it is whole and on disk."""
    draft = draft_path(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(draft, target)
    except OSError as error:
        raise FileError(target, f"cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    """Windows replaces no file that is open, and a virus scanner opens each new file for a moment."""
    for wait_s in _WAITS_FOR_OPEN_FILE_S:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(wait_s)
    try:
        draft.replace(target)
    except PermissionError as error:
        if _WAITS_FOR_OPEN_FILE_S and target.is_file() and is_writable(target):
            raise FileError(target, "is open in a program, so it cannot be replaced; close it there") from error
        raise


def write_text(target: Path, text: str, *, encoding: str = "utf-8") -> None:
    with atomic_path(target) as draft:
        draft.write_text(text, encoding=encoding, newline="")
