"""Which detectors the Detect button runs, and with what."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from reviewer.detectors.contract import DEFAULT_PRESET
from reviewer.detectors.model import Model, patient_key, read_model, stock_model
from reviewer.detectors.parameters import values_of, with_stored_values
from reviewer.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES, detector_named
from reviewer.errors import FileError, ReviewerError
from reviewer.files import user_data_path
from reviewer.learning.library import LEARNED, learned_path
from reviewer.preferences import Preferences
from reviewer.review.patients import patient_of
from reviewer.review.records import Run
from reviewer.review.review import Review


class DetectorChoice:
    """A detector has one setup for everyone, and one for each patient who has a model of their own."""

    def __init__(self, preferences: Preferences, review: Review | None = None) -> None:
        """Without a `review`, no patient's setup applies."""
        self._preferences, self._review = preferences, review

    @property
    def names(self) -> list[str]:
        wanted = self._preferences.get("detectors", list[str]())
        return [name for name in DETECTOR_NAMES if name in wanted] or [DEFAULT_DETECTOR]

    def choose(self, names: list[str]) -> None:
        self._preferences.set(detectors=names)

    def model_file(self, name: str) -> Path | None:
        """The retrained model in use, if any."""
        path = self._setup(name).get("model")
        return Path(str(path)) if path else None

    def use_model_file(self, name: str, path: Path | None) -> None:
        """None goes back to the detector as shipped. Changed parameters are dropped either way.

        A model of one patient is used for this recording's patient only, and a general one for everyone else too.
        """
        setup, own_key = {"model": path and str(path)}, self._patients_key(name)
        if path and own_key and read_model(path).patient:
            self._preferences.set(**{own_key: setup})
            return
        had_own = own_key == self._key(name)
        if had_own:
            self._preferences.set(**{own_key: {}})
        if path or not had_own or self.model_file(name):
            self._preferences.set(**{f"detector/{name}": setup})

    def forget(self, path: Path) -> None:
        """Whoever used this model goes back to the one for everyone, or to the detector as shipped."""
        keys = self._preferences.keys_under("detector/")
        using = [key for key in keys if self._preferences.get(key, dict[str, Any]()).get("model") == str(path)]
        self._preferences.set(**{key: {} for key in using})

    def preset(self, name: str) -> str:
        return str(self._setup(name).get("preset", DEFAULT_PRESET))

    def base_model(self, name: str, preset: str) -> Model:
        path = self.model_file(name)
        if path is None or preset != DEFAULT_PRESET:
            return stock_model(name, preset)
        model, review = read_model(path).only_adding(), self._review
        if self.is_withheld(model):
            return stock_model(name)
        return model.for_patient(patient_of(review)) if review else model

    def is_withheld(self, model: Model) -> bool:
        """A blind rater neither uses nor sees what another rater taught about one patient."""
        return bool(self._review and self._review.blind and model.taught_by not in ("", self._review.rater))

    def model(self, name: str) -> Model:
        return self.base_model(name, self.preset(name)).with_values(self._setup(name).get("values", {}))

    def set_parameters(self, name: str, preset: str, values: dict[str, Any]) -> None:
        """Only the differences are kept, so that improved defaults still reach the user."""
        base = self.base_model(name, preset)
        usual, wanted = values_of(base.parameters), values_of(base.with_values(values).parameters)
        changed = {key: value for key, value in wanted.items() if value != usual[key]}
        self._preferences.set(**{self._key(name): self._setup(name) | {"preset": preset, "values": changed}})

    def model_of_run(self, run: Run) -> Model:
        """The model that made a run's proposals, so that the evidence shown is the evidence it had."""
        if run.detector == LEARNED:
            with suppress(FileError):
                return read_model(learned_path(run.model_id))
        for known in self._known_models(run.detector) if run.detector in DETECTOR_NAMES else ():
            for model in (known, replace(known, keeps_shipped=True)):
                if model.fitted_id == run.model_id:
                    values = {key: value for key, value in run.parameters.items() if key != "rater"}
                    return replace(model, parameters=with_stored_values(model.parameters, values))
        raise ReviewerError(f"the {run.detector} model that made these proposals is not on this computer")

    def _known_models(self, name: str) -> Iterator[Model]:
        for preset in detector_named(name).presets:
            yield stock_model(name, preset)
        for path in filter(None, (self.model_file(name), *user_data_path("models").glob("*.json"))):
            with suppress(FileError):
                if (model := read_model(path)).detector.name == name:
                    yield model

    def _setup(self, name: str) -> dict[str, Any]:
        return self._preferences.get(self._key(name), dict[str, Any]())

    def _key(self, name: str) -> str:
        own_key = self._patients_key(name)
        return own_key if self._preferences.get(own_key, dict[str, Any]()) else f"detector/{name}"

    def _patients_key(self, name: str) -> str:
        return f"detector/{name}/{patient_key(patient_of(self._review))}" if self._review else ""
