"""EEG Reviewer. The names exported here are the public Python interface; submodules are internal."""

from reviewer.cli.main import run_command
from reviewer.errors import ReviewerError
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.scripting import open_review
from reviewer.version import __version__

__all__ = ["ReviewerError", "TextLayout", "__version__", "open_recording", "open_review", "run_command"]
