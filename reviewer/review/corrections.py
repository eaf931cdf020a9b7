"""The user's corrections to what a file says about its channels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reviewer.recording.channels import Channel, ChannelKind
from reviewer.review.records import Edit
from reviewer.review.settings import CHANNEL, change_settings, channel_names
from reviewer.text.code_pages import spellings_of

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
            # What would otherwise be inferred, from an electrode or from another spelling, must be overruled.
            is_implied = name.isascii() and not (field == "kind" and after.electrode != stated.electrode)
            if value == getattr(stated, field) and is_implied:
                removed.append(key)
            else:
                values[key] = value
    return change_settings("Correct channels", values, removed)


def corrected_channels(original: Sequence[Channel], stored: Mapping[str, Any]) -> list[Channel]:
    """`stored` holds the settings under `CHANNEL`."""
    names, channels = _names(original), []
    for name, channel in zip(names, original, strict=True):
        # A correction may date from when the label was read in another code page.
        spellings = [*sorted(spellings_of(name) - set(names)), name]
        fields = {f: stored[f"{each}/{f}"] for each in spellings for f in _FIELDS if f"{each}/{f}" in stored}
        # To name a channel's electrode is to say that it is EEG.
        kind = ChannelKind.EEG if fields.get("electrode") and channel.kind is ChannelKind.OTHER else channel.kind
        fields["kind"] = ChannelKind(fields.get("kind", kind))
        channels.append(replace(channel, **fields))
    return channels


def _names(channels: Sequence[Channel]) -> tuple[str, ...]:
    return channel_names([channel.label for channel in channels])
