"""A file that grows is followed, and its review stays its own."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from reviewer import TextLayout, open_recording, open_review, run_command
from reviewer.recording.fingerprint import ReplacedRecordingError
from reviewer.recording.memory import recording_from_array
from reviewer.review import edits
from reviewer.review.following import Follower, is_flat
from reviewer.review.notices import cautions
from reviewer.review.patients import set_patient
from reviewer.review.raters.merging import plan_merge
from reviewer.review.review import Review
from reviewer.review.store import location
from reviewer.review.studies.making import make_study
from reviewer.review.worklist import read_item
from reviewer.spans import Span
from tests.support import GrowingCopy, cut_into_parts, write_noise_edf


@pytest.fixture
def growing(path, tmp_path_factory):
    return GrowingCopy(path, tmp_path_factory.mktemp("live") / "live.edf", 20.5)


def starts(path):
    with open_review(path, rater="first") as review:
        return [mark.span.start_s for mark in review.marks]


def add(review, start_s):
    review.apply(edits.add(review, Span(start_s, start_s + 1), "absence"))


def test_a_half_written_record_is_waited_for(path, growing):
    follower = Follower(open_recording(growing.path))
    growing.grow_to(20.9)
    assert follower.look() is None
    growing.grow_to(33.4)
    grown = follower.look()
    assert (grown.duration_s, grown.warnings, follower.look()) == (33, (), None)
    np.testing.assert_array_equal(grown.read(1, 0, 99), open_recording(path).read(1, 0, 33))


def test_a_file_that_is_replaced_by_a_longer_one_has_not_grown(growing):
    follower = Follower(open_recording(growing.path))
    write_noise_edf(growing.path, 100, ["Fp1", "Fp2"], 32, seed=4)
    with pytest.raises(ReplacedRecordingError):
        follower.look()


@pytest.mark.parametrize("is_read_only", [False, True])
def test_the_review_stays_its_own_as_it_grows_and_after_it_is_closed_and_renamed(
    path, growing, monkeypatch, is_read_only
):
    monkeypatch.setattr(location, "is_writable", lambda _path: not is_read_only)
    review = Review(open_recording(growing.path), "first")
    add(review, 5)
    growing.grow_to(100)
    review.follow(Follower(review.recording).look())
    add(review, 50)
    growing.path.write_bytes(path.read_bytes())
    assert starts(growing.path) == [5, 50]
    del review
    assert is_read_only or starts(growing.path.rename(growing.path.with_name("done.edf"))) == [5, 50]


def test_two_programs_that_opened_it_at_different_lengths_share_one_review(growing):
    early = Review(open_recording(growing.path), "first")
    growing.grow_to(100)
    add(Review(open_recording(growing.path), "first"), 50)
    add(early, 5)
    assert [mark.span.start_s for mark in early.marks] == starts(growing.path) == [5, 50]


def test_a_review_of_a_shorter_copy_can_be_merged(path, growing):
    add(short := Review(open_recording(growing.path), "first"), 5)
    whole = Review(open_recording(path), "first")
    whole.apply(plan_merge(whole, short.path).edit)
    assert starts(path) == [5]


def test_a_wearables_table_is_read_on_from_where_it_was_and_never_half_a_number(tmp_path):
    values = np.round(np.random.default_rng(1).normal(0, 20, (3000, 2)), 3)
    rows = [f"{1.7e9 + n / 100 + 7 * (n >= 2000):.3f},{a},{b}\n" for n, (a, b) in enumerate(values)]
    text, path = "timestamps,AF7,AF8\n" + "".join(rows), tmp_path / "muse.csv"
    path.write_text(text[: (done := text.index(rows[1000]))])
    with open_review(path, rater="first", layout=TextLayout(100, "uV")) as review:
        review.add(2, 3)
    follower = Follower(open_recording(path))
    for count in (1200, 1201, 2500, 2999):
        with path.open("a") as file:
            done += file.write(text[done : text.index(rows[count]) + len(rows[count]) - 3])
        grown = follower.look()
        assert follower.problem == ""
        np.testing.assert_array_equal(grown.source.read([0, 1], 0, count).T, values[:count])
        assert grown.recorded_s == pytest.approx(count / 100)
    assert (grown.gaps, starts(path)) == (((20, pytest.approx(27)),), [2])


def test_a_study_follows_its_last_file_and_takes_in_new_ones_that_continue_it(path, tmp_path_factory):
    store, folder = tmp_path_factory.mktemp("store"), tmp_path_factory.mktemp("ward")
    first, second, overlapping = cut_into_parts(path, store, [(0, 200), (200, 400), (100, 300)])
    writing = GrowingCopy(first, folder / "1.edf", 150)
    make_study(study := folder / "stay.study", [writing.path])
    add(Review(open_recording(study), "first"), 5)
    follower = Follower(open_recording(study))
    writing.grow_to(200)
    assert follower.look().duration_s == 200
    writing = GrowingCopy(second, folder / "2.edf", 0)
    assert follower.look() is None
    writing.grow_to(30)
    grown = follower.look()
    np.testing.assert_array_equal(grown.read(0, 0, 999), open_recording(path).read(0, 0, 230))
    stranger = overlapping.rename(folder / "3.edf")
    assert follower.look() is None
    assert [news.split(" the ")[0] for news in follower.news] == ["2.edf has joined", f"{stranger.name} is new in"]
    assert (open_recording(study).duration_s, starts(study)) == (230, [5])


@pytest.mark.parametrize(("pause_s", "name"), [(0, "another"), (1800, "")])
def test_a_study_takes_in_no_file_that_may_be_another_patients(path, tmp_path_factory, pause_s, name):
    folder = tmp_path_factory.mktemp("ward")
    make_study(study := folder / "stay.study", cut_into_parts(path, folder, [(0, 200)]))
    follower = Follower(open_recording(study))
    (new,) = cut_into_parts(
        path, folder, [(200, 300)], datetime(2024, 3, 1, 23, 55) + timedelta(seconds=pause_s), ["new"]
    )
    Review(open_recording(new)).apply(set_patient(name))
    assert follower.look() is None and "not plainly this study's" in follower.news[0]


def test_time_that_came_after_a_run_is_not_taken_for_detected(tmp_path):
    growing = GrowingCopy(write_noise_edf(tmp_path / "whole.edf", 80), tmp_path / "live.edf", 20)
    assert run_command("detect", growing.path, "--detector", "wilson") == 0
    assert read_item(growing.path).stage == "to read"
    growing.grow_to(80)
    assert read_item(growing.path).stage == "not detected"
    assert "wilson has not looked at 1 min" in " ".join(cautions(Review(open_recording(growing.path))))
    assert run_command("detect", growing.path, "--detector", "wilson") == 0
    assert cautions(Review(open_recording(growing.path))) == []


def test_an_amplifier_that_sends_a_flat_line_is_noticed():
    samples = np.random.default_rng(0).normal(0, 20, (2, 3000)) * (np.arange(3000) < 1500)
    assert [is_flat(recording_from_array(samples[:, :n], ["Fp1", "Fp2"], 100)) for n in (2400, 3000)] == [False, True]
