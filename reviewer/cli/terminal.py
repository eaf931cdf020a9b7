"""Messages and progress on standard error."""

import io
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Progress, no_progress

PROGRAM = "eeg-reviewer"


def prepare_streams() -> None:
    """Makes standard output and error take any text, also where Windows gives a pipe its code page or no stream."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            is_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_code_page else None, errors="backslashreplace")


def complain(message: object) -> None:
    """Prints the message on standard error as one line, with unprintable characters replaced."""
    text = "".join(character if character.isprintable() else " " for character in str(message))
    print(f"{PROGRAM}: {text}", file=sys.stderr)


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """Yields a `Progress` that shows a percentage on a terminal and wipes it when done. Logs and pipes get none."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    try:
        yield lambda share: print(f"\r{label} {share:4.0%}", end="", file=sys.stderr, flush=True)
    finally:
        wipe_progress()


def wipe_progress() -> None:
    if sys.stderr.isatty():
        # The older console of Windows would show an escape sequence as text.
        wipe = " " * (shutil.get_terminal_size().columns - 1) + "\r" if sys.platform == "win32" else "\x1b[K"
        print(f"\r{wipe}", end="", file=sys.stderr, flush=True)


def for_each_file(paths: Sequence[Path], work: Callable[[Path], None]) -> int:
    """Calls `work` on each path, reporting a refusal and going on. Returns the exit status."""
    status = 0
    for path in paths:
        try:
            work(path)
        except ReviewerError as error:
            complain(error if isinstance(error, FileError) else FileError(path, str(error)))
            status = 1
        except BrokenPipeError:
            raise
        except OSError as error:
            complain(FileError(Path(error.filename or path), error))
            status = 1
    return status
