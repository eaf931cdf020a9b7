"""Kjaer et al. 2017: ten features of one wearable channel, judged by a support vector machine."""

from dataclasses import dataclass

from reviewer.detectors.contract import DEFAULT_PRESET, PUBLISHED_PRESET, Curve, Detector, Fitted, Lane
from reviewer.detectors.parameters import parameter
from reviewer.detectors.svm.features import SvmFeatures
from reviewer.detectors.windows.features import DERIVATIONS
from reviewer.detectors.windows.scan import WindowParameters, WindowScan
from reviewer.recording.recording import Recording
from reviewer.spans import Span


@dataclass(frozen=True)
class SvmParameters(WindowParameters):
    derivation: str = parameter("Fp1-T3", "Channel", "The one channel that is read.", choices=DERIVATIONS)


def svm_windows(recording: Recording, parameters: SvmParameters) -> SvmFeatures:
    """The features that the detector sees with these parameters, for training."""
    return SvmFeatures(recording, parameters.derivation)


class SvmScan(WindowScan):
    def __init__(self, recording: Recording, parameters: SvmParameters, fitted: Fitted | None) -> None:
        super().__init__(svm_windows(recording, parameters), parameters, fitted)

    def _lanes(self, window: Span, curves: dict[str, Curve]) -> tuple[Lane, Lane, Lane]:
        def lane(title: str, *names: str, limits: tuple[float, float]) -> Lane:
            return Lane(title, tuple(curves[name] for name in names), limits=limits)

        return (
            lane("Size", "d1", "d2", "d3", "d5", "power", limits=(0.0, 10.0)),
            lane("Likeness", "3-12 Hz share", "next window", "between bands", limits=(0.0, 1.0)),
            lane("Variances", "phase variance", "Mahalanobis variance", limits=(0.0, 6.0)),
        )


DETECTOR = Detector(
    name="svm",
    title="Single-channel SVM",
    summary="A support vector machine judges each 2 s of one frontal channel. It can be trained on your own marks.",
    version=1,
    presets={
        # With 25 normal windows for each seizure window, the boundary lies close to the weakest discharges.
        DEFAULT_PRESET: SvmParameters(threshold=-0.3),
        PUBLISHED_PRESET: SvmParameters(derivation="F7-Fp1", join_s=0.0, fit_edges=False, most_uv=0.0),
    },
    scan=SvmScan,
    refit="reviewer.learning.refits.windows:SvmRefit",
)
