"""How soon live detection announces real absences, and how often in vain: `python -m benchmarks.live`."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer.detectors.contract import Event
from reviewer.detectors.live import BEGUN, Announcement, LiveDetection
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.runner import detect
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.spans import Span

STEP_S = 0.5
_EVERYDAY_S = 120.0


@dataclass(frozen=True)
class Replay:
    delays_s: list[float]
    """From each announced absence's onset to the end of the signal that had arrived by then."""
    missed: int
    false: int
    equals_offline: bool


def replay(recording: Recording, model: Model, step_s: float = STEP_S) -> list[tuple[float, Announcement]]:
    """Each announcement, with how much of the recording had arrived."""
    live, news = LiveDetection(model), []
    for step in range(1, int(recording.duration_s / step_s) + 2):
        so_far = Span(0.0, min(step * step_s, recording.duration_s))
        arrived = replace(recording, segments=tuple(each.clipped(so_far) for each in recording.segments_in(so_far)))
        is_over = step * step_s > recording.duration_s
        news += [(so_far.stop_s, each) for each in live.update(arrived, is_over=is_over)]
    return news


def judged(path: Path, model: Model) -> Replay:
    with open_recording(path) as recording:
        news, offline = replay(recording, model), detect(recording, model).events
    seizures = reference_of(path)
    begun = [(at_s, each.event.span) for at_s, each in news if each.what == BEGUN]
    firsts_s = [min((at_s for at_s, span in begun if span.overlap_s(each)), default=None) for each in seizures]
    ended = [each.event for _, each in news if each.what != BEGUN and not each.is_withdrawn]
    return Replay(
        [at_s - each.start_s for at_s, each in zip(firsts_s, seizures, strict=True) if at_s is not None],
        firsts_s.count(None),
        sum(not any(span.overlap_s(each) for each in seizures) for _, span in begun),
        len(ended) == len(offline) and all(map(_is_same, ended, offline)),
    )


def _is_same(live: Event, offline: Event) -> bool:
    return live.kind == offline.kind and all(abs(a - b) <= 0.05 for a, b in zip(live.span, offline.span, strict=True))


def announcements() -> str:
    paths = sorted(path for folder in ("swd", "spliced") for path in sample(f"eeg/{folder}").glob("*.edf"))
    rows = []
    for name in ("spikewave", "wavelet"):
        replays = [judged(path, stock_model(name)) for path in paths]
        delays_s = [delay_s for each in replays for delay_s in each.delays_s]
        found = f"{len(delays_s)} of {len(delays_s) + sum(each.missed for each in replays)}"
        same = f"{sum(each.equals_offline for each in replays)} of {len(paths)} files"
        false = str(sum(each.false for each in replays))
        rows.append((f"`{name}`", found, f"{median(delays_s):.1f} s", f"{max(delays_s):.1f} s", false, same))
    return markdown_table(
        ("", "Announced", "Median delay", "Longest", "False", "Ended as by `detect`, to 0.05 s"), rows
    )


def in_everyday_eeg() -> str:
    """The first minutes of each file only, since every step looks at the last half minute again."""
    hours, announced, kept = 0.0, 0, 0
    for path in sorted(sample("eeg/everyday").glob("*.edf")):
        with open_recording(path) as recording:
            first = replace(recording, segments=(recording.segments[0].clipped(Span(0, _EVERYDAY_S)),))
            news = [each for _, each in replay(first, stock_model("spikewave"), 1.0)]
        hours += first.duration_s / 3600
        announced += sum(each.what == BEGUN for each in news)
        kept += sum(each.what != BEGUN and not each.is_withdrawn for each in news)
    return f"Everyday EEG, {hours:.1f} h: {announced} false announcements, of which {announced - kept} were withdrawn."


if __name__ == "__main__":
    sys.exit(print_tables([announcements, in_everyday_eeg]))
