"""Whole-recording trends: a spectrum for each hemisphere, amplitude-integrated EEG, and spike-wave band power."""

import hashlib
import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation, Deriver
from reviewer.dsp.spectral import single_rfft
from reviewer.errors import FileError
from reviewer.files import atomic_path, user_cache_path
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.electrodes import side_of
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_VERSION = 1
_SFREQ = 64
_FRAME_S = 2
_MOST_EPOCHS = 8640
_CHUNK_S = 1800
_EDGE_S = 10
"""So far from a recording's end, its trends change when it grows."""
_BINS_HZ = np.fft.rfftfreq(_FRAME_S * _SFREQ, 1 / _SFREQ)
_SHOWN = (_BINS_HZ >= 0.5) & (_BINS_HZ <= 20)
SPECTRUM_HZ = _BINS_HZ[_SHOWN]
SPIKE_WAVE_HZ = (2.5, 4.5)
# Away from the eyes and the jaw muscles where the recording allows.
_PAIRS = {
    "left": (("F3", "P3"), ("C3", "P3"), ("F3", "O1"), ("Fp1", "T7"), ("AF7", "TP9")),
    "right": (("F4", "P4"), ("C4", "P4"), ("F4", "O2"), ("Fp2", "T8"), ("AF8", "TP10")),
}


@dataclass(frozen=True)
class Trends:
    """A recording's trends, in epochs of `epoch_s` from the first sample. NaN in gaps and where not yet computed."""

    names: tuple[str, ...]
    """The derivation for each hemisphere, left first; one only if the recording has no two sides."""
    epoch_s: int
    density: Floats
    """µV²/Hz: derivation, epoch, `SPECTRUM_HZ`."""
    aeeg_uv: Floats
    """Lower and upper margin by epoch: the range of the 2-15 Hz peak-to-peak amplitude."""
    spike_wave_uv: Floats
    """By epoch: the root of the most 2.5-4.5 Hz power that both sides keep up for 3 frames; a pop does not."""


def trend_derivations(channels: Sequence[Channel]) -> list[Derivation]:
    deriver = Deriver(channels)
    eeg = [i for i, channel in enumerate(channels) if channel.kind is ChannelKind.EEG and not channel.bad]
    chosen = []
    for side, pairs in _PAIRS.items():
        options = [deriver.derive(*pair) for pair in pairs]
        options += [Derivation.of_channel(channels, i) for i in eeg if side_of(channels[i].electrode or "") == side]
        chosen += [option for option in options if option][:1]
    return chosen or [Derivation.of_channel(channels, index) for index in eeg[:1]]


def compute_trends(recording: Recording, earlier: Trends | None = None) -> Iterator[Trends]:
    """Yields the same arrays each time more of them is filled in. Nothing for a recording without EEG.

    `earlier` are the whole trends of this recording before it grew. Only the rest is then computed.
    """
    derivations = trend_derivations(recording.channels)
    if not derivations:
        return
    epoch_s = math.ceil(recording.duration_s / _MOST_EPOCHS)
    count = math.ceil(recording.duration_s / epoch_s)
    trends = Trends(
        tuple(derivation.name for derivation in derivations),
        epoch_s,
        *(
            np.full(shape, np.nan, np.float32)
            for shape in ((len(derivations), count, SPECTRUM_HZ.size), (2, count), count)
        ),
    )
    signal = Conditioner(recording, derivations, _SFREQ, lambda hz: butterworth_gain(hz, 8, low_hz=0.3, high_hz=26), 4)
    step = max(1, _CHUNK_S // epoch_s)
    kept = 0
    if earlier and (earlier.names, earlier.epoch_s) == (trends.names, epoch_s):
        kept = max(0, min(count, earlier.spike_wave_uv.size) - 1 - math.ceil(_EDGE_S / epoch_s))
        trends.density[:, :kept], trends.aeeg_uv[:, :kept] = earlier.density[:, :kept], earlier.aeeg_uv[:, :kept]
        trends.spike_wave_uv[:kept] = earlier.spike_wave_uv[:kept]
    for first in range(kept, count, step):
        epochs = slice(first, min(count, first + step))
        # One frame is centred on each second.
        window = Span(epochs.start * epoch_s, epochs.stop * epoch_s).padded((_FRAME_S - 1) / 2)
        wanted = signal.samples_in(window)
        samples = np.full((len(derivations), len(wanted)), np.nan, np.float32)
        for segment in recording.segments_in(window):
            samples = np.fmax(samples, signal.read(segment, wanted))
        _fill(trends, epochs, sliding_window_view(samples, _FRAME_S * _SFREQ, axis=1)[:, ::_SFREQ])
        if earlier and first == kept > 0:
            # It depends on the frame before, which this piece lacks.
            trends.spike_wave_uv[kept] = earlier.spike_wave_uv[kept]
        yield trends


def cached_trends(recording: Recording) -> Iterator[Trends]:
    """As `compute_trends`, but read from the cache if they were computed before."""
    path = _cache_path(recording)
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        arrays = [stored[name] for name in ("density", "aeeg_uv", "spike_wave_uv")]
        yield Trends(tuple(stored["names"].tolist()), int(stored["epoch_s"]), *arrays)
        return
    trends = None
    for trends in compute_trends(recording):
        yield trends
    if trends:
        with suppress(FileError), atomic_path(path) as draft:
            np.savez(draft, **vars(trends))


def _cache_path(recording: Recording) -> Path:
    scales = [channel.scale for channel in recording.channels]
    key = repr((_VERSION, fingerprint(recording), recording.segments, trend_derivations(recording.channels), scales))
    return user_cache_path("trends", hashlib.sha256(key.encode()).hexdigest()[:32] + ".npz")


def _fill(trends: Trends, epochs: slice, frames: Floats) -> None:
    frames = frames.reshape(len(frames), -1, trends.epoch_s, frames.shape[-1])
    taper = np.hanning(frames.shape[-1] + 1)[:-1].astype(np.float32)
    spectrum = single_rfft(frames * taper)
    density = (spectrum.real**2 + spectrum.imag**2) * (2 / _SFREQ / float(np.sum(taper**2)))
    known = np.isfinite(density[..., :1]).sum(axis=2)
    trends.density[:, epochs] = np.nansum(density[..., _SHOWN], axis=2) / np.where(known, known, np.nan)
    band = (SPIKE_WAVE_HZ[0] <= _BINS_HZ) & (SPIKE_WAVE_HZ[1] >= _BINS_HZ)
    both_sides = np.fmin.reduce(density[..., band].sum(axis=-1) / _FRAME_S)
    kept_up = np.fmin.reduce(sliding_window_view(np.pad(both_sides.ravel(), 1, "edge"), 3), axis=1)
    kept_up[np.isnan(both_sides.ravel())] = np.nan
    trends.spike_wave_uv[epochs] = np.sqrt(np.fmax.reduce(kept_up.reshape(both_sides.shape), axis=1))
    # The aEEG filter rises by 12 dB a decade across its band, here with unit gain at 10 Hz.
    weights = np.where((_BINS_HZ >= 2) & (_BINS_HZ <= 15), (_BINS_HZ / 10) ** 1.2, 0).astype(np.float32)
    peak_to_peak = np.fmax.reduce(np.sqrt(8 * (density @ weights) / _FRAME_S))
    trends.aeeg_uv[:, epochs] = np.fmin.reduce(peak_to_peak, axis=1), np.fmax.reduce(peak_to_peak, axis=1)
