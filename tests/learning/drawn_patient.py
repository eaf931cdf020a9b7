"""Days of a drawn patient: plain discharges, some too faint for the general rules, and look-alikes of another form."""

from functools import cache

import edfio
import numpy as np
from scipy.signal import lfilter

from reviewer.learning.cycles import SpecimenReader
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span

SFREQ, SECONDS = 128, 260
LABELS = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"]
PLAIN = [Span(start_s, start_s + 4) for start_s in (12, 52, 92, 172)]
FAINT = [Span(start_s, start_s + 4) for start_s in (72, 152, 232)]
LOOKALIKES = [Span(start_s, start_s + 4) for start_s in (32, 112, 132, 192)]


def _train(hz, spike_at):
    phases = np.arange(4 * SFREQ) / SFREQ * hz % 1
    spikes = np.exp(-(((phases - spike_at) / 0.045) ** 2))
    return -(spikes + 0.9 * np.exp(-(((phases - 0.55) / 0.17) ** 2)) - 0.3)


@cache
def samples_of_day(seed, events=True):
    rng = np.random.default_rng(seed)
    noise = lfilter([1], [1, -0.9], rng.normal(size=(len(LABELS) + 1, SECONDS * SFREQ)))
    samples_uv = 4 * noise[1:] + 3 * noise[:1]
    own, other = np.array([0.8, 0.8, 1, 1, 0.5, 0.5, 0.1, 0.1]), np.array([-0.3, -0.3, 0.6, 0.6, 1, 1, -0.2, -0.2])
    drawn = [(PLAIN, 80 * own, _train(3, 0.12)), (LOOKALIKES, 200 * other, _train(3.4, 0.12))]
    for spans, field_uv, train in [*drawn, (FAINT, 18 * own, drawn[0][2])] if events else ():
        for span in spans:
            samples_uv[:, span.start_s * SFREQ : span.stop_s * SFREQ] += np.outer(field_uv, train)
    return samples_uv


@cache
def day(seed):
    return recording_from_array(samples_of_day(seed), LABELS, SFREQ)


def write_day(path, seed):
    rows = zip(samples_of_day(seed), LABELS, strict=True)
    edfio.Edf([edfio.EdfSignal(row, SFREQ, label=label, physical_dimension="uV") for row, label in rows]).write(path)
    return path


def specimens(recording, accepted, rejected=()):
    read = SpecimenReader(recording).read
    return [*(read(span, "absence") for span in accepted), *(read(span, "") for span in rejected)]
