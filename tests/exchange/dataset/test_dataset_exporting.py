import errno
import shutil
from datetime import date, time
from pathlib import Path

import edfio
import pytest

from reviewer.errors import FileError
from reviewer.exchange.dataset.exporting import export_dataset
from reviewer.exchange.dataset.members import key_folder
from reviewer.exchange.marks.importing import plan_import
from reviewer.progress import Cancelled
from reviewer.recording.edf_bytes import FileHeader
from reviewer.review import edits
from reviewer.review.patients import set_patient
from reviewer.review.records import CONSENSUS, State
from reviewer.spans import Span
from tests.exchange.dataset.archive import reviewing, rows_of
from tests.support import proposing

both_formats = pytest.mark.parametrize("format", ["bids", "windows"])


def beside(archive):
    return sorted(path.name for path in archive.out.parent.iterdir())


@both_formats
def test_nothing_that_a_person_typed_and_no_date_reaches_the_dataset(archive, tmp_path, format):
    path = archive.add(
        "SECRET-file.edf",
        labels=["Fp1-SECRET", "F7-SECRET", "SECRET", "ECG SECRET", "Event SECRET"],
        reviewed=[],
        patient=edfio.Patient(code="SECRET1", name="SECRET_name", birthdate=date(2013, 7, 19)),
        recording=edfio.Recording(startdate=date(2021, 3, 4), investigator_technician_code="SECRET"),
        starttime=time(23, 50),
        annotations=[edfio.EdfAnnotation(3, None, "SECRET woke up")],
    )
    marks = tmp_path / "SECRET-marks.csv"
    marks.write_text("onset,duration,type,note\n5,4,absence,SECRET\n20,4,SECRET type,\n")
    with reviewing(path, "Dr SECRET") as review:
        review.apply(plan_import(review, marks).edit)
        review.apply(edits.add(review, Span(30, 35), "sz_SECRET", note="SECRET"))
        review.apply(edits.declare_reviewed(review, review.recording.span))
        review.apply(set_patient("SECRET patient"))
    outcome = archive.export(format)

    forbidden = ("secret", tmp_path.name.lower(), "2021-03", "04.03.21", "mar-2021", "jul-2013", str(date.today()))
    for name, content in archive.contents().items():
        text = f"{name} {content.decode('latin-1')}".lower()
        assert not [word for word in forbidden if word in text], name
    (entry,) = rows_of(outcome.key)
    (listed,) = archive.table("recordings.csv")
    assert (entry["patient"], entry["recording"]) == (listed["patient"], listed["recording"])
    assert (entry["source_file"], entry["source_patient"]) == (str(path), "secret patient")
    assert not outcome.key.is_relative_to(tmp_path) and str(outcome.key) in outcome.summary[-1]


def test_pseudonyms_outlast_new_recordings_and_formats_but_need_the_secret(archive):
    def names(format):
        return {member.path.name: (member.subject, member.session) for member in archive.export(format).exported}

    archive.add("b_day2.edf")
    first = names("bids")["b_day2.edf"]
    archive.add("a_day1.edf")
    archive.add("b_day1.edf")
    later = names("windows")
    assert later["b_day2.edf"] == first
    assert later["b_day1.edf"][0] == first[0] != later["a_day1.edf"][0]
    assert len(list(key_folder().glob("*.csv"))) == 2
    shutil.rmtree(key_folder())
    assert not set(names("bids")["b_day2.edf"]) & set(first)


def test_a_damaged_secret_is_refused_rather_than_replaced(archive):
    archive.add("a.edf")
    archive.export("bids")
    (key_folder() / "secret.json").write_text("{")
    with pytest.raises(FileError, match="damaged"):
        archive.export("bids")


def test_the_card_counts_raters_origins_and_detectors(archive, tmp_path):
    marks = tmp_path / "marks.csv"
    marks.write_text("onset,duration,type\n5,4,absence\n")
    with reviewing(archive.add("a_day1.edf", seizures=[(40, 45)])) as review:
        review.apply(plan_import(review, marks).edit)
        review.apply(proposing((5, 9), (20, 24), (30, 34), (40, 45), detector="svm"))
        review.apply(edits.decide(review, review.marks_in_state(State.UNDECIDED)[:1], State.REJECTED))
    path = archive.add("a_day2.edf")
    for rater in ("second", CONSENSUS):
        archive.review(path, rater=rater)
    archive.export("bids")
    card = archive.card
    assert (card["patients"], card["raters"], card["recordings_by_consensus"]) == (1, 2, 1)
    assert card["recordings"] == {"real": 2, "simulated": 0}
    assert card["reviews"] == {"finished": 1, "unfinished": 1}
    assert card["marks"] == {"accepted": 2, "rejected": 1, "undecided": 1, "unsure": 0}
    assert card["decided_mark_origins"] == {"imported": 1, "proposed": 1, "drawn": 1}
    assert card["recordings_by_detector"] == {"svm v1": 1}
    assert "imported: 1, proposed: 1, drawn: 1" in archive.file("README.md").read_text()


@both_formats
def test_refused_recordings_do_not_stop_the_others(archive, format):
    good = archive.add("a.edf")
    (archive.folder / "broken.edf").write_bytes(b"no recording")
    archive.review(archive.add("disputed.edf"), rater="second")
    archive.add("heart.edf", labels=["ECG"])
    outcome = archive.export(format)
    assert [member.path for member in outcome.exported] == [good]
    assert [error.path.name for error in outcome.left_out] == ["broken.edf", "disputed.edf", "heart.edf"]
    assert not outcome.succeeded and len(archive.table("recordings.csv")) == 1


def test_a_copy_under_another_name_is_taken_once_with_its_review(archive):
    path = archive.add("b.edf", seizures=[(5, 10)])
    shutil.copy(path, archive.folder / "a.edf")
    outcome = archive.export("bids")
    assert [member.path for member in outcome.exported] == [path]
    assert outcome.succeeded and "copy" in outcome.left_out[0].cause


def test_recordings_that_name_no_patient_are_pointed_out(archive):
    archive.add("monday.edf")
    archive.add("anna_day1.edf")
    assert "patient of monday.edf. " in " ".join(archive.export("windows").summary)
    assert archive.card["recordings_of_unknown_patient"] == 1


def test_with_nothing_to_export_nothing_is_written(archive):
    archive.add("a.edf", reviewed=[])
    outcome = archive.export("windows")
    assert not outcome.succeeded and outcome.key is None and beside(archive) == ["archive"]


@both_formats
def test_cancelling_at_any_step_keeps_the_earlier_export(archive, format):
    archive.add("a.edf", duration_s=6)
    shares = []
    archive.export(format, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    earlier = archive.contents()
    archive.add("b.edf", duration_s=6)
    for limit in (0.0, 0.3, 0.7, 1.0):

        def cancel(share, limit=limit):
            if share >= limit:
                raise Cancelled

        with pytest.raises(Cancelled):
            archive.export(format, progress=cancel)
        assert archive.contents() == earlier and beside(archive) == ["archive", "dataset"]


def test_a_full_disk_ends_the_export_and_names_its_folder(archive, monkeypatch):
    def no_room(*_arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    archive.add("a.edf")
    monkeypatch.setattr(FileHeader, "to_bytes", no_room)
    with pytest.raises(FileError, match="No space") as refusal:
        archive.export("bids")
    assert refusal.value.path == archive.out and beside(archive) == ["archive"]


def test_a_failed_swap_puts_the_earlier_export_back(archive, monkeypatch):
    archive.add("a.edf")
    archive.export("bids")
    earlier, rename = archive.contents(), Path.rename

    def refuse_the_draft(path, target):
        if path.suffix == ".part":
            raise OSError(errno.EACCES, "Permission denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_the_draft)
    with pytest.raises(FileError, match="Permission denied"):
        archive.export("windows")
    assert archive.contents() == earlier and beside(archive) == ["archive", "dataset"]


def test_an_empty_folder_and_an_untouched_export_are_replaced_whole(archive):
    archive.add("a.edf")
    archive.out.mkdir()
    archive.export("bids")
    (archive.out / ".DS_Store").touch()
    archive.export("windows")
    assert not list(archive.out.glob("sub-*")) and (archive.out / "windows.npy").exists()
    assert beside(archive) == ["archive", "dataset"]


@pytest.mark.parametrize(("exported", "name"), [(False, "notes.txt"), (True, "notes.txt"), (True, "README.md")])
def test_the_users_own_files_and_edits_are_never_replaced(archive, exported, name):
    archive.add("a.edf")
    archive.export("bids") if exported else archive.out.mkdir()
    (archive.out / name).write_text("mine")
    before = archive.contents()
    with pytest.raises(FileError, match="choose"):
        archive.export("bids")
    assert archive.contents() == before


def test_a_file_that_arrives_during_the_export_is_kept(archive):
    archive.add("a.edf")
    archive.out.mkdir()
    with pytest.raises(FileError, match="no dataset of ours"):
        archive.export("bids", progress=lambda _share: (archive.out / "notes.txt").write_text("mine"))
    assert archive.contents() == {Path("notes.txt"): b"mine"}


def test_a_dataset_inside_the_source_is_not_exported_again_nor_onto_itself(archive):
    archive.add("a.edf")
    archive.out = archive.folder / "dataset"
    archive.export("bids")
    assert len(archive.export("bids").exported) == 1
    with pytest.raises(FileError, match="being exported"):
        export_dataset([archive.out], "bids", archive.out)


def test_the_key_cannot_end_up_inside_the_dataset(archive, monkeypatch):
    archive.add("a.edf")
    monkeypatch.setenv("EEG_REVIEWER_HOME", str(archive.out / "home"))
    with pytest.raises(FileError, match="key"):
        archive.export("bids")
