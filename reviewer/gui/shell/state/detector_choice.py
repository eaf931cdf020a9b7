"""Which detectors the Run button runs, and with what."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from reviewer.detectors.contract import DEFAULT_PRESET
from reviewer.detectors.model import Model, read_model, stock_model
from reviewer.detectors.parameters import values_of
from reviewer.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES, detector_named
from reviewer.errors import FileError, ReviewerError
from reviewer.files import user_data_path
from reviewer.preferences import Preferences
from reviewer.review.records import Run


class DetectorChoice:
    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences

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
        """None goes back to the detector as shipped. Changed parameters are dropped either way."""
        self._preferences.set(**{f"detector/{name}": {"model": path and str(path)}})

    def preset(self, name: str) -> str:
        return str(self._setup(name).get("preset", DEFAULT_PRESET))

    def base_model(self, name: str, preset: str) -> Model:
        path = self.model_file(name)
        return read_model(path) if path and preset == DEFAULT_PRESET else stock_model(name, preset)

    def model(self, name: str) -> Model:
        return self.base_model(name, self.preset(name)).with_values(self._setup(name).get("values", {}))

    def set_parameters(self, name: str, preset: str, values: dict[str, Any]) -> None:
        """Only the differences are kept, so that improved defaults still reach the user."""
        base = self.base_model(name, preset)
        usual, wanted = values_of(base.parameters), values_of(base.with_values(values).parameters)
        changed = {key: value for key, value in wanted.items() if value != usual[key]}
        self._preferences.set(**{f"detector/{name}": self._setup(name) | {"preset": preset, "values": changed}})

    def model_of_run(self, run: Run) -> Model:
        """The model that made a run's proposals, so that the evidence shown is the evidence it had."""
        for model in self._known_models(run.detector):
            if model.fitted_id == run.model_id:
                return model.with_values(run.parameters)
        raise ReviewerError(f"the {run.detector} model that made these proposals is not on this computer")

    def _known_models(self, name: str) -> Iterator[Model]:
        for preset in detector_named(name).presets:
            yield stock_model(name, preset)
        for path in filter(None, (self.model_file(name), *user_data_path("models").glob("*.json"))):
            with suppress(FileError):
                if (model := read_model(path)).detector.name == name:
                    yield model

    def _setup(self, name: str) -> dict[str, Any]:
        return self._preferences.get(f"detector/{name}", dict[str, Any]())
