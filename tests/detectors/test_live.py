"""Live detection against detection on the finished recording."""

import json
import subprocess
import sys
import threading

import pytest

from benchmarks.live import judged, replay
from reviewer import open_recording, open_review
from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.live import BEGUN, ENDED, LiveDetection
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.recording.memory import recording_from_array
from reviewer.simulation import simulate_recording
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing
from tests.support import GrowingCopy, sample, write_noise_edf


@pytest.mark.parametrize("detector", ["spikewave", "wavelet"])
def test_a_real_absence_is_announced_within_three_seconds_and_ends_as_offline(detector):
    outcome = judged(sample("eeg/swd/mgh_10s.edf"), stock_model(detector))
    assert (outcome.missed, outcome.false, outcome.equals_offline) == (0, 0, True) and outcome.delays_s[0] <= 3


@pytest.mark.parametrize("step_s", [47, 700])
def test_each_event_begins_and_ends_once_however_much_arrives_at_a_time(step_s):
    recording, model = simulate_recording(hours=0.2, seed=1, sfreq=128).recording, stock_model("wavelet")
    news = [each for _, each in replay(recording, model, step_s)]
    offline = [event.span for event in detect(recording, model).events]
    ended = [each.event.span for each in news if each.what == ENDED and not each.is_withdrawn]
    # The filters work in blocks, so samples that had not yet arrived can move an edge by one sample.
    assert offline and ended == [pytest.approx(span, abs=0.02) for span in offline]
    assert sum(each.what == BEGUN for each in news) == sum(each.what == ENDED for each in news)


def test_an_announcement_that_proves_false_is_withdrawn_and_a_long_event_keeps_its_onset(tmp_path):
    class Fickle(Scan):
        def candidates(self, segment, window):
            spans = [Span(30, 100), *([Span(8, 11)] if window.stop_s < 13 else [])]
            return [Event(span.clipped(window), "absence", 0.9) for span in spans if span.overlap_s(window)]

        def evidence(self, window):
            raise NotImplementedError

    class Model:
        def scan(self, _recording):
            return Fickle()

    news = replay(open_recording(write_noise_edf(tmp_path / "a.edf", 120, ["Cz"], 16)), Model(), 2)
    assert [(at_s, each.what, each.event.span, each.is_withdrawn) for at_s, each in news] == [
        (10, BEGUN, (8, 10), False),
        (18, ENDED, (8, 11), True),
        (32, BEGUN, (30, 32), False),
        (106, ENDED, (30, 100), False),
    ]


def test_the_command_announces_an_absence_while_it_runs_and_stores_what_detect_would(tmp_path):
    whole = sample("eeg/swd/mgh_50s.edf")
    growing = GrowingCopy(whole, tmp_path / "live.edf", 18)
    command = [sys.executable, "-m", "reviewer", "detect", growing.path, "--follow", "--idle", "3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        begun = threading.Event()

        def keep_growing():
            # Bit by bit, so that the command is not idle while it starts, and never past the absence's first 6 s.
            for step in range(1, 600):
                growing.grow_to(min(18 + step / 2, 27))
                if begun.wait(0.2):
                    return

        (writer := threading.Thread(target=keep_growing)).start()
        first = json.loads(process.stdout.readline())
        begun.set()
        writer.join()
        growing.grow_to(999)
        rest, told = process.communicate(timeout=60)
    (offline,) = detect(open_recording(whole), stock_model("spikewave")).events
    (last,) = map(json.loads, rest.splitlines())
    assert (first["event"], first["onset"]) == ("begun", pytest.approx(21.1, abs=1))
    assert (last["event"], last["kind"], process.returncode) == ("ended", offline.kind, 0)
    assert (last["onset"], last["onset"] + last["duration"]) == pytest.approx(offline.span, abs=0.002)
    assert "the signal has stopped" in told
    assert [mark.span for mark in open_review(growing.path).marks] == [pytest.approx(offline.span)]


def test_a_note_made_during_the_scan_is_given_and_kept():
    drawing, model = Drawing(900, ["Fp1"]), stock_model("spikewave")
    drawing.samples[:, 20 * 128 : 40 * 128] = 0
    live = LiveDetection(model)
    for stop_s in (600, 900):
        recording = recording_from_array(drawing.samples[:, : stop_s * 128], ["Fp1"], 128)
        live.update(recording)
        assert live.detection.notes == detect(recording, model).notes
        assert "flat or missing" in live.detection.notes[-1]
