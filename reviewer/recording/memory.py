"""Recordings made from arrays."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.channels import MICROVOLT, identify_channels
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source
from reviewer.spans import Span


class ArraySource(Source):
    def __init__(self, samples: Floats, annotations: Sequence[Annotation] = ()) -> None:
        self._samples = samples
        self._annotations = annotations

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        return np.asarray(self._samples[list(indices), first : first + count], dtype=np.float64)

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations


def recording_from_array(
    samples_uv: Floats,
    labels: Sequence[str],
    sfreq: float,
    *,
    segments: Sequence[Span] | None = None,
    start: datetime | None = None,
) -> Recording:
    """A recording of an array with a row for each channel. With `segments`, the columns are their samples joined."""
    channels = identify_channels(labels, [sfreq] * len(labels), [MICROVOLT] * len(labels))
    recorded = tuple(segments or [Span(0.0, samples_uv.shape[1] / sfreq)])
    return Recording(Path("array"), tuple(channels), recorded, start, ArraySource(samples_uv))
