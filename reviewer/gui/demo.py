"""The demo: a simulated recording with proposals waiting, and a drawn video."""

from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from reviewer.detectors.model import stock_model
from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.detectors.runner import detect
from reviewer.files import user_data_path
from reviewer.progress import Progress, part_of
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span

_HOURS, _SEED = 1 / 3, 1
_CLIP_S = 120


def demo_path() -> Path:
    return user_data_path("demo", "demo.edf")


def prepare_demo(progress: Progress) -> Review:
    """Made on first use. Decisions taken in it are kept, as in any recording."""
    from reviewer.simulation import simulate_recording, write_simulation

    if not demo_path().exists():
        for clip in demo_path().parent.glob("demo_*_Video.mp4"):
            clip.unlink()
        write_simulation(simulate_recording(hours=_HOURS, seed=_SEED), demo_path(), part_of(progress, 0, 2))
    review = Review(open_recording(demo_path()))
    if not review.contents.current_runs():
        detection = detect(review.recording, stock_model(DEFAULT_DETECTOR), progress=part_of(progress, 1, 2))
        review.apply(edits.propose([detection]), undoable=False)
    return review


def unfilmed_clips(review: Review) -> dict[Path, Span]:
    """The video comes in several clips, so that the first mark can be watched while the rest are made."""
    start, whole = review.recording.start, review.recording.span
    spans = [Span(at_s, at_s + _CLIP_S).clipped(whole) for at_s in range(0, round(whole.stop_s), _CLIP_S)]
    first_s = min((mark.span.start_s for mark in review.marks), default=0.0)
    spans.sort(key=lambda span: span.stop_s <= first_s)
    clips = {
        demo_path().with_name(f"demo_{start + timedelta(seconds=span.start_s):%Y-%m-%d_%Hh%Mm%Ss}_Video.mp4"): span
        for span in spans
        if start
    }
    return {path: span for path, span in clips.items() if not path.exists()}


def film_demo(clips: dict[Path, Span], filmed: Callable[[], object], progress: Progress) -> None:
    from reviewer.gui.video.filming import film
    from reviewer.simulation import simulate_recording

    simulation = simulate_recording(hours=_HOURS, seed=_SEED)
    for index, (path, span) in enumerate(clips.items()):
        film(simulation, span, path, part_of(progress, index, len(clips)))
        filmed()
