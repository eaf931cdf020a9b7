"""The user's corrections to what a file says about its channels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reviewer.recording.channels import Channel, ChannelKind

CHANNELS_KEY = "channels"
_FIELDS = ("kind", "electrode", "reference", "stated_unit", "bad")


def differences(original: Sequence[Channel], corrected: Sequence[Channel]) -> dict[str, dict[str, Any]]:
    """Only what differs is kept, so that a better reader can still improve the rest."""
    return {
        str(index): changed
        for index, (before, after) in enumerate(zip(original, corrected, strict=True))
        if (
            changed := {name: getattr(after, name) for name in _FIELDS if getattr(after, name) != getattr(before, name)}
        )
    }


def corrected_channels(original: Sequence[Channel], stored: Mapping[str, Mapping[str, Any]]) -> list[Channel]:
    channels = [replace(channel, **stored.get(str(index), {})) for index, channel in enumerate(original)]
    return [replace(channel, kind=ChannelKind(channel.kind)) for channel in channels]
