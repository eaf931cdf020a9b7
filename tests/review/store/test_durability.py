"""No acknowledged decision is lost, whatever happens to the process, the disk or the files."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from reviewer.documents import NewerFormatError
from reviewer.errors import FileError
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.store import location
from reviewer.review.store.database import ConflictError, DamagedStoreError, ForeignStoreError
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf

posix_only = pytest.mark.skipif(
    sys.platform == "win32", reason="needs limits, permissions, or renaming a file that is open"
)

FULL_DISK = """
import resource, signal, sys
from reviewer import ReviewerError, open_recording
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span

review = Review(open_recording(sys.argv[1]), "first")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (review.path.stat().st_size, resource.RLIM_INFINITY))
try:
    review.apply(edits.add(review, Span(5, 6), "absence", note="x" * 100_000))
except ReviewerError as error:
    print(len(review.marks), error)
resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
review.apply(edits.add(review, Span(7, 8), "absence"))
"""


def run(script, path):
    return subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True).stdout


def reopened(path):
    return Review(open_recording(path), "first")


def add(review, start_s):
    review.apply(edits.add(review, Span(start_s, start_s + 1), "absence"))


def starts(review):
    return [mark.span.start_s for mark in review.marks]


@posix_only
def test_a_full_disk_refuses_the_edit_and_loses_nothing(review, path):
    add(review, 1)
    said = run(FULL_DISK, path)
    assert said.startswith("1 ") and "not saved" in said
    assert starts(reopened(path)) == [1, 7]


def test_looking_leaves_no_file_and_editing_never_touches_the_recording(review, path):
    before = path.read_bytes()
    assert list(path.parent.iterdir()) == [path]
    add(review, 1)
    assert sorted(file.name for file in path.parent.iterdir()) == ["night.edf", "night.edf.review.sqlite"]
    assert path.read_bytes() == before
    with closing(sqlite3.connect(review.path)) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@posix_only
@pytest.mark.parametrize("begun_beside", [False, True])
def test_a_read_only_folder_keeps_the_review_in_the_users_and_says_where(review, path, user_home, begun_beside):
    if begun_beside:
        add(review, 1)
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    path.parent.chmod(0o555)
    try:
        elsewhere = reopened(path)
        add(elsewhere, 5)
        assert elsewhere.path.is_relative_to(user_home) and str(elsewhere.path) in elsewhere.location.note
        assert starts(reopened(path)) == [1, 5][not begun_beside :]
    finally:
        path.parent.chmod(0o755)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
    assert starts(reopened(path)) == [1, 5][not begun_beside :]


def test_two_windows_keep_each_others_edits(review, path):
    other = reopened(path)
    add(review, 1)
    add(other, 5)
    add(review, 9)
    assert other.refresh()
    assert starts(review) == starts(other) == [1, 5, 9]


def test_a_mark_decided_in_another_window_is_not_overwritten_unseen(review, path):
    review.apply(proposing((10, 15)))
    other = reopened(path)
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    with pytest.raises(ConflictError):
        other.apply(edits.decide(other, other.marks, State.REJECTED))
    assert [mark.state for mark in other.marks] == [State.ACCEPTED]


def test_a_batch_run_arrives_without_becoming_a_step_of_undo(review, path):
    add(review, 1)
    reopened(path).apply(proposing((10, 15)), undoable=False)
    review.undo()
    assert starts(review) == [10]


@posix_only
def test_the_review_follows_a_recording_renamed_while_open(review, path):
    add(review, 1)
    renamed = path.rename(path.with_name("nuit é.edf"))
    add(review, 5)
    assert starts(reopened(renamed)) == [1, 5]


def test_a_copy_does_not_take_the_originals_review(review, path):
    add(review, 1)
    assert starts(reopened(shutil.copy(path, path.with_name("copy.edf")))) == []
    assert starts(reopened(path)) == [1]


def test_removing_the_patients_name_keeps_the_review(review, path):
    add(review, 1)
    with path.open("r+b") as file:
        file.seek(8)
        file.write(b"anonymous".ljust(80))
    assert starts(reopened(path)) == [1]


@posix_only
def test_decisions_are_still_saved_after_the_recording_vanishes(review, path):
    content = path.read_bytes()
    path.unlink()
    add(review, 1)
    path.write_bytes(content)
    assert starts(reopened(path)) == [1]


def test_an_edit_is_refused_rather_than_shown_when_the_store_has_gone(review):
    add(review, 1)
    review.path.unlink()
    with pytest.raises(FileError, match="not saved"):
        add(review, 5)
    assert starts(review) == [1]


def test_a_deleted_store_is_noticed_and_its_backup_restores_it(review, path):
    add(review, 1)
    review.path.unlink()
    assert "backup" in reopened(path).location.note
    location.restore_backup(review.location)
    assert starts(reopened(path)) == [1]


@posix_only
def test_marks_are_never_shown_on_a_replaced_recording(review, path):
    add(review, 1)
    original = path.read_bytes()
    write_noise_edf(path.with_name("other.edf"), 600, ["Fp1", "Fp2"], 32, seed=9).replace(path)
    with pytest.raises(ForeignStoreError):
        reopened(path)
    aside = location.set_aside(location.locate(open_recording(path)))
    assert starts(reopened(path)) == []
    path.write_bytes(original)
    aside.replace(review.path)
    assert starts(reopened(path)) == [1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: b"",
        lambda raw: b"text" * 2000,
        lambda raw: raw[:9000],
        lambda raw: raw[:4096] + bytes(len(raw) - 4096),
    ],
)
def test_a_damaged_store_is_set_aside_whole_and_the_backup_restored(review, path, damage):
    add(review, 1)
    add(review, 5)
    review.back_up()
    damaged = damage(review.path.read_bytes())
    review.path.write_bytes(damaged)
    with pytest.raises(DamagedStoreError):
        reopened(path)
    assert location.restore_backup(review.location).read_bytes() == damaged
    assert starts(reopened(path)) == [1, 5]


def test_a_new_review_does_not_replace_the_backup_of_the_one_before(review, path, user_home):
    add(review, 1)
    location.set_aside(review.location)
    later = reopened(path)
    for start_s in range(5, 15):
        add(later, start_s)
        later.back_up()
    kept = [replace(review.location.store, path=file).load()[0] for file in (user_home / "backups").iterdir()]
    assert review.contents in kept


def test_a_store_from_a_newer_version_is_refused_and_untouched(review, path):
    add(review, 1)
    with closing(sqlite3.connect(review.path)) as database:
        database.execute("PRAGMA user_version = 3")
    before = review.path.read_bytes()
    with pytest.raises(NewerFormatError):
        reopened(path)
    with pytest.raises(NewerFormatError):
        add(review, 5)
    assert review.path.read_bytes() == before


def test_the_trail_holds_every_edit_and_every_undo(review, path):
    add(review, 1)
    review.undo()
    review.redo()
    assert [(entry.action, entry.label, entry.rater) for entry in reopened(path).trail] == [
        (action, "Add mark", "first") for action in ("do", "undo", "redo")
    ]
