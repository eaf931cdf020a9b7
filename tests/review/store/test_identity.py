"""A review stays with its own recording, and its backups stay sound, also while it is open."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from reviewer.errors import FileError
from reviewer.recording.fingerprint import ReplacedRecordingError
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.notices import cautions
from reviewer.review.raters.merging import plan_merge
from reviewer.review.review import Review
from reviewer.review.store import backups, location
from reviewer.review.store.database import DamagedStoreError, ForeignStoreError
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="replaces and renames files that are open")


def reopened(path):
    return Review(open_recording(path), "first")


def add(review, start_s):
    review.apply(edits.add(review, Span(start_s, start_s + 1), "absence"))


def starts(review):
    return [mark.span.start_s for mark in review.marks]


def other_patient(path):
    return write_noise_edf(path, 600, ["Fp1", "Fp2"], 32, seed=9)


def damage_an_index(store):
    """Every row still reads, so only SQLite's integrity check finds this."""
    with closing(sqlite3.connect(store)) as database:
        (page,) = database.execute("SELECT rootpage FROM sqlite_master WHERE name LIKE '%index_decisions%'").fetchone()
        (size,) = database.execute("PRAGMA page_size").fetchone()
    with store.open("r+b") as file:
        file.seek(page * size - 8)
        file.write(b"zzzz")


def test_an_open_review_neither_shows_nor_writes_the_marks_of_the_file_that_replaced_its_own(review, path):
    add(review, 1)
    other_patient(path.with_name("other.edf")).replace(path)
    location.set_aside(location.locate(open_recording(path)))
    add(reopened(path), 50)
    for attempt in (review.refresh, lambda: add(review, 5), review.undo):
        with pytest.raises((ForeignStoreError, ReplacedRecordingError)):
            attempt()
    assert (starts(review), starts(reopened(path))) == ([1], [50])


def test_a_store_swapped_for_another_recordings_is_refused_at_the_next_transaction(review, path):
    add(review, 1)
    foreign = reopened(other_patient(path.with_name("other.edf")))
    add(foreign, 50)
    shutil.copyfile(foreign.path, review.path)
    for attempt in (review.refresh, lambda: add(review, 5)):
        with pytest.raises(ForeignStoreError):
            attempt()
    assert review.path.read_bytes() == foreign.path.read_bytes()


def test_a_review_made_in_a_read_only_folder_comes_along_to_a_writable_copy(path, tmp_path_factory, monkeypatch):
    with monkeypatch.context() as read_only:
        read_only.setattr(location, "is_writable", lambda _path: False)
        add(reopened(path), 1)
    copy = shutil.copy(path, tmp_path_factory.mktemp("writable"))
    review = reopened(copy)
    assert starts(review) == [1] and "read-only" in review.location.note
    add(review, 5)
    assert starts(reopened(copy)) == [1, 5]


def test_a_review_follows_its_recording_when_the_old_name_is_given_to_another(review, path):
    add(review, 1)
    renamed = path.rename(path.with_name("renamed.edf"))
    other_patient(path)
    assert (starts(reopened(renamed)), starts(reopened(path))) == ([1], [])


def test_a_recording_moved_without_its_review_does_not_open_empty_in_silence(review, path, tmp_path_factory):
    add(review, 1)
    moved = reopened(shutil.move(path, tmp_path_factory.mktemp("elsewhere")))
    assert "was reviewed before" in " ".join(cautions(moved))
    location.restore_backup(moved.location)
    assert starts(reopened(moved.recording.path)) == [1]


def test_damage_that_only_the_integrity_check_finds_is_refused_on_opening(review, path):
    add(review, 1)
    damage_an_index(review.path)
    with pytest.raises(DamagedStoreError):
        reopened(path)


def test_damage_while_the_review_is_open_reaches_no_backup_and_costs_no_decision(review, path):
    add(review, 1)
    add(review, 5)
    damage_an_index(review.path)
    review.back_up()
    with pytest.raises(DamagedStoreError):
        add(review, 9)
    location.restore_backup(review.location)
    assert starts(reopened(path)) == [1, 5]


def test_a_damaged_backup_gives_way_to_the_generation_before(review, path):
    for start_s in range(1, 9):
        add(review, start_s)
        review.back_up()
    newest, *older = backups.backups_of(review.location.identity)
    assert 2 <= len(older) <= 3
    damage_an_index(newest)
    location.restore_backup(review.location)
    assert starts(reopened(path)) == list(range(1, 8))


def test_every_edit_is_synced_to_the_disk_before_it_is_acknowledged(review, monkeypatch):
    modes = []

    class Watched(sqlite3.Connection):
        def execute(self, statement, *arguments):
            if statement == "COMMIT" and self.total_changes:
                ask = super().execute
                modes.append((ask("PRAGMA synchronous").fetchone()[0], ask("PRAGMA journal_mode").fetchone()[0]))
            return super().execute(statement, *arguments)

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *args, **options: connect(*args, **options, factory=Watched))
    add(review, 1)
    review.undo()
    extra = 3
    assert modes == [(extra, "delete")] * 3


def test_looking_for_news_does_not_wait_for_a_lock(review, monkeypatch):
    add(review, 1)
    waits, connect = [], sqlite3.connect
    with closing(connect(review.path, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        monkeypatch.setattr(sqlite3, "connect", lambda *a, **o: waits.append(o["timeout"]) or connect(*a, **o))
        with pytest.raises(FileError, match="locked"):
            review.refresh(wait=False)
    assert waits == [0]


def test_the_draft_of_a_killed_program_is_removed_by_the_next_that_writes_there(tmp_path):
    script = """
import os, pathlib, sys
from reviewer.files import atomic_path
with atomic_path(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("report")
    if sys.argv[2] == "killed":
        os._exit(1)
"""
    for fate, suffixes in (("killed", [".part", ".txt"]), ("finishes", [".txt"])):
        subprocess.run([sys.executable, "-c", script, tmp_path / "a.txt", fate], check=False)
        assert [file.suffixes for file in tmp_path.iterdir()] == [suffixes]


def test_the_warning_about_a_review_left_behind_outlasts_a_batch_run(review, path, tmp_path_factory):
    add(review, 1)
    moved = shutil.move(path, tmp_path_factory.mktemp("elsewhere"))
    reopened(moved).apply(proposing((10, 15)), undoable=False)
    assert "was reviewed before" in " ".join(cautions(reopened(moved)))


def test_an_older_copy_put_over_the_review_is_noticed_until_the_backup_is_merged(review, path):
    add(review, 1)
    older = review.path.read_bytes()
    add(review, 5)
    review.back_up()
    review.path.write_bytes(older)
    review = reopened(path)
    assert "lacks edits that its backup has" in " ".join(cautions(review))
    review.apply(plan_merge(review, review.location.other_review).edit)
    assert (starts(reopened(path)), cautions(reopened(path))) == ([1, 5], [])
