"""One channel's windows as Gabor atoms, with or without wavelet ICA before."""

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.channel_choice import usable_channels
from reviewer.detectors.contract import Heatmap
from reviewer.detectors.pursuit.atoms import ATOM_COUNT, RANGE_HZ, SFREQ, atom_features, energy_map, standard_pursuit
from reviewer.detectors.pursuit.wavelet_ica import without_artefacts
from reviewer.detectors.windows.features import RHYTHM_FEATURES, WINDOW_S, WindowFeatures
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording
from reviewer.spans import Span

PAPER_FEATURES = ("log MA", "WMF", "log MPF", "log GEn", "GE", "NGE")
"""The three that grow with the voltage span decades, so the classifier sees their common logarithms."""
FEATURES = (*PAPER_FEATURES, *RHYTHM_FEATURES)
_LOGGED = [name.startswith("log") for name in PAPER_FEATURES]
_ICA_BLOCK, _ICA_MARGIN = 28 * SFREQ, 2 * SFREQ
_MOST_ICA_CHANNELS = 32
_MAP_SHAPE = (58, 400)
_MAP_DECADES = (2.5, 6.5)
"""Of µV² times samples: from quiet background to a full discharge."""


class PursuitFeatures(WindowFeatures):
    names = FEATURES
    sfreq = SFREQ
    step_s = 0.5
    tile = 32
    detail_count = 2 * ATOM_COUNT

    def __init__(self, recording: Recording, derivation: str, *, wavelet_ica: bool) -> None:
        super().__init__(recording, derivation, "pursuit")
        self._pursuit = standard_pursuit()
        self._cleaned = Tiles(self._clean, _ICA_BLOCK) if wavelet_ica else None
        sources = self._ica_channels() if wavelet_ica else [self.derivation]
        self._signal = Conditioner(recording, sources, SFREQ, band_gain)
        if wavelet_ica and len(sources) == 1:
            self.notes += (
                "With one channel, the removal of artefacts (wavelet ICA) can only cut down the largest waves.",
            )

    def heatmap(self, window: Span) -> Heatmap:
        """Each column shows the atoms of the window whose middle is nearest."""
        rows, columns = _MAP_SHAPE
        times_s = window.start_s + (np.arange(columns) + 0.5) * window.duration_s / columns
        energy = np.zeros(_MAP_SHAPE)
        for segment in self.recording.segments_in(window):
            numbers = self.numbers_in(window.padded(WINDOW_S).clipped(segment))
            shown = (segment.start_s <= times_s) & (times_s < segment.stop_s)
            if numbers and shown.any():
                nearest = np.rint((times_s[shown] - WINDOW_S / 2) / self.step_s).astype(int)
                nearest = np.clip(nearest, numbers[0], numbers[-1])
                details = np.nan_to_num(self.measure(segment, numbers).details[nearest - numbers.start])
                atoms, magnitudes = details[:, :ATOM_COUNT].astype(int), details[:, ATOM_COUNT:]
                positions = (times_s[shown] - nearest * self.step_s) * SFREQ
                energy[:, shown] = energy_map(self._pursuit.dictionary, atoms, magnitudes, positions, rows)
        return Heatmap(window, RANGE_HZ, np.interp(np.log10(energy + 1), _MAP_DECADES, (0.0, 1.0)))

    def band_uv(self, segment: Span, wanted: range) -> Floats:
        return self._cleaned.read(segment, wanted) if self._cleaned else self._signal.read(segment, wanted)[0]

    def _describe(self, segment: Span, numbers: range) -> tuple[Floats, Floats, Floats]:
        windows_uv = self.windows_of(self.band_uv(segment, self.samples_of(numbers)))
        found = self._pursuit.decompose(np.nan_to_num(windows_uv))
        features = atom_features(found.magnitudes, self._pursuit.dictionary.frequencies_hz[found.atoms])
        features[:, _LOGGED] = np.log10(features[:, _LOGGED])
        return windows_uv, features, np.hstack([found.atoms, found.magnitudes])

    def _ica_channels(self) -> list[Derivation]:
        """Those that the derivation is made of, then the other good ones."""
        channels, own = self.recording.channels, [index for index, _ in self.derivation.terms]
        others = [index for index in usable_channels(channels) if channels[index].sfreq == self.derivation.sfreq]
        indices = list(dict.fromkeys([*own, *others]))[: max(_MOST_ICA_CHANNELS, len(own))]
        return [Derivation.of_channel(channels, index) for index in indices]

    def _clean(self, segment: Span, wanted: range) -> Floats:
        """A block at the segment's edge is learned from as many samples as any other, where there are that many."""
        inside, length = self._signal.samples_in(segment), len(wanted) + 2 * _ICA_MARGIN
        first = max(inside.start, min(wanted.start - _ICA_MARGIN, inside.stop - length))
        around = range(first, min(first + length, inside.stop))
        if around.stop <= wanted.start or around.start >= wanted.stop:
            return np.full(len(wanted), np.nan, np.float32)
        weights = np.array([weight for _, weight in self.derivation.terms])
        cleaned_uv = weights @ without_artefacts(self._signal.read(segment, around))[: weights.size]
        return np.asarray(np.interp(wanted, around, cleaned_uv, np.nan, np.nan).astype(np.float32))


def band_gain(bins_hz: Floats) -> Floats:
    """What the dictionary can describe; drift and mains would only use up atoms."""
    return butterworth_gain(bins_hz, 2, low_hz=RANGE_HZ[0]) * butterworth_gain(bins_hz, 14, high_hz=RANGE_HZ[1] + 3)
