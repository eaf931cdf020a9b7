"""Kills a process at random moments of its work, and counts what it had acknowledged and is then missing.

python -m tests.killing ACTIVITY KILLS FOLDER
"""

import json
import os
import random
import shutil
import signal
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from reviewer.files import HOME_VARIABLE
from reviewer.live.growing_file import GrowingFile
from reviewer.recording.edf_bytes import FileHeader, SignalHeader
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.test_stored_formats import VERSION_1, write_recording


class Editing:
    """A review that grows from kill to kill, and is begun anew after fifty."""

    def __init__(self, folder):
        self.recording = open_recording(write_recording(folder / "a.edf"))
        self.store = folder / "a.edf.review.sqlite"
        self.backups = folder / "home" / "backups"
        self.owed = set()

    def renew(self):
        for path in (self.store, Path(f"{self.store}-journal")):
            path.unlink(missing_ok=True)
        # With backups left over, a review killed at its creation would rightly be refused as emptied.
        shutil.rmtree(self.backups, ignore_errors=True)
        self.owed = set()

    def steps(self, round):
        review = Review(self.recording, "first")
        yield
        for number in count():
            review.apply(edits.add(review, Span(100, 101), "absence", note=f"{round}.{number}"))
            yield

    def check(self, round, acknowledged):
        """How much is lost, and whether the kill came in the middle of a write."""
        was_writing = Path(f"{self.store}-journal").exists()
        review = Review(self.recording, "first")
        self.owed |= {f"{round}.{number}" for number in range(acknowledged)}
        lost = self.owed - {decision.note for decision in review.contents.decisions.values()}
        self.owed -= lost
        self.check_whole(review, round)
        return len(lost), was_writing

    def check_whole(self, review, round):
        assert len(review.trail) == len(review.contents.decisions)
        if round % 50 == 49:
            self.renew()


class Migrating(Editing):
    """A fresh review of version 1 for each kill. Its first edit converts it."""

    def __init__(self, folder):
        super().__init__(folder)
        self.renew()
        self.original = Review(self.recording, "first")

    def renew(self):
        super().renew()
        shutil.copyfile(VERSION_1 / "review.sqlite", self.store)

    def check_whole(self, review, round):
        before = self.original
        assert before.marks and review.marks[: len(before.marks)] == before.marks
        assert review.trail[: len(before.trail)] == before.trail and review.reviewed_spans == before.reviewed_spans
        review.apply(edits.add(review, Span(110, 111), "absence"))
        self.renew()


class Recording:
    """A fresh file for each kill. Each step is a second of samples, whose values count them."""

    SFREQ, CHANNELS, LIMIT = 256, 19, 30_000

    def __init__(self, folder):
        self.path = folder / "live.edf"

    def steps(self, _round):
        limits = (-self.LIMIT, self.LIMIT)
        signals = tuple(SignalHeader(f"E{number}", "uV", limits, limits, "", 16) for number in range(self.CHANNELS))
        file = GrowingFile(self.path, FileHeader(None, signals, 16 / self.SFREQ))
        yield
        for second in count():
            for places in np.split(np.arange(self.SFREQ) + second * self.SFREQ, 32):
                file.append(places, np.tile(places[:, np.newaxis] % self.LIMIT, self.CHANNELS))
            yield

    def check(self, _round, acknowledged):
        kept_s = 0
        # A kill in the very first write can leave part of a header. That counts as nothing kept.
        if self.path.exists() and self.path.stat().st_size > 256 * (self.CHANNELS + 2):
            with open_recording(self.path) as recording:
                kept_s = recording.duration_s
                samples = recording.read_many(range(self.CHANNELS), 0, kept_s)
            assert np.allclose(samples, np.arange(round(kept_s * self.SFREQ)) % self.LIMIT, rtol=0, atol=0.01)
        self.path.unlink(missing_ok=True)
        return max(0, acknowledged - int(kept_s)), kept_s % 1 > 0


ACTIVITIES = {"editing": Editing, "migrating": Migrating, "recording": Recording}


def kill_often(activity, kills):
    """Forks for each round, since fresh interpreters would take minutes. The child sends a byte for each step done."""
    rng, step_s = random.Random(1), 0.004
    outcome = {"kills": kills, "acknowledged": 0, "lost": 0, "interrupted": 0}
    for round in range(kills):
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            with suppress(Exception):
                for _ in activity.steps(round):
                    os.write(writing, b".")
            os._exit(1)
        os.close(writing)
        with os.fdopen(reading, "rb", buffering=0) as pipe:
            assert pipe.read(1) == b"."
            # Every other round lets one step through. Each kills within the time that such a step took.
            if round % 2:
                began = time.monotonic()
                assert pipe.read(1) == b"."
                step_s = time.monotonic() - began
            time.sleep(rng.uniform(0, step_s))
            os.kill(child, signal.SIGKILL)
            assert os.WIFSIGNALED(os.waitpid(child, 0)[1]), "the work failed before the kill"
            acknowledged = round % 2 + len(pipe.readall())
        lost, interrupted = activity.check(round, acknowledged)
        outcome["acknowledged"] += acknowledged
        outcome["lost"] += lost
        outcome["interrupted"] += interrupted
    return outcome


if __name__ == "__main__":
    name, kills, folder = sys.argv[1:]
    os.environ[HOME_VARIABLE] = str(Path(folder, "home"))
    print(json.dumps(kill_often(ACTIVITIES[name](Path(folder)), int(kills))))
