"""Glaba et al. 2021, Front Neurol 12:685814: a train of slow waves with spikes in it, by Morlet power."""

from reviewer.detectors.contract import DEFAULT_PRESET, PUBLISHED_PRESET, Detector
from reviewer.detectors.wavelet.scan import WaveletScan
from reviewer.detectors.wavelet.settings import PUBLISHED, WaveletParameters

DETECTOR = Detector(
    name="wavelet",
    title="Wavelet (Glaba 2021)",
    summary="Absences, as a train of 3 Hz waves with spikes in it, in two frontal channels.",
    version=1,
    presets={DEFAULT_PRESET: WaveletParameters(), PUBLISHED_PRESET: PUBLISHED},
    scan=WaveletScan,
    refit="reviewer.learning.refits.wavelet:WaveletRefit",
)
