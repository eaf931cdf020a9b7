"""Reviews with known marks, on recordings that cost nothing to read."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from pypdf import PdfReader

from reviewer.recording.memory import ArraySource, recording_from_array
from reviewer.recording.source import Annotation
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.reported import add_to_diary
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import proposing

SFREQ = 32
EVENING = datetime(2021, 3, 4, 22, 30)


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def review_of(path, marks=(), *, segments=((0, 600),), start=EVENING, annotations=(), hz=3.0, finished=True):
    """Marks are (from, to, type[, note]). F3 is a sine of 200 µV peak to peak throughout, and F4 one of half that."""
    spans = [Span(*segment) for segment in segments]
    wave = np.sin(2 * np.pi * hz * np.arange(round(sum(span.duration_s for span in spans) * SFREQ)) / SFREQ)
    samples_uv = np.outer([100, 50], wave)
    path.write_text(path.name)
    source = ArraySource(samples_uv, [Annotation(*annotation) for annotation in annotations])
    source.files = (path,)
    recording = recording_from_array(samples_uv, ["F3", "F4"], SFREQ, segments=spans, start=start)
    review = Review(replace(recording, path=path, source=source), "first")
    for start_s, stop_s, kind, *note in marks:
        review.apply(edits.add(review, Span(start_s, stop_s), kind, note="".join(note)))
    if finished:
        review.apply(edits.declare_reviewed(review, recording.span))
    return review


def night(folder):
    """22:30 to 02:00 with nothing recorded from 23:45 to 00:15: three hours. The tests work it out on paper."""
    marks = [
        (600, 610, "absence"),  # 22:40:00
        (605, 612, "absence"),  # the same one again, and 2 s longer
        (1795, 1820, "absence"),  # 22:59:55, into the next hour
        (2000, 2002.5, "absence"),  # too short
        (2100, 2101, "short discharge"),
        (4497, 6302, "absence"),  # 23:44:57, 3 s before the gap and 2 s after it
        (7000, 7003, "absence"),  # 00:26:40, just long enough
        (9000, 9009, "absence"),  # 01:00:00
        (10000, 10060, "sz_gen_m_tonicClonic"),
        (11000, 11010, "artefact"),
        (8990, 9050, "photic stimulation"),
    ]
    annotations = [(540, 0, "HV start"), (600, 0, "HV 1 min"), (720, 0, "HV stop")]
    segments = [(0, 4500), (6300, 12600)]
    review = review_of(folder / "night.edf", marks, segments=segments, annotations=annotations, finished=False)
    review.apply(proposing((3000, 3010), (3100, 3110), (3200, 3210)))
    for state in (State.REJECTED, State.UNSURE):
        review.apply(edits.decide(review, review.marks_in_state(State.UNDECIDED)[:1], state))
    review.apply(edits.declare_reviewed(review, Span(0, 9900)))
    return review


def observed(folder):
    """Four absences with different signs, and three diary entries: one matched, one rejected and one not judged."""
    review = review_of(folder / "observed.edf", [(start_s, start_s + 6, "absence") for start_s in (10, 100, 200, 300)])
    for mark, signs in zip(review.marks, (("unresponsive", "staring"), ("responsive",), (), ("jerks",)), strict=True):
        review.apply(edits.set_signs(review, mark, signs))
    review.apply(add_to_diary([(20, "stared"), (450, "dropped a cup"), (550, "blinked")]))
    for state in (State.ACCEPTED, State.REJECTED):
        review.apply(edits.decide(review, review.marks_in_state(State.UNDECIDED)[:1], state))
    return review
