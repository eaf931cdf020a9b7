import json

import pytest

from reviewer.documents import NewerFormatError, read_document, write_document
from reviewer.errors import FileError


def test_a_document_is_plain_json_that_names_its_kind_and_version(tmp_path):
    path = tmp_path / "new folder" / "a.json"
    write_document(path, "montage", 1, {"name": "µV", "version": 7})
    expected = {"name": "µV", "format": "eeg-reviewer montage", "version": 1}
    assert json.loads(path.read_text()) == read_document(path, "montage", 2) == expected


def test_a_newer_document_is_told_apart_from_a_damaged_one(tmp_path):
    write_document(tmp_path / "a.json", "montage", 2, {})
    with pytest.raises(NewerFormatError, match="newer"):
        read_document(tmp_path / "a.json", "montage", 1)


@pytest.mark.parametrize(
    "content",
    [
        *(b"", b"[]", b"\xff\xfe\x00", b"[" * 100_000, b'{"format": "eeg-reviewer model", "version": 1}'),
        *(b'{"format": "eeg-reviewer montage", "version": %s}' % version for version in (b"true", b'"1"', b"0")),
    ],
    ids=lambda content: repr(content[-20:]),
)
def test_anything_else_is_refused_by_name(tmp_path, content):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(FileError, match=r"a\.json: .*montage file"):
        read_document(tmp_path / "a.json", "montage", 1)


@pytest.mark.parametrize("name", ["absent.json", "."])
def test_what_cannot_be_read_is_refused(tmp_path, name):
    with pytest.raises(FileError):
        read_document(tmp_path / name, "montage", 1)


def test_a_failed_write_leaves_the_old_document(tmp_path):
    write_document(tmp_path / "a.json", "montage", 1, {"gain": 1})
    with pytest.raises(ValueError, match="JSON"):
        write_document(tmp_path / "a.json", "montage", 1, {"gain": float("nan")})
    assert read_document(tmp_path / "a.json", "montage", 1)["gain"] == 1
