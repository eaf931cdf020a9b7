"""Streams that follow a script, and a stand-in for pylsl. Neither touches a network."""

import platform
import sys
import time
import uuid
from collections import deque
from datetime import datetime
from xml.etree import ElementTree

import numpy as np

from reviewer.live.recorder import Recorder
from reviewer.live.stream import Delivery, Description, StreamChannel

START = datetime(2025, 3, 1, 23, 59, 58, 250_000)
MUSE = tuple(StreamChannel(label, "microvolts", "EEG") for label in ("TP9", "AF7", "AF8", "TP10", "Right AUX"))


def noise(count, channels=5, seed=0):
    return np.random.default_rng(seed).normal(0, 30, (count, channels))


def deliveries(samples, stamps_s, size=12, markers=()):
    """Each arrives at its last stamp, with the markers that are due by then."""
    waiting = deque(markers)
    for first in range(0, len(samples), size):
        stamps = np.asarray(stamps_s[first : first + size], float)
        due = tuple(waiting.popleft() for _ in range(len(waiting)) if waiting[0][0] <= stamps[-1])
        yield Delivery(samples[first : first + size], stamps, stamps[-1], due)
    if waiting:
        yield Delivery(samples[:0], np.empty(0), waiting[-1][0], tuple(waiting))


class Scripted:
    def __init__(self, script, sfreq=256.0, channels=MUSE):
        self.description, self.start, self._script = Description(sfreq, channels), START, iter(script)

    def pull(self):
        return next(self._script, None)

    def close(self):
        pass


def record(path, script, sfreq=256.0, channels=MUSE):
    """Returns the notices."""
    notices = []
    Recorder(path, notices.append).run(lambda _gives_up: Scripted(script, sfreq, channels))
    return [notice.text for notice in notices]


def stored(recording):
    """A row a sample, gaps included."""
    return recording.read_many(range(len(recording.channels)), 0, recording.duration_s).T


class _Element:
    def __init__(self, siblings=()):
        self._siblings = list(siblings)

    def child(self, name):
        return _Element(self._siblings[0].findall(name) if self._siblings else ())

    def child_value(self, name):
        return self._siblings[0].findtext(name, "") if self._siblings else ""

    def next_sibling(self, _name):
        return _Element(self._siblings[1:])


class Outlet:
    """A sender, which also serves as its own description."""

    def __init__(self, name, kind, channels, sfreq, source_id, host, text):
        self.queue, self.is_alive, self.offset_s = deque(), True, 0.0
        self._desc = ElementTree.Element("desc")
        entries = ElementTree.SubElement(self._desc, "channels")
        for channel in filter(any, channels):
            entry = ElementTree.SubElement(entries, "channel")
            for key, value in channel._asdict().items():
                ElementTree.SubElement(entry, key).text = value
        facts = {"name": name, "type": kind, "channel_count": len(channels), "nominal_srate": sfreq}
        facts |= {"channel_format": 3 if text else 1, "source_id": source_id, "hostname": host, "uid": uuid.uuid4().hex}
        for key, value in facts.items():
            setattr(self, key, lambda value=value: value)

    def desc(self):
        return _Element([self._desc])

    def push(self, rows, stamps_s):
        self.queue.append((np.asarray(rows), np.asarray(stamps_s, float)))


class FakeLsl:
    """As much of pylsl as the recorder uses."""

    def __init__(self):
        self.outlets, self.searches, self.settings, self.skipped_s = [], 0, None, 0.0

    def send(self, name="Muse", kind="EEG", channels=MUSE, sfreq=256.0, source_id="", host=None, text=False):
        self.outlets.append(Outlet(name, kind, channels, sfreq, source_id, host or platform.node(), text))
        return self.outlets[-1]

    def send_markers(self, name="Keys", host=None):
        return self.send(name, "Markers", [StreamChannel()], 0.0, host=host, text=True)

    def set_config_content(self, settings):
        self.settings = settings

    def local_clock(self):
        return time.monotonic() + self.skipped_s

    def results(self):
        return [outlet for outlet in self.outlets if outlet.is_alive]

    def resolve_streams(self, _wait_s):
        return self.ContinuousResolver().results()

    def resolve_bypred(self, query, _least, _timeout_s):
        return [outlet for outlet in self.results() if f"source_id='{outlet.source_id()}'" in query]

    def ContinuousResolver(self):
        self.searches += 1
        return self

    class StreamInlet:
        def __init__(self, outlet, **_options):
            self._outlet = outlet

        def info(self, _timeout_s):
            if not self._outlet.is_alive:
                raise RuntimeError("timed out")
            return self._outlet

        def time_correction(self, _timeout_s):
            return self._outlet.offset_s

        def pull_chunk(self, timeout_s, _most, min_samples):
            if self._outlet.queue:
                return self._outlet.queue.popleft()
            if not self._outlet.is_alive:
                raise RuntimeError("the stream has been lost")
            time.sleep(timeout_s / 10)
            return np.empty((0, self._outlet.channel_count())), np.empty(0)


def install_fake_lsl(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", fake := FakeLsl())
    monkeypatch.setattr("reviewer.live.lsl.SEARCH_S", 0.0)
    return fake
