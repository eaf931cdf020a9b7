"""The demo: a simulated recording with proposals waiting."""

from pathlib import Path

from reviewer.detectors.model import stock_model
from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.detectors.runner import detect
from reviewer.files import user_data_path
from reviewer.progress import Progress, part_of
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.review import Review

HOURS, SEED = 1 / 3, 1


def demo_path() -> Path:
    return user_data_path("demo", "demo.edf")


def prepare_demo(progress: Progress) -> Review:
    """Made on first use. Decisions taken in it are kept, as in any recording."""
    from reviewer.simulation import simulate_recording, write_simulation

    if not demo_path().exists():
        for clip in demo_path().parent.glob("demo_*_Video.mp4"):
            clip.unlink()
        write_simulation(simulate_recording(hours=HOURS, seed=SEED), demo_path(), part_of(progress, 0, 2))
    review = Review(open_recording(demo_path()))
    if not review.contents.current_runs():
        detection = detect(review.recording, stock_model(DEFAULT_DETECTOR), progress=part_of(progress, 1, 2))
        review.apply(edits.propose([detection]), undoable=False)
    return review
