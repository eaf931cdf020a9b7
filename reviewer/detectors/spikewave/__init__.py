"""Generalized spike-wave, by what makes it one: repeating cycles, a spike locked to each wave, an abrupt start."""

from reviewer.detectors.contract import DEFAULT_PRESET, Detector, Fitted, Scan
from reviewer.detectors.spikewave.scan import SpikeWaveScan
from reviewer.detectors.spikewave.settings import SpikeWaveParameters
from reviewer.recording.recording import Recording


def _scan(recording: Recording, parameters: SpikeWaveParameters, fitted: Fitted | None) -> Scan:
    """A model holds either one patient's cycles or the general score's coefficients."""
    if fitted is None or "cycles" not in fitted:
        return SpikeWaveScan(recording, parameters, fitted)
    from reviewer.detectors.spikewave.patient.scan import PatientScan

    return PatientScan(recording, parameters, fitted)


DETECTOR = Detector(
    name="spikewave",
    title="Spike-wave",
    summary="Absences and short discharges, at any voltage, from whichever scalp channels there are.",
    version=2,
    presets={DEFAULT_PRESET: SpikeWaveParameters()},
    scan=_scan,
    refit="reviewer.learning.refits.spikewave:SpikeWaveRefit",
    patient_refit="reviewer.learning.refits.patient:PatientRefit",
)
