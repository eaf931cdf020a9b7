"""What the ruler, the spectrum and the voltage map measure."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats
from reviewer.dsp.derivations import AVERAGE, Deriver
from reviewer.dsp.filters import NO_FILTERS
from reviewer.dsp.montages import Row
from reviewer.dsp.pages import read_traces
from reviewer.dsp.spectral import fast_length
from reviewer.errors import ReviewerError
from reviewer.gui.state.view import View
from reviewer.recording.electrodes import POSITIONS
from reviewer.spans import Span

LONGEST_SPECTRUM_S = 600.0
_FRAME_S = 4.0


@dataclass(frozen=True)
class Ruler:
    """A stretch of one line, measured on the filtered samples rather than on pixels."""

    row: Row
    span: Span
    lowest: float
    highest: float
    rhythm_hz: float | None

    @classmethod
    def on(cls, view: View, row: Row, span: Span) -> "Ruler | None":
        if row.derivation is None or span.duration_s <= 0:
            return None
        trace = read_traces(view.recording, [(row.derivation, view.filters_of(row))], span)[0]
        values = trace.values[(trace.times_s >= span.start_s) & (trace.times_s <= span.stop_s)]
        if not np.isfinite(values).any():
            return None
        rhythm_hz = None
        if span.duration_s >= 0.6 and values.size >= 16 and np.isfinite(values).all():
            frequencies_hz, density = power_density(values, row.derivation.sfreq)
            peak_hz = float(frequencies_hz[density.argmax()])
            rhythm_hz = peak_hz if peak_hz * span.duration_s >= 2 else None
        return cls(row, span, float(np.nanmin(values)), float(np.nanmax(values)), rhythm_hz)

    @property
    def text(self) -> str:
        duration_s, height = self.span.duration_s, self.highest - self.lowest
        return " · ".join(
            [
                f"{duration_s * 1000:.0f} ms" if duration_s < 1 else f"{duration_s:.2f} s",
                f"{height:.{0 if height >= 100 else 1}f} {self.row.unit} peak to peak",
                f"rhythm {self.rhythm_hz:.1f} Hz" if self.rhythm_hz else f"{1 / duration_s:.1f} Hz as one wave",
            ]
        )


def power_density(samples: Floats, sfreq: float) -> tuple[Floats, Floats]:
    """Welch's estimate in µV²/Hz, from half-overlapping Hann frames of up to 4 s. Frames with NaN are left out."""
    size = min(samples.size, round(_FRAME_S * sfreq))
    frames = sliding_window_view(samples.astype(float), size)[:: max(1, size // 2)] if size >= 8 else np.empty((0, 1))
    frames = frames[np.isfinite(frames).all(axis=1)]
    if not frames.size:
        raise ReviewerError("too little was recorded there for a spectrum")
    taper = np.hanning(size + 1)[:-1]
    length = fast_length(max(size, round(16 * sfreq)))
    power = np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper, length)) ** 2
    return np.fft.rfftfreq(length, 1 / sfreq), power.mean(axis=0) * 2 / (sfreq * np.sum(taper**2))


def spectrum_of(view: View, row: Row, span: Span) -> tuple[Floats, Floats]:
    """Of the unfiltered line, so that it shows the mains and the muscle that the page hides."""
    if row.derivation is None:
        raise ReviewerError(f"{row.name} cannot be made from this recording")
    trace = read_traces(view.recording, [(row.derivation, NO_FILTERS)], span)[0]
    return power_density(trace.values, row.derivation.sfreq)


def scalp_voltages(view: View, time_s: float) -> dict[str, float]:
    """Each good scalp electrode against the common average, through the page's filters."""
    deriver = Deriver(view.recording.channels)
    made = {name: made for name in deriver.scalp_electrodes if (made := deriver.derive(name, AVERAGE))}
    lines = [(derivation, view.filters) for derivation in made.values()]
    traces = read_traces(view.recording, lines, Span(time_s, time_s + 1e-6))
    values = {
        name: float(trace.values[np.abs(trace.times_s - time_s).argmin()])
        for name, trace in zip(made, traces, strict=True)
        if trace.values.size
    }
    return {name: value for name, value in values.items() if np.isfinite(value)}


def voltage_field(voltages: dict[str, float], radius: float, size: int) -> Floats:
    """A thin-plate spline through the electrodes on a square grid, the first row at the back of the head."""
    points = np.array([POSITIONS[name] for name in voltages])

    def basis(at: Floats) -> Floats:
        squares = ((at[:, None] - points) ** 2).sum(axis=-1)
        return np.hstack([squares * np.log(np.maximum(squares, 1e-12)), np.ones((len(at), 1)), at])

    known = basis(points)
    system = np.vstack([known, np.hstack([known[:, -3:].T, np.zeros((3, 3))])])
    weights = np.linalg.lstsq(system, [*voltages.values(), 0, 0, 0])[0]
    line = np.linspace(-radius, radius, size)
    grid = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    return np.reshape(basis(grid) @ weights, (size, size))
