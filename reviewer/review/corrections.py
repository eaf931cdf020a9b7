"""The user's corrections to what a file says about its channels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reviewer.recording.channels import Channel, ChannelKind
from reviewer.review.records import Edit
from reviewer.review.settings import CHANNEL, change_settings, channel_names

_FIELDS = ("kind", "electrode", "reference", "stated_unit", "bad")


def correction(original: Sequence[Channel], shown: Sequence[Channel], wanted: Sequence[Channel]) -> Edit:
    """Changes the fields in which `wanted` differs from `shown`, and no others.

    Only what differs from the file is kept, so that a better reader can still improve the rest.
    """
    values, removed = {}, []
    for name, stated, before, after in zip(_names(original), original, shown, wanted, strict=True):
        for field in _FIELDS:
            key, value = f"{CHANNEL}{name}/{field}", getattr(after, field)
            if value == getattr(before, field):
                continue
            if value == getattr(stated, field):
                removed.append(key)
            else:
                values[key] = value
    return change_settings("Correct channels", values, removed)


def corrected_channels(original: Sequence[Channel], stored: Mapping[str, Any]) -> list[Channel]:
    """`stored` holds the settings under `CHANNEL`."""
    channels = [
        replace(channel, **{field: stored[f"{name}/{field}"] for field in _FIELDS if f"{name}/{field}" in stored})
        for name, channel in zip(_names(original), original, strict=True)
    ]
    return [replace(channel, kind=ChannelKind(channel.kind)) for channel in channels]


def _names(channels: Sequence[Channel]) -> tuple[str, ...]:
    return channel_names([channel.label for channel in channels])
