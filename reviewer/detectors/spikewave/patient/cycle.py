"""What is learned of a patient, and how a model file holds it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Fitted
from reviewer.detectors.spikewave.patient.lines import Input
from reviewer.detectors.spikewave.patient.whitening import SFREQ
from reviewer.errors import ReviewerError

HALF_LENGTH = 3 * SFREQ // 4
"""A cycle is kept with its neighbours, which whitening needs."""
PERIODS_S = (1 / 6, 1 / 1.5)
MOST_CYCLES = 8
_LARGEST_UV = 1e6


@dataclass(frozen=True, eq=False)
class Cycle:
    """The mean cycle of marks that resemble each other."""

    inputs: tuple[Input, ...]
    samples_uv: Floats
    """A row for each input, with the sharpest part at `HALF_LENGTH`."""
    period_s: float
    jitter: float
    """How far a cycle's length is from the usual one, as a share."""
    fit: float
    """How well the marks' own cycles fit it once the background is allowed for, from 0 to 1."""
    mark_count: int
    kind: str
    """The type of the accepted marks. Empty for a look-alike, which is made of rejected ones."""

    def as_data(self) -> dict[str, Any]:
        return {
            "inputs": [list(each) for each in self.inputs],
            "samples_uv": self.samples_uv.astype(float).round(2).tolist(),
            "period_s": round(self.period_s, 4),
            "jitter": round(self.jitter, 3),
            "fit": round(self.fit, 3),
            "mark_count": self.mark_count,
            "kind": self.kind,
        }


def fitted_from(cycles: list[Cycle]) -> Fitted:
    return {"cycles": [cycle.as_data() for cycle in cycles]}


def cycles_in(fitted: Fitted) -> list[Cycle]:
    try:
        if len(fitted["cycles"]) > MOST_CYCLES:
            raise ValueError
        return [_cycle(data) for data in fitted["cycles"]]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise ReviewerError("this spikewave model holds a damaged cycle; train it again") from error


def _cycle(data: Mapping[str, Any]) -> Cycle:
    inputs = tuple(Input(*map(_text, each)) for each in data["inputs"])
    samples_uv = np.array(data["samples_uv"], float)
    period_s, jitter, fit = (float(data[name]) for name in ("period_s", "jitter", "fit"))
    whole = samples_uv.shape == (len(inputs), 2 * HALF_LENGTH) and (np.abs(samples_uv) < _LARGEST_UV).all()
    if not (whole and PERIODS_S[0] - 1e-3 <= period_s <= PERIODS_S[1] + 1e-3 and 0 < fit <= 1 and 0 <= jitter <= 1):
        raise ValueError
    return Cycle(
        inputs, samples_uv.astype(np.float32), period_s, jitter, fit, int(data["mark_count"]), _text(data["kind"])
    )


def _text(value: object) -> str:
    """JSON can hold half a character, which a review could not store."""
    return str(value).encode(errors="replace").decode()
