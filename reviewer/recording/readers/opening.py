"""Opens one file of any format."""

from dataclasses import replace
from pathlib import Path

from reviewer.errors import FileError
from reviewer.progress import Progress, no_progress
from reviewer.recording.clock_changes import doubtful_gap_warnings
from reviewer.recording.readers.sidecars import with_sidecars
from reviewer.recording.readers.table import choose_reader
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.recording import Recording
from reviewer.text.code_pages import choose_code_page


def open_file(
    file: Path, layout: TextLayout | None = None, progress: Progress = no_progress, *, growing: bool = False
) -> Recording:
    """If the file is `growing`, a half-written end is waited for, and what was read before is not read again."""
    try:
        file, reader = choose_reader(file)
        if layout and layout.code_page:
            choose_code_page(file, layout.code_page)
            layout = replace(layout, code_page=None) if layout.sfreq or layout.unit or layout.channels else None
        if reader:
            recording = reader(file)
        else:
            from reviewer.recording.readers.text.reader import read_text

            recording = read_text(file, layout, progress, growing=growing)
        warnings = doubtful_gap_warnings(recording)
        if reader and layout:
            warnings.append("The given rate, unit and names are for text tables only. This file's own are used.")
        return with_sidecars(replace(recording, file_warnings=(*recording.file_warnings, *warnings)))
    except OSError as error:
        raise FileError(Path(error.filename or file), error) from error
