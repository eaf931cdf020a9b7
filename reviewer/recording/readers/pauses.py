"""Times that count only the stored samples, as MNE's do, on the clock of a recording that has pauses."""

from collections.abc import Sequence

from reviewer.recording.readers.edf.padding import NO_DATA
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, on_clock


def past_pauses(stored: Sequence[Annotation], recording: Recording) -> list[Annotation]:
    """The same events in the same order, each moved by the pauses before it. One that lay outside still does."""
    recorded_s = recording.recorded_s
    paused_s = recording.duration_s - recorded_s
    inside = iter(on_clock([each for each in stored if 0 <= each.onset <= recorded_s], recording.segments, []))
    return [
        next(inside) if 0 <= each.onset <= recorded_s else each._replace(onset=each.onset + paused_s * (each.onset > 0))
        for each in stored
    ]


def include_pauses(
    events: Sequence[Annotation], recording: Recording, samples: Sequence[float | None], stated_s: float | None
) -> bool | None:
    """Whether a list's times include the pauses, as far as the list shows it; None if it does not.

    `samples` are the events' sample numbers, and `stated_s` the recording's length, where the list has them.
    """
    first_pause = recording.gaps[0]
    if any(
        text == NO_DATA and length_s and abs(onset_s - first_pause.start_s) < 0.1 for onset_s, length_s, text in events
    ):
        return True
    if stated_s is not None:
        closed_s, open_s = abs(stated_s - recording.recorded_s), abs(stated_s - recording.duration_s)
        if min(closed_s, open_s) <= 2:
            return open_s <= closed_s
    if any(recording.recorded_s + 1 < event.onset <= recording.duration_s for event in events):
        return True
    sfreq = max(channel.sfreq for channel in recording.channels)
    later = [
        (event.onset, sample / sfreq)
        for event, sample in zip(events, samples, strict=True)
        if sample is not None and sample / sfreq > first_pause.start_s
    ]
    moved = past_pauses([Annotation(stored_s, 0.0, "") for _, stored_s in later], recording)
    if later and all(abs(onset_s - stored_s) < 1.5 / sfreq + 1e-3 for onset_s, stored_s in later):
        return False
    if later and all(
        abs(onset_s - each.onset) < 1.5 / sfreq + 1e-3 for (onset_s, _), each in zip(later, moved, strict=True)
    ):
        return True
    return None
