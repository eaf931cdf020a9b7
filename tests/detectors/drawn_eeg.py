"""EEG drawn from formulas, apart from the simulator on which the spike-wave score was partly fitted."""

import numpy as np

from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY
from reviewer.recording.memory import recording_from_array


def bell(times_s, at_s, deviation_s):
    return np.exp(-0.5 * ((times_s - at_s) / deviation_s) ** 2)


def spike_wave(since_s, period_s, spike_s=0.012, spikes=1):
    """One cycle, about 1 from trough to crest: negative spikes, a positive dip, then a negative wave."""
    last_s = 0.035 + 0.045 * (spikes - 1)
    wave = np.sin(np.pi * np.clip((since_s - last_s - 0.03) / (period_s - last_s - 0.03), 0, 1))
    peaks = sum(bell(since_s, 0.035 + 0.045 * number, spike_s) for number in range(spikes))
    return 0.4 - 0.7 * wave - 0.8 * peaks + 0.2 * bell(since_s, last_s + 0.035, 0.015)


def sine(since_s, period_s):
    return 0.5 * np.sin(2 * np.pi * since_s / period_s)


def blink(since_s, period_s):
    return bell(since_s, period_s / 2, 0.05)


def frontal(label):
    x, y = POSITIONS[label]
    return 0.15 + 0.85 * np.exp(-(x**2) / 1.2 - (y - 0.55) ** 2 / 0.6)


class Drawing:
    """Pink noise in each electrode, to which trains of cycles are added."""

    def __init__(self, duration_s=60, labels=TEN_TWENTY, sfreq=128, noise_uv=10.0, seed=0):
        self.labels, self.sfreq = list(labels), sfreq
        self.times_s = np.arange(round(duration_s * sfreq)) / sfreq
        self.rng = np.random.default_rng(seed)
        bins_hz = np.fft.rfftfreq(self.times_s.size, 1 / sfreq)
        white = np.fft.rfft(self.rng.standard_normal((len(labels), self.times_s.size)))
        noise = np.fft.irfft(white / np.maximum(bins_hz, 1) ** 0.8, self.times_s.size)
        self.samples = noise_uv * noise / noise.std()

    def add(self, start_s, stop_s, hz=3.0, end_hz=None, uv=300.0, shape=spike_wave, field=frontal):
        """Whole cycles that fill the span exactly."""
        count = round((stop_s - start_s) * (hz + (end_hz or hz)) / 2)
        periods_s = 1 / np.linspace(hz, end_hz or hz, count)
        periods_s *= (stop_s - start_s) / periods_s.sum()
        weights = uv * np.array([[field(label)] for label in self.labels])
        for at_s, period_s in zip(start_s + np.cumsum(periods_s) - periods_s, periods_s, strict=True):
            cycle = slice(*np.searchsorted(self.times_s, [at_s, at_s + period_s]))
            self.samples[:, cycle] += weights * shape(self.times_s[cycle] - at_s, period_s)
        return self

    def row(self, label):
        return self.samples[self.labels.index(label)]

    def recording(self, segments=None):
        return recording_from_array(self.samples, self.labels, self.sfreq, segments=segments)

    def bipolar(self, names):
        rows = [self.row(name.split("-")[0]) - self.row(name.split("-")[1]) for name in names]
        return recording_from_array(np.array(rows), names, self.sfreq)


def events_of(detector, recording, preset="default", **values):
    return detect(recording, stock_model(detector, preset).with_values(values)).events


def edges_of(events):
    return [time_s for event in events for time_s in event.span]
