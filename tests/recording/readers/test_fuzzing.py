"""Damaged files open or are refused in one line; nothing else may happen. EEG_REVIEWER_FUZZ sets the rounds."""

import json
import os
import random
import re
import shutil
from contextlib import suppress

import pytest

from reviewer.errors import ReviewerError
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.text.layout import TextLayout
from tests.recording.readers.edf_bytes import signal, write_ramps
from tests.support import sample

ROUNDS = int(os.environ.get("EEG_REVIEWER_FUZZ", 40))
VALUES = [*b"0 -1 1e308 -1e308 1e-308 nan inf 99999999 1600000000 0.000001 1,234 1.234 -".split(), b"", b"9" * 300]
PIECES = [
    *VALUES,
    *b', ; . " # = : [ + time marker 23:59:59 01/02/2021 \xff \xc2\xb2'.split(),
    *(b" ", b"        ", b"\n", b"\r", b"\t", b"\0", b"\x14", b"\x15"),
]


def damaged(content, rng, keep_length):
    content = bytearray(content)
    # Odd values in their right places get past the first checks, which loose bytes seldom do.
    only_values = not keep_length and rng.random() < 0.5
    for _ in range(rng.choice([1, 2, 5, 20])):
        if only_values:
            number = rng.choice(list(re.finditer(rb"-?\d+(\.\d+)?", content)))
            content[number.start() : number.end()] = rng.choice(VALUES)
            continue
        at = rng.randrange(min(len(content), rng.choice([100, 1024, 7000, len(content)])))
        piece = rng.choice(PIECES) if rng.random() < 0.8 else rng.randbytes(2)
        if keep_length and rng.random() < 0.5:
            at, piece = at - at % 8, piece.ljust(8)
        content[at : at + (len(piece) if keep_length else rng.choice([0, 1, 8]))] = piece
    return content[: rng.randrange(len(content))] if rng.random() < 0.15 else content


def survives(path, *, keep_length, target=None, layout=None):
    """Returns how many of the damaged copies opened."""
    target = target or path
    content, opened = target.read_bytes(), 0
    for seed in range(ROUNDS):
        target.write_bytes(damaged(content, random.Random(seed), keep_length))
        with suppress(ReviewerError):
            find_recordings([path.parent])
        try:
            with open_recording(path, layout=layout if seed % 2 else None) as recording:
                described = [recording.segments, recording.annotations, recording.warnings, str(recording.start)]
                json.dumps([*described, fingerprint(recording)], allow_nan=False)
                for index in range(min(3, len(recording.channels))):
                    recording.read(index, 0, 1)
                    recording.read(index, recording.duration_s - 1, recording.duration_s)
                opened += 1
        except ReviewerError as error:
            assert "\n" not in str(error), seed
    return opened


def test_edf(tmp_path):
    more = {1: b"+1.5\x152\x14absence\x14\0", 4: b"+64\x14after\x14\0"}
    signals = [signal("Fp1", 20), signal("Resp", 2)]
    path = write_ramps(tmp_path / "a.edf", [0, 1, 2, 63, 64, 65], signals, more, reserved="EDF+D")
    assert survives(path, keep_length=True) > ROUNDS / 4


@pytest.mark.parametrize("name", ["muse_lsl_epoch_time.csv", "openbci_legacy.txt", "mind_monitor_1Hz.csv"])
def test_wearables(tmp_path, name):
    lines = sample(f"formats/text/{name}").read_bytes().splitlines(keepends=True)[:25]
    # The sample is a row a second, which would be refused before any damage counted.
    (tmp_path / name).write_bytes(re.sub(rb"12:33:(\d\d)\.\d+", rb"12:33:00.0\1", b"".join(lines)))
    assert survives(tmp_path / name, keep_length=False, layout=TextLayout(sfreq=256, unit="uV")) > ROUNDS / 10


@pytest.mark.parametrize(
    "header", ["time;Fp1 (uV);F7 (uV);marker\n", "# rate: 100 Hz\n# time;Fp1;F7;marker\n", ""], ids=range(3)
)
def test_tables(tmp_path, header):
    rows = "".join(f"{n / 100:.2f};{n % 7}.5;-{n}.25;{n % 9 // 8}\n" for n in range(30))
    (tmp_path / "a.csv").write_text(header + rows)
    assert survives(tmp_path / "a.csv", keep_length=False, layout=TextLayout(sfreq=100, unit="uV")) > ROUNDS / 10


@pytest.mark.parametrize(
    ("pattern", "suffix"),
    [
        ("persyst/*", ".lay"),
        ("nihon_kohden/*", ".EEG"),
        ("nihon_kohden/*", ".LOG"),
        ("brainvision/test.*", ".vhdr"),
        ("brainvision/test.*", ".vmrk"),
    ],
)
def test_makers_headers(tmp_path, pattern, suffix):
    for file in sample("formats").glob(pattern):
        shutil.copyfile(file, tmp_path / file.name)
    (path,), (target,) = find_recordings([tmp_path]), tmp_path.glob(f"*{suffix}")
    assert survives(path, keep_length=suffix.isupper(), target=target) > ROUNDS / 10
