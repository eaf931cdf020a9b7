"""Giannakaki et al. 2020: each window is broken into Gabor atoms, and a classifier judges their statistics."""

from dataclasses import dataclass

from reviewer.detectors.contract import DEFAULT_PRESET, PUBLISHED_PRESET, Curve, Detector, Fitted, Lane
from reviewer.detectors.parameters import parameter
from reviewer.detectors.pursuit.features import PursuitFeatures
from reviewer.detectors.windows.classifiers import CLASSIFIER_NAMES
from reviewer.detectors.windows.features import DERIVATIONS
from reviewer.detectors.windows.scan import WindowParameters, WindowScan
from reviewer.recording.recording import Recording
from reviewer.spans import Span


@dataclass(frozen=True)
class PursuitParameters(WindowParameters):
    derivation: str = parameter("Fp2-T4", "Channel", "The one channel that is decomposed.", choices=DERIVATIONS)
    wavelet_ica: bool = parameter(
        False, "Wavelet ICA", "Suppresses artefacts first. It is slower, and can take a discharge for an artefact."
    )


def pursuit_windows(recording: Recording, parameters: PursuitParameters) -> PursuitFeatures:
    """The features that the detector sees with these parameters, for training."""
    return PursuitFeatures(recording, parameters.derivation, wavelet_ica=parameters.wavelet_ica)


class PursuitScan(WindowScan):
    def __init__(self, recording: Recording, parameters: PursuitParameters, fitted: Fitted | None) -> None:
        self._atoms = pursuit_windows(recording, parameters)
        super().__init__(self._atoms, parameters, fitted)

    def _lanes(self, window: Span, curves: dict[str, Curve]) -> tuple[Lane, Lane, Lane]:
        sizes = tuple(
            Curve(name, curves[f"log {name}"].times_s, 10 ** curves[f"log {name}"].values) for name in ("MA", "MPF")
        )
        return (
            Lane("Atoms, Hz", (curves["WMF"],), limits=(1.0, 30.0), heatmap=self._atoms.heatmap(window)),
            Lane("MA, MPF", sizes, limits=(5.0, 10_000.0), logarithmic=True),
            Lane("Energy, entropy", (curves["log GEn"], curves["GE"], curves["NGE"]), limits=(0.0, 8.0)),
        )


DETECTOR = Detector(
    name="pursuit",
    title="Matching pursuit",
    summary="Breaks each 2 s of one frontal channel into 50 Gabor atoms, and classifies them. It can be trained.",
    version=1,
    presets={
        # Its model is trained with many hard negatives, which makes it cautious. Three windows span 3 s.
        DEFAULT_PRESET: PursuitParameters(threshold=-0.3, windows_in_row=3),
        # The paper names no channel but shows Fp2, and stops at windows.
        PUBLISHED_PRESET: PursuitParameters(
            derivation="Fp2",
            wavelet_ica=True,
            windows_in_row=1,
            join_s=0.0,
            fit_edges=False,
            seizure_s=2.0,
            most_uv=0.0,
        ),
    },
    scan=PursuitScan,
    refit="reviewer.learning.refits.windows:PursuitRefit",
    classifiers=CLASSIFIER_NAMES,
)
