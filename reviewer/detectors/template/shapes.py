"""Spike-wave templates: the shipped ones, those cut from EEG, and their stored form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Fitted
from reviewer.errors import ReviewerError

SFREQ = 128
CYCLES = 4
SHORTEST_S = 1.0
MOST_TEMPLATES = 64
RANGE_HZ = (1.5, 5.5)
_LONGEST_S = 3.0
_LARGEST_UV = 1e9


@dataclass(frozen=True, eq=False)
class Template:
    frequency_hz: float
    samples: Floats
    """A few complexes at `SFREQ`. Neither their size nor their sign matters."""


def parametric_templates() -> tuple[Template, ...]:
    """Nine trains of a spike, a trough and a slow wave, from 2.5 to 4.5 Hz."""
    templates = []
    for frequency_hz in np.linspace(2.5, 4.5, 9).tolist():
        phase = np.arange(round(CYCLES * SFREQ / frequency_hz)) * frequency_hz / SFREQ % 1
        spike = np.exp(-0.5 * ((phase - 0.12) / frequency_hz / 0.014) ** 2)
        trough = np.exp(-0.5 * ((phase - 0.24) / frequency_hz / 0.02) ** 2)
        wave = np.sin(np.pi * np.maximum(phase - 0.3, 0) / 0.7)
        templates.append(Template(frequency_hz, 0.5 * trough - spike - wave))
    return tuple(templates)


def dominant_hz(delta_uv: Floats) -> float:
    """The highest peak of the spectrum within `RANGE_HZ`, to about 0.03 Hz."""
    length = max(32 * SFREQ, delta_uv.size)
    spectrum = np.abs(np.fft.rfft(delta_uv - delta_uv.mean(), length))
    bins_hz = np.fft.rfftfreq(length, 1 / SFREQ)
    inside = (bins_hz >= RANGE_HZ[0]) & (bins_hz <= RANGE_HZ[1])
    return float(bins_hz[inside][spectrum[inside].argmax()])


def typical_template(samples_uv: Floats, delta_uv: Floats) -> Template:
    """The few complexes of a discharge that are most like the rest of it."""
    length = min(delta_uv.size, round(CYCLES * SFREQ / dominant_hz(delta_uv)))
    pieces = np.lib.stride_tricks.sliding_window_view(delta_uv, length)[::4]
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    pieces /= np.linalg.norm(pieces, axis=1, keepdims=True) + 1e-9
    first = 4 * int(np.abs(pieces @ pieces.T).mean(axis=1).argmax())
    return Template(dominant_hz(delta_uv[first : first + length]), samples_uv[first : first + length].astype(float))


def fitted_from(templates: Sequence[Template]) -> Fitted:
    """What a model stores."""
    return {
        "templates": [
            {"frequency_hz": template.frequency_hz, "samples": np.round(template.samples, 3).tolist()}
            for template in templates
        ]
    }


def templates_in(fitted: Fitted | None) -> tuple[Template, ...]:
    """A model's templates; the shipped ones for a model that has learned nothing."""
    if fitted is None:
        return parametric_templates()
    damaged = ReviewerError("this model's templates are damaged; train it again")
    try:
        templates = tuple(
            Template(float(entry["frequency_hz"]), np.array(entry["samples"], dtype=float))
            for entry in fitted["templates"]
        )
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise damaged from error
    if not (templates and all(map(_is_sound, templates))):
        raise damaged
    if len(templates) > MOST_TEMPLATES:
        raise ReviewerError(f"a model can hold {MOST_TEMPLATES} templates at most; this one has {len(templates)}")
    return templates


def _is_sound(template: Template) -> bool:
    samples = template.samples
    return bool(
        RANGE_HZ[0] <= template.frequency_hz <= RANGE_HZ[1]
        and samples.ndim == 1
        and SFREQ / 2 <= samples.size <= _LONGEST_S * SFREQ
        and np.abs(samples).max() < _LARGEST_UV
        and np.ptp(samples) > 0
    )
