"""`detect --follow`: one JSON line when an event is first known, and one when it is over."""

import json
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from reviewer.cli.terminal import complain
from reviewer.detectors.live import Announcement, LiveDetection
from reviewer.detectors.model import Model
from reviewer.errors import FileError
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import LayoutNeeded, TextLayout
from reviewer.recording.recording import Recording
from reviewer.review.following import SILENT_AFTER_S, Follower, is_flat
from reviewer.review.patients import patient_of
from reviewer.review.review import Review

_LOOK_EVERY_S = 0.1
_WAIT_FOR_FILE_S = 10.0


def follow(path: Path, models: Sequence[Model], layout: TextLayout | None, idle_s: float | None) -> None:
    """Returns when the file has not grown for `idle_s`, or at Ctrl+C."""
    recording = _opened(path, layout, _WAIT_FOR_FILE_S if idle_s is None else idle_s)
    review, follower = Review(recording), Follower(recording)
    detections = [LiveDetection(model.for_patient(patient_of(review))) for model in models]

    def update(*, is_over: bool = False) -> None:
        for detection in detections:
            _print(detection.update(review.recording, is_over=is_over), detection.model)

    with suppress(KeyboardInterrupt):
        update()
        grown_at, is_silent, was_flat = time.monotonic(), False, False
        while True:
            if grown := follower.look():
                if is_silent:
                    complain(f"{path}: the signal is back")
                review.follow(grown)
                with suppress(FileError):
                    review.refresh(wait=False)
                update()
                if was_flat != (was_flat := is_flat(review.recording)):
                    complain(f"{path}: the signal {'has stopped; every channel is flat' if was_flat else 'is back'}")
                grown_at, is_silent = time.monotonic(), False
            quiet_s = time.monotonic() - grown_at
            while follower.news:
                complain(f"{path}: {follower.news.pop(0)}")
            if idle_s is not None and quiet_s >= idle_s and not grown:
                complain(f"{path}: the signal has stopped; {follower.problem or f'no growth for {idle_s:g} s'}")
                break
            if not is_silent and quiet_s >= SILENT_AFTER_S:
                complain(f"{path}: the signal has stopped; {follower.problem or 'waiting for more'}")
                is_silent = True
            time.sleep(_LOOK_EVERY_S)
    update(is_over=True)


def _opened(path: Path, layout: TextLayout | None, patience_s: float) -> Recording:
    """A file that has only just been begun holds no whole record yet, so it is waited for while it changes."""
    size, since = None, time.monotonic()
    while True:
        try:
            return open_recording(path, layout=layout)
        except LayoutNeeded:
            raise
        except FileError:
            if size != (size := path.stat().st_size if path.is_file() else None):
                since = time.monotonic()
            if time.monotonic() - since >= min(patience_s, _WAIT_FOR_FILE_S) or (size or 0) > 2**20:
                raise
        time.sleep(_LOOK_EVERY_S)


def _print(announcements: Iterable[Announcement], model: Model) -> None:
    for what, event, is_withdrawn in announcements:
        onset_s, duration_s = round(float(event.span.start_s), 3), round(float(event.span.duration_s), 3)
        line = {"event": what, "onset": onset_s, "duration": duration_s, "kind": event.kind}
        print(json.dumps({**line, "detector": model.detector.name, **({"withdrawn": True} if is_withdrawn else {})}))
        sys.stdout.flush()
