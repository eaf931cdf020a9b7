"""Generalized spike-wave, by what makes it one: repeating cycles, a spike locked to each wave, an abrupt start."""

from reviewer.detectors.contract import DEFAULT_PRESET, Detector
from reviewer.detectors.spikewave.scan import SpikeWaveScan
from reviewer.detectors.spikewave.settings import SpikeWaveParameters

DETECTOR = Detector(
    name="spikewave",
    title="Spike-wave",
    summary="Absences and short discharges, at any voltage, from whichever scalp channels there are.",
    version=2,
    presets={DEFAULT_PRESET: SpikeWaveParameters()},
    scan=SpikeWaveScan,
    refit="reviewer.learning.refits.spikewave:SpikeWaveRefit",
)
