"""Detector parameters: dataclass fields that describe themselves, for the form and the flags."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from reviewer.errors import ReviewerError

P = TypeVar("P")
Value = bool | int | float | str
V = TypeVar("V", bool, int, float, str)


@dataclass(frozen=True)
class Description:
    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    choices: tuple[str, ...] = ()
    if_not_stored: Value | None = None
    """For a parameter added after a release: the value that detects as the detector did without it."""


def parameter(
    default: V,
    label: str,
    help: str,
    *,
    unit: str = "",
    limits: tuple[float, float] = (0.0, math.inf),
    choices: tuple[str, ...] = (),
    if_not_stored: V | None = None,
) -> V:
    """A field of a parameter dataclass. Its type is that of `default`, so write 2.0 for a float."""
    description = Description(label, help, unit, limits, choices, if_not_stored)
    return dataclasses.field(default=default, metadata={Description: description})


def descriptions(parameters: Any) -> dict[str, Description]:
    return {field.name: field.metadata[Description] for field in dataclasses.fields(parameters)}


def values_of(parameters: Any) -> dict[str, Value]:
    return dataclasses.asdict(parameters)


def with_values(parameters: P, values: Mapping[str, object]) -> P:
    """A copy with some values changed. They may be text, and are checked."""
    defaults = {field.name: field.default for field in dataclasses.fields(parameters)}  # type: ignore[arg-type]
    known = descriptions(parameters)
    changes = {}
    for name, value in values.items():
        if name not in known:
            raise ReviewerError(f"there is no parameter '{name}'; there are {', '.join(known)}")
        changes[name] = _checked(known[name], type(defaults[name]), value)
    return dataclasses.replace(parameters, **changes)  # type: ignore[type-var]


def with_stored_values(parameters: P, values: Mapping[str, object]) -> P:
    """As `with_values`, for all the values of a model file or a run, which may be older than some parameters."""
    added = {name: each.if_not_stored for name, each in descriptions(parameters).items()}
    return with_values(parameters, {name: value for name, value in added.items() if value is not None} | {**values})


def _checked(description: Description, kind: type, value: object) -> Value:
    text = str(value).strip()
    if kind is bool:
        if text.lower() not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ReviewerError(f"{description.label} must be yes or no, not '{text}'")
        return text.lower() in ("true", "yes", "on", "1")
    if kind is str:
        if description.choices and text not in description.choices:
            raise ReviewerError(f"{description.label} must be one of {', '.join(description.choices)}, not '{text}'")
        return text
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    low, high = description.limits
    if not (math.isfinite(number) and low <= number <= high) or (kind is int and not number.is_integer()):
        whole = "whole " if kind is int else ""
        allowed = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
        raise ReviewerError(f"{description.label} must be a {whole}number {allowed}, not '{text}'")
    return int(number) if kind is int else number
