"""Runs `record` against real pylsl senders. test_real_lsl.py starts it in a network namespace of its own."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import loopback

SFREQ, CHUNK = 256, 11
LABELS = ("TP9", "AF7", "AF8", "TP10")


def send(log, source_id, count):
    """Sends in real time, and notes each chunk with the time of day at which its first sample was taken."""
    import pylsl

    info = pylsl.StreamInfo("Muse", "EEG", len(LABELS), SFREQ, "float32", None if source_id == "random" else source_id)
    info.set_channel_labels(list(LABELS))
    info.set_channel_units("microvolts")
    keys = pylsl.StreamOutlet(pylsl.StreamInfo("Keys", "Markers", 1, 0, "string", source_id and "keys"))
    outlet = pylsl.StreamOutlet(info)
    assert outlet.wait_for_consumers(60) and keys.wait_for_consumers(60)
    rng, began_s, epoch_s = np.random.default_rng(count), pylsl.local_clock(), time.time() - pylsl.local_clock()
    with Path(log).open("a", buffering=1) as file:
        for first in range(0, count, CHUNK):
            stamps_s = began_s + np.arange(first, min(count, first + CHUNK)) / SFREQ
            samples = rng.normal(800, 50, (stamps_s.size, len(LABELS))).astype(np.float32)
            time.sleep(max(0.0, stamps_s[-1] - pylsl.local_clock()))
            outlet.push_chunk(samples, stamps_s.tolist())
            if first == 0:
                keys.push_sample([f"run of {count}"], stamps_s[5])
            print(json.dumps([stamps_s[0] + epoch_s, samples.tolist()]), file=file)
    time.sleep(0.5)


def record(folder, source_id, ending, *counts):
    out, log = Path(folder, "out.bdf"), Path(folder, "sent.jsonl")
    words = [sys.executable, "-m", "reviewer", "record", "--stream", "Muse", "--out", out, "--wait", "60"]
    recorder = subprocess.Popen(words)
    try:
        for count in counts:
            sender = subprocess.Popen(
                [sys.executable, __file__, "send", log, source_id, count],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            if ending == "SIGKILL":
                while sender.poll() is None and not (log.exists() and log.stat().st_size > 60_000):
                    time.sleep(0.01)
                sender.kill()
                recorder.kill()
            sender.wait(150)
        recorder.send_signal(getattr(signal, ending))
        return recorder.wait(60)
    finally:
        recorder.kill()


if __name__ == "__main__":
    loopback.enter()
    if sys.argv[1] == "send":
        send(sys.argv[2], sys.argv[3], int(sys.argv[4]))
    else:
        sys.exit(abs(record(*sys.argv[2:])))
