"""The first pass over everything: four times a second, how well each lead repeats and how large it is."""

import math
from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Floats, Integers
from reviewer.detectors.background import FLAT_UV
from reviewer.detectors.spikewave.leads import choose_leads
from reviewer.dsp.conditioning import BLOCK_S, Conditioner, butterworth_gain
from reviewer.dsp.cycles import frame_energies, running_likeness
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.spans import Span

SFREQ = 128
FRAME_RATE = 4
FRAME = SFREQ // FRAME_RATE

_MARGIN_S = 4
_TILE_S = BLOCK_S - 2 * _MARGIN_S
_BLANK_FRAMES = 3 * FRAME_RATE
_HALF_SFREQ, _HALF_FRAME = SFREQ // 2, FRAME // 2
# In samples at 64 Hz: 13 to 5.8 Hz, then 5.3 to 1.8 Hz.
_FAST_LAGS, _CYCLE_LAGS = range(5, 12), range(12, 36)
_LIKENESS_FRAMES = 5
_CHANCE_LIKENESS = 0.2


def wave_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 4, low_hz=1.8, high_hz=6)


def spike_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 4, low_hz=10, high_hz=26)


def complex_gain(bins_hz: Floats) -> Floats:
    """Spike and wave together, tilted against the 1/f background so that neither drowns the other."""
    gain: Floats = butterworth_gain(bins_hz, 4, low_hz=1.8, high_hz=20) * np.sqrt(bins_hz / 3)
    return gain


@dataclass(frozen=True)
class Frames:
    """Frame `i` starts at `i / FRAME_RATE` seconds. Lead by frame, NaN where a lead is flat or missing."""

    likeness: Floats
    """How alike successive cycles are, at the period that suits all leads best."""
    waves_uv: Floats
    spikes_uv: Floats
    log_waves: Floats
    """By frame: the logarithm of `waves_uv`, averaged over the leads."""
    log_spikes: Floats
    rhythm: Floats
    """By frame: the mean likeness of the better half of the leads."""
    frequency_hz: Floats
    """By frame."""


class FrameReader:
    def __init__(self, recording: Recording) -> None:
        self.leads = choose_leads(recording.channels)
        derivations = [lead.derivation for lead in self.leads]
        self._conditioner = Conditioner(recording, derivations, SFREQ, _response, _MARGIN_S, spectra_kept=10)
        self.met_blank = False
        """Whether every lead was flat or missing for some seconds of what has been read."""
        self._tiles = Tiles(self._compute, _TILE_S * FRAME_RATE, keep=48)
        bins_hz = np.fft.rfftfreq(BLOCK_S * _HALF_SFREQ, 1 / _HALF_SFREQ)
        gains = np.array([gain(bins_hz) * 2 * (bins_hz.size - 1) for gain in (complex_gain, wave_gain, spike_gain)])
        self._gains = np.where(gains > 1e-9, gains, 0).astype(np.float32)

    def samples(self, segment: Span, wanted: range) -> Floats:
        """µV at `SFREQ`, one row a lead; 0 where nothing was recorded."""
        samples = self._conditioner.read(segment, wanted)
        samples[np.isnan(samples)] = 0
        return samples

    def frames(self, segment: Span, wanted: range) -> Frames:
        rows, count = self._tiles.read(segment, wanted), len(self.leads)
        return Frames(rows[:count], rows[count : 2 * count], rows[2 * count : -4], *rows[-4:])

    def _compute(self, segment: Span, frames: range) -> Floats:
        margin = _MARGIN_S * FRAME_RATE
        spectrum, missing, _ = self._conditioner.block(segment, frames.start // FRAME_RATE)
        shared = spectrum[:, : self._gains.shape[1]] * self._gains[:, None]
        bands = np.fft.irfft(shared.reshape(-1, shared.shape[2])).reshape(3, len(self.leads), -1)
        first = (frames.start - margin) * _HALF_FRAME
        start, stop = (max(0, first_sample_at(time_s, _HALF_SFREQ) - first) for time_s in segment)
        bands[..., :start] = bands[..., stop:] = 0
        if missing is not None:
            bands[:, missing[:, ::2]] = 0
        sizes_uv = np.sqrt(frame_energies(bands, _HALF_FRAME) / _HALF_FRAME)
        dead = sizes_uv[0] < FLAT_UV
        recorded = slice(max(margin, -(-start // _HALF_FRAME)), min(margin + len(frames), stop // _HALF_FRAME))
        self.met_blank |= bool(dead[:, recorded].all(axis=0).sum() >= _BLANK_FRAMES)
        by_lag = running_likeness(bands[0], range(_FAST_LAGS.start, _CYCLE_LAGS.stop), _HALF_FRAME, _LIKENESS_FRAMES)
        # Alpha and spindles also repeat after a third of a second, but they do so sooner as well.
        sooner = np.maximum(by_lag[: len(_FAST_LAGS)].max(axis=0) - _CHANCE_LIKENESS, 0)
        by_lag = by_lag[len(_FAST_LAGS) :] - np.where(dead, 1, sooner)
        np.maximum(by_lag, 0, out=by_lag)
        support = np.einsum("lcf,lcf->lf", by_lag, by_lag)
        best = _fundamental(support)
        likeness = np.take_along_axis(by_lag, best[None, None], axis=0)[0]
        voters = np.maximum(1, ((~dead).sum(axis=0) + 1) // 2)
        rhythm = np.take_along_axis(np.cumsum(np.sort(likeness, axis=0)[::-1], axis=0), voters[None] - 1, 0) / voters
        by_lead = [likeness, *sizes_uv[1:]]
        log_sizes = np.log(np.where(dead, 1, sizes_uv[1:] + 1e-6)).sum(axis=1)
        by_frame = [
            log_sizes / np.where(dead.all(axis=0), np.nan, (~dead).sum(axis=0)),
            rhythm,
            _HALF_SFREQ / (best + _CYCLE_LAGS[0]),
        ]
        rows = [*(np.where(dead, np.nan, values) for values in by_lead), *by_frame]
        return np.vstack(rows, dtype=np.float32)[:, margin:-margin]


def frames_in(window: Span) -> range:
    return range(math.floor(window.start_s * FRAME_RATE), math.ceil(window.stop_s * FRAME_RATE))


def _fundamental(support: Floats) -> Integers:
    """The best lag of each frame, or half of it where that does nearly as well: 5 Hz also repeats at 2.5 Hz."""
    best = support.argmax(axis=0)
    lags = np.array(_CYCLE_LAGS)
    halves = np.where(np.abs(2 * lags[:, None] - lags[best]) <= 2, support, 0)
    chosen: Integers = np.where(halves.max(axis=0) > 0.6 * support.max(axis=0), halves.argmax(axis=0), best)
    return chosen


def _response(bins_hz: Floats) -> Floats:
    """Nothing is left at either mains frequency."""
    below_mains = np.clip((48 - bins_hz) / 4, 0, 1)
    gain: Floats = butterworth_gain(bins_hz, 4, low_hz=1) * np.sin(below_mains * np.pi / 2) ** 2
    return gain
