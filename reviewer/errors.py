"""Failures that are the user's to hear about, as opposed to faults in the program."""

from pathlib import Path


class ReviewerError(Exception):
    """A refusal. Its text is one line, in plain words, that names the cause."""


class FileError(ReviewerError):
    """A refusal that concerns one file."""

    def __init__(self, path: Path, cause: str | OSError) -> None:
        self.path = path
        self.cause = cause if isinstance(cause, str) else (cause.strerror or str(cause))
        super().__init__(path, self.cause)

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"
