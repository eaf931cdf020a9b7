"""A format is added as the manual says: one description, and one entry in the table."""

from dataclasses import replace

import numpy as np
import pytest

from reviewer.errors import FileError
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers import table
from reviewer.recording.readers.format import RecordingFormat

MAGIC = b"TOY1"
SAMPLES = bytes(range(200))


def read_toy(path):
    samples_uv = np.frombuffer(path.read_bytes().removeprefix(MAGIC), np.uint8)
    return replace(recording_from_array(samples_uv[None].astype(float), ["Cz"], 100.0), path=path)


TOY = RecordingFormat(
    (".toy",),
    read_toy,
    has_signature=lambda path, head: head.startswith(MAGIC),
    is_recording=lambda path: path.stem != "calibration",
    companions={".notes": (".toy",)},
)


@pytest.fixture(autouse=True)
def _toy_in_table(monkeypatch):
    monkeypatch.setattr(table, "FORMATS", (*table.FORMATS, TOY))


@pytest.mark.parametrize(("name", "content"), [("night.TOY", SAMPLES), ("night.edf", MAGIC + SAMPLES)])
def test_a_new_format_is_known_by_its_suffix_or_its_content(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert open_recording(tmp_path / name).read(0, 0.0, 2.0).tolist() == list(SAMPLES)


def test_its_companion_opens_the_main_file_or_names_it_as_missing(tmp_path):
    (tmp_path / "night.notes").write_text("slept well")
    with pytest.raises(FileError, match=r"night\.toy, is missing"):
        open_recording(tmp_path / "night.notes")
    (tmp_path / "night.toy").write_bytes(SAMPLES)
    assert open_recording(tmp_path / "night.notes").path == tmp_path / "night.toy"


def test_a_search_lists_only_its_recordings(tmp_path):
    for name in ("night.toy", "night.notes", "calibration.toy"):
        (tmp_path / name).write_bytes(SAMPLES)
    assert find_recordings([tmp_path]) == [tmp_path / "night.toy"]
