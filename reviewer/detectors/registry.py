"""The detectors there are. Each module has a `DETECTOR`, and is imported when first asked for."""

import importlib
from typing import Any

from reviewer.detectors.contract import Detector
from reviewer.errors import ReviewerError

DETECTOR_NAMES = (
    "spikewave",
    "wavelet",
    "wilson",
    "template",
    "svm",
    "pursuit",
)
DEFAULT_DETECTOR = DETECTOR_NAMES[0]


def detector_named(name: str) -> Detector[Any]:
    if name not in DETECTOR_NAMES:
        raise ReviewerError(f"there is no detector '{name}'; there are {', '.join(DETECTOR_NAMES)}")
    detector: Detector[Any] = importlib.import_module(f"reviewer.detectors.{name}").DETECTOR
    return detector


def learning_detectors() -> list[Detector[Any]]:
    return [detector for detector in map(detector_named, DETECTOR_NAMES) if detector.refit]
