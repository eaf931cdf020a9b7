import os
from itertools import count
from types import SimpleNamespace

from reviewer import open_recording
from reviewer.detectors.model import stock_model
from reviewer.detectors.registry import DEFAULT_DETECTOR
from reviewer.detectors.runner import detect
from reviewer.kinds import ABSENCE
from reviewer.live import demo
from reviewer.live.recorder import Recorder
from reviewer.review.store.backups import SUFFIX


def test_the_first_half_minute_holds_an_absence_that_is_found(tmp_path, monkeypatch):
    ticks, recorder = count(), Recorder(tmp_path / "a.edf")

    def now_s():
        if (tick := next(ticks)) == 29:
            recorder.stop()
        return tick

    monkeypatch.setattr(demo, "time", SimpleNamespace(monotonic=now_s, sleep=lambda _s: None))
    recorder.run(lambda _gives_up: demo.DemoStream())
    with open_recording(tmp_path / "a.edf") as recording:
        assert (recording.simulated, recording.duration_s, recording.gaps, recording.warnings) == (True, 30, (), ())
        events = detect(recording, stock_model(DEFAULT_DETECTOR)).events
    assert any(event.kind == ABSENCE and abs(event.span.start_s - demo.FIRST_ABSENCE_S) < 1 for event in events)


def test_each_demo_gets_a_new_file_and_only_long_unused_ones_go():
    paths = []
    for _ in range(3):
        paths.append(demo.new_demo_path())
        paths[-1].touch()
    paths[1].with_name(paths[1].name + SUFFIX).touch()
    for path in paths[:2]:
        os.utime(path, (0, 0))
    demo.new_demo_path()
    assert [path.exists() for path in paths] == [False, True, True]
