"""The user's models: a folder of model files."""

import hashlib
import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from reviewer.detectors.model import FORMAT_VERSION, Model, read_model, write_model
from reviewer.detectors.parameters import values_of
from reviewer.documents import read_document
from reviewer.errors import FileError
from reviewer.files import user_data_path

LEARNED = "learned"
"""Stands where a run names its detector, for the proposals that were learned during a review."""


class Kept(NamedTuple):
    path: Path
    model: Model
    added: datetime


def kept_models() -> tuple[list[Kept], list[FileError]]:
    """The newest first, and the files that cannot be read."""
    kept, unreadable = [], []
    for path in user_data_path("models").glob("[!.]*.json"):
        try:
            kept.append(Kept(path, read_model(path), datetime.fromtimestamp(path.stat().st_mtime)))
        except FileError as error:
            unreadable.append(error)
    return sorted(kept, key=lambda entry: entry.added, reverse=True), unreadable


def keep(model: Model) -> Path:
    """Named by its content, so the same model is kept once and no model replaces another."""
    content = json.dumps([values_of(model.parameters), model.fitted, model.provenance], sort_keys=True)
    path = user_data_path("models", f"{model.detector.name}-{hashlib.sha256(content.encode()).hexdigest()[:8]}.json")
    write_model(path, model)
    return path


def learned_path(fitted_id: str) -> Path:
    """Where the model behind `LEARNED` proposals is kept, for their evidence. It is not listed among the models."""
    return user_data_path(
        "models", LEARNED, f"{hashlib.sha256(fitted_id.encode(errors='replace')).hexdigest()[:16]}.json"
    )


def discard(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(path, error) from error


def check_target(path: Path) -> None:
    """A model is written over another model only, never over a recording or a review."""
    if path.is_dir():
        raise FileError(path, "is a folder; name the model's file")
    if path.is_file() and path.stat().st_size:
        with suppress(FileError):
            read_document(path, "model", FORMAT_VERSION)
            return
        raise FileError(path, "already exists and is not a model file; choose another name")
