"""Draws the demo's video in the background."""

from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.gui.files import demo
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import sentence
from reviewer.gui.video.camera import new_player
from reviewer.gui.video.video import Video
from reviewer.progress import Progress, part_of
from reviewer.review.review import Review
from reviewer.spans import Span

_CLIP_S = 120


def unfilmed_clips(review: Review) -> dict[Path, Span]:
    """The demo's clips still to be drawn. There are several, so the first can be watched while the rest are made."""
    start, whole = review.recording.start, review.recording.span
    spans = [Span(at_s, at_s + _CLIP_S).clipped(whole) for at_s in range(0, round(whole.stop_s), _CLIP_S)]
    first_s = min((mark.span.start_s for mark in review.marks), default=0.0)
    spans.sort(key=lambda span: span.stop_s <= first_s)
    clips = {
        demo.demo_path().with_name(f"demo_{start + timedelta(seconds=span.start_s):%Y-%m-%d_%Hh%Mm%Ss}_Video.mp4"): span
        for span in spans
        if start
    }
    return {path: span for path, span in clips.items() if not path.exists()}


def film_demo(clips: dict[Path, Span], filmed: Callable[[], object], progress: Progress) -> None:
    from reviewer.gui.video.filming import film
    from reviewer.simulation import simulate_recording

    simulation = simulate_recording(hours=demo.HOURS, seed=demo.SEED)
    for index, (path, span) in enumerate(clips.items()):
        film(simulation, span, path, part_of(progress, index, len(clips)))
        filmed()


def film_the_demo(context: Context) -> None:
    video, clips = context.part(Video), unfilmed_clips(context.session.review)

    def failed(error: ReviewerError) -> None:
        video.announce(sentence(error))

    def work(progress: Progress) -> None:
        film_demo(clips, lambda: context.jobs.post(job, video.search), progress)

    if clips:
        try:
            # Also starts the multimedia library on this thread, which outlives the job's.
            new_player(video).deleteLater()
        except ReviewerError as error:
            failed(error)
            return
        video.announce("The demo's video is being drawn. If you cancel that, it goes on when the demo is next opened.")
        job = context.jobs.start("Drawing the demo's video", work, lambda _: video.announce(""), failed)
