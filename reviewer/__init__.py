"""EEG Reviewer. The names exported here are the public Python interface; submodules are internal."""

from reviewer.errors import ReviewerError
from reviewer.recording.opening import open_recording
from reviewer.version import __version__

__all__ = ["ReviewerError", "__version__", "open_recording"]
