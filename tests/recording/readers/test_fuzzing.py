"""Damaged files open or are refused in one line; nothing else may happen. EEG_REVIEWER_FUZZ sets the rounds."""

import json
import os
import random
import re
import shutil
import time
from contextlib import suppress

import pytest

from reviewer.errors import FileError, ReviewerError
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.ant import library
from reviewer.recording.readers.text.layout import TextLayout
from tests.recording.readers.edf_bytes import signal, write_ramps
from tests.support import copy_of_sample, sample

ROUNDS = int(os.environ.get("EEG_REVIEWER_FUZZ", 40))
VALUES = [*b"0 -1 1e308 -1e308 1e-308 nan inf 99999999 1600000000 0.000001 1,234 1.234 -".split(), b"", b"9" * 300]
PIECES = [
    *VALUES,
    *b', ; . " # = : [ + time marker 23:59:59 01/02/2021 \xff \xc2\xb2'.split(),
    *(b" ", b"        ", b"\n", b"\r", b"\t", b"\0", b"\x14", b"\x15"),
]


def damaged(content, rng, keep_length, ends_in_header):
    content = bytearray(content)
    # Odd values in their right places get past the first checks, which loose bytes seldom do.
    only_values = not keep_length and rng.random() < 0.5
    for _ in range(rng.choice([1, 2, 5, 20])):
        if only_values:
            number = rng.choice(list(re.finditer(rb"-?\d+(\.\d+)?", content)))
            content[number.start() : number.end()] = rng.choice(VALUES)
            continue
        at = rng.randrange(min(len(content), rng.choice([100, 1024, 7000, len(content)])))
        at = len(content) - 1 - at if ends_in_header and rng.random() < 0.7 else at
        piece = rng.choice(PIECES) if rng.random() < 0.8 else rng.randbytes(2)
        if keep_length and rng.random() < 0.5:
            at, piece = at - at % 8, piece.ljust(8)
        content[at : at + (len(piece) if keep_length else rng.choice([0, 1, 8]))] = piece
    return content[: rng.randrange(len(content))] if rng.random() < 0.15 else content


def survives(path, *, keep_length, target=None, layout=None, rounds=ROUNDS):
    """Returns how many of the damaged copies opened."""
    target = target or path
    content, opened = target.read_bytes(), 0
    for seed in range(rounds):
        target.write_bytes(damaged(content, random.Random(seed), keep_length, target.suffix == ".cnt"))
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
        ("nihon_kohden/*", ".21E"),
        ("brainvision/test.*", ".vhdr"),
        ("brainvision/test.*", ".vmrk"),
    ],
)
def test_makers_headers(tmp_path, pattern, suffix):
    for file in sample("formats").glob(pattern):
        shutil.copyfile(file, tmp_path / file.name)
    (path,), (target,) = find_recordings([tmp_path]), tmp_path.glob(f"*{suffix}")
    assert survives(path, keep_length=suffix in (".EEG", ".LOG"), target=target) > ROUNDS / 10


MFF = "vendor/egi_mff/test_egi_multiepoch_paused.mff"


@pytest.mark.parametrize(
    "name",
    ["emotiv_pro.csv", "emotiv_labels_line.csv", "openbci_v5_zero_row.txt", "spring_samples.csv", "brainflow.csv"],
)
def test_more_tables(tmp_path, name):
    (tmp_path / name).write_bytes(b"".join(sample(f"cases/{name}").read_bytes().splitlines(keepends=True)[:25]))
    assert survives(tmp_path / name, keep_length=False, layout=TextLayout(sfreq=128, unit="uV")) > 0


def test_micromed(tmp_path):
    assert survives(copy_of_sample("vendor/micromed/File_micromed_1.TRC", tmp_path), keep_length=True) > ROUNDS / 10


@pytest.mark.parametrize("suffix", [".cnt", ".evt", ".seg"])
def test_ant(tmp_path, monkeypatch, suffix):
    path = copy_of_sample("vendor/ant_cnt/test_CA_208_start_stop.cnt", tmp_path)
    library.helper().stop()
    began = time.monotonic()
    open_recording(path).close()
    # After each crash the library's process must have time to start again.
    monkeypatch.setattr(library, "PATIENCE_S", 2 + 2 * (time.monotonic() - began))
    assert survives(path, keep_length=suffix != ".seg", target=path.with_suffix(suffix), rounds=ROUNDS // 4) > 0


@pytest.mark.parametrize("name", ["signal1.bin", "info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml", "Events*"])
def test_mff(tmp_path, name):
    folder = copy_of_sample(MFF, tmp_path)
    (target,) = folder.glob(name)
    assert survives(folder, keep_length=target.suffix == ".bin", target=target, rounds=ROUNDS // 2) > 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("kind", ["nested", "external"])
def test_xml_entities_are_never_expanded(tmp_path, encoding, kind):
    folder = copy_of_sample(MFF, tmp_path)
    (secret := tmp_path / "secret").write_text("2001-01-01T00:00:00")
    nested = '<!ENTITY e0 "x">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    entities = nested if kind == "nested" else f'<!ENTITY e9 SYSTEM "{secret.as_uri()}">'
    body = '<fileInfo xmlns="http://www.egi.com/info_mff"><recordTime>&e9;</recordTime></fileInfo>'
    (folder / "info.xml").write_text(f"<!DOCTYPE fileInfo [{entities}]>{body}", encoding=encoding)
    with pytest.raises(FileError, match="never expanded"):
        open_recording(folder)


@pytest.mark.parametrize(
    ("limit", "cause"), [("reader.MAX_TEXT_BYTES", "limit"), ("signals.MAX_BLOCKS", "over 2 blocks")]
)
def test_mff_limits(monkeypatch, limit, cause):
    monkeypatch.setattr(f"reviewer.recording.readers.egi.{limit}", 2)
    with pytest.raises(FileError, match=cause):
        open_recording(sample(MFF))
