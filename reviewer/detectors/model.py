"""A model: a detector with everything it needs to run. Its file is JSON, never a pickle."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from reviewer.detectors.contract import DEFAULT_PRESET, Detector, Fitted, Scan
from reviewer.detectors.parameters import values_of, with_stored_values, with_values
from reviewer.detectors.registry import detector_named
from reviewer.detectors.union import UnionScan
from reviewer.documents import read_document, write_document
from reviewer.errors import FileError, ReviewerError
from reviewer.files import resource_path
from reviewer.recording.recording import Recording

FORMAT_VERSION = 2
"""Version 2 added `patient` and `keeps_shipped`, and cycles as what `spikewave` learns."""


@dataclass(frozen=True)
class Model:
    detector: Detector[Any]
    parameters: Any
    fitted: Fitted | None = field(default=None, repr=False)
    trained_on: str = ""
    """One sentence for the user. Empty for a detector that was not trained."""
    provenance: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Recordings, label counts, raters, seed and scores, as JSON data."""
    patient: str = ""
    """The `patient_key` of the one patient that it learned from. Empty for a general model."""
    keeps_shipped: bool = False
    """Whether it also proposes whatever the shipped detector does."""
    is_for_any_name: bool = False
    """The user says that the recordings are of its patient, whatever they are called. This is not stored."""

    @cached_property
    def fitted_id(self) -> str:
        """Names what was learned, by its content. Empty when nothing was."""
        return ("" if self.fitted is None else _digest(self.fitted)) + "+shipped" * self.keeps_shipped

    @property
    def taught_by(self) -> str:
        """Whose decisions on one patient it learned from. Other raters do not see its marks when blind."""
        entries = self.provenance.get("recordings") if self.patient else None
        raters = {str(each.get("rater")) for each in entries if isinstance(each, dict)} if type(entries) is list else ()
        return ", ".join(sorted(raters)).encode(errors="replace").decode()

    def belongs_to_another(self, patient: str) -> bool:
        return not self.is_for_any_name and self.patient not in ("", patient_key(patient))

    def for_patient(self, patient: str) -> "Model":
        """What one patient's marks taught may add proposals for another, but never takes any away."""
        return replace(self, keeps_shipped=True) if self.belongs_to_another(patient) else self

    def only_adding(self) -> "Model":
        """A patient's own discharge as the window uses it: the general rules' proposals all reach the queue."""
        return replace(self, keeps_shipped=True) if self.patient and self.detector.patient_refit else self

    def with_values(self, values: Mapping[str, object]) -> "Model":
        return replace(self, parameters=with_values(self.parameters, values))

    def scan(self, recording: Recording) -> Scan:
        scan = self.detector.scan(recording, self.parameters, self.fitted)
        if self.keeps_shipped and not scan.keep_shipped():
            return UnionScan(stock_model(self.detector.name).scan(recording), scan)
        return scan


def patient_key(patient: str) -> str:
    """Recognises a patient's name without stating it."""
    return _digest({"patient": patient.casefold()})


def stock_model(name: str, preset: str = DEFAULT_PRESET) -> Model:
    """A detector as shipped, with its starter model where it has one."""
    detector = detector_named(name)
    if preset not in detector.presets:
        raise ReviewerError(f"{name} has no preset '{preset}'; it has {', '.join(detector.presets)}")
    # A preset that computes its features differently has a starter model of its own.
    for starter in (resource_path("models", f"{name}-{preset}.json"), resource_path("models", f"{name}.json")):
        if starter.exists():
            return replace(read_model(starter), parameters=detector.presets[preset])
    return Model(detector, detector.presets[preset])


def write_model(path: Path, model: Model) -> None:
    content = {
        "detector": model.detector.name,
        "detector_version": model.detector.version,
        "parameters": values_of(model.parameters),
        "fitted": model.fitted,
        "trained_on": model.trained_on,
        "provenance": model.provenance,
        "patient": model.patient,
        "keeps_shipped": model.keeps_shipped,
    }
    write_document(path, "model", FORMAT_VERSION, {"checksum": _digest(content), "model": content}, indent=None)


def read_model(path: Path) -> Model:
    document = read_document(path, "model", FORMAT_VERSION)
    content = document.get("model")
    try:
        if not isinstance(content, dict) or document.get("checksum") != _digest(content):
            raise ReviewerError("this model file is damaged: its content does not match its checksum")
        detector = detector_named(content["detector"])
        if content["detector_version"] > detector.version:
            raise ReviewerError(f"made by a newer version of the {detector.name} detector; update EEG Reviewer")
        parameters = with_stored_values(detector.presets[DEFAULT_PRESET], content["parameters"])
        fitted = None if content["fitted"] is None else dict(content["fitted"])
        # JSON can hold half a character, which a review could not store with the model's proposals.
        trained_on = str(content["trained_on"]).encode(errors="replace").decode()
        owner = str(content.get("patient", "")), bool(content.get("keeps_shipped"))
        return Model(detector, parameters, fitted, trained_on, dict(content["provenance"]), *owner)
    except ReviewerError as error:
        raise FileError(path, str(error)) from error
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise FileError(path, "this model file is damaged: a part is missing or of the wrong type") from error


def _digest(content: Mapping[str, Any]) -> str:
    # As it will be read back: keys that are numbers become text, and then sort differently.
    stored = json.loads(json.dumps(content, allow_nan=False))
    return hashlib.sha256(json.dumps(stored, sort_keys=True).encode()).hexdigest()[:16]
