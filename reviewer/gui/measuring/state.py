"""What the spectrum and the voltage map measure."""

import numpy as np
from scipy.interpolate import RBFInterpolator

from reviewer.arrays import Floats
from reviewer.dsp.derivations import AVERAGE, Deriver
from reviewer.dsp.filters import NO_FILTERS
from reviewer.dsp.montages import Row
from reviewer.dsp.pages import read_traces
from reviewer.dsp.spectral import power_density
from reviewer.errors import ReviewerError
from reviewer.gui.shell.state.view import View
from reviewer.recording.electrodes import POSITIONS
from reviewer.spans import Span

LONGEST_SPECTRUM_S = 600.0


def spectrum_of(view: View, row: Row, span: Span) -> tuple[Floats, Floats]:
    """Frequencies and power density of the unfiltered line, which still has the mains and muscle the page hides."""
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
    line = np.linspace(-radius, radius, size)
    grid = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    # Electrodes in one line fix no slope across it.
    is_flat = np.linalg.matrix_rank(points - points[0], tol=1e-6) < 2
    spline = RBFInterpolator(points, list(voltages.values()), kernel="linear" if is_flat else "thin_plate_spline")
    return np.reshape(spline(grid), (size, size))
