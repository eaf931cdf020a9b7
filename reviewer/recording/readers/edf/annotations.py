"""Time-stamped annotation lists (TALs), in which EDF+ keeps its notes and its records' times."""

import re
from collections.abc import Sequence

from reviewer.recording.readers.edf.header import decode
from reviewer.recording.source import Annotation

CONTINUED = "(continued) "
"""Our EDF+ writer begins each further piece of a long note with this."""
_NUMBER = rb"(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)"
_TIMING = re.compile(rb"([+-]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?\x14")
_TIME_KEEPING = re.compile(rb"([+-]?" + _NUMBER + rb")(?:\x15" + _NUMBER + rb")?\x14")


def record_onset(raw: bytes) -> float | None:
    """When a record starts, from its first annotation signal."""
    match = _TIME_KEEPING.match(raw)
    return float(match[1]) if match else None


def parse_annotations(raw: bytes, origin_s: float) -> list[Annotation]:
    """The notes in one annotation signal of one record, counted from `origin_s`."""
    annotations = []
    for block in raw.rstrip(b"\0").split(b"\0"):
        timing = _TIMING.match(block)
        if timing is None:
            continue
        # Nihon Kohden leaves out the NUL after the time-keeping list, so the next list follows at once.
        if block.startswith(b"\x14", timing.end()):
            following = _TIMING.match(block, timing.end() + 1)
            if following and block[following.end() :].strip(b"\x14"):
                timing = following
        onset_s, duration_s = round(float(timing[1]) - origin_s, 9), float(timing[2] or 0)
        texts = block[timing.end() :].split(b"\x14")
        annotations += [Annotation(onset_s, duration_s, decode(text)) for text in texts if text.strip()]
    return annotations


def rejoined(annotations: Sequence[Annotation]) -> list[Annotation]:
    """With the notes that were written in pieces whole again."""
    whole: list[Annotation] = []
    for annotation in annotations:
        if whole and whole[-1][:2] == annotation[:2] and annotation.text.startswith(CONTINUED):
            whole[-1] = whole[-1]._replace(text=whole[-1].text + annotation.text.removeprefix(CONTINUED))
        else:
            whole.append(annotation)
    return whole
