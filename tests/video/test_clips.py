import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from reviewer.errors import ReviewerError
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.settings import CLIP, change_settings
from reviewer.simulation import simulate_recording, write_simulation
from reviewer.video.clips import Clip, clips_of, keep_clips, relocated, retimed
from reviewer.video.finding import clips_picked, find_clips

START = datetime(2013, 5, 3, 14, 45)
EVENING = simulate_recording(hours=12, seed=1, start=START).recording


def beside(folder, own, *names):
    for name in (own, *names):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    return replace(EVENING, path=folder / own)


@pytest.fixture
def review(tmp_path):
    path = tmp_path / "ward" / "study" / "child.edf"
    write_simulation(simulate_recording(hours=0.001, seed=1, sfreq=64), path)
    with open_recording(path) as recording:
        yield Review(recording)


@pytest.mark.parametrize(
    ("name", "start_s", "camera"),
    [
        ("NL_012_03-MAY-2013_14h45m49.013s_Video.ogv", 49.013, "Camera 1"),
        ("nl_012_04-May-2013_00h15m00s_Video.MP4", 34200, "Camera 1"),
        ("NL_012_cam2_20130503_144610.mp4", 70, "Camera 2"),
        ("NL_012_2013-05-03T14-44-30.5_Camera-B.mkv", -29.5, "Camera B"),
        ("VID_20130503150000.mp4", 900, "Camera 1"),
        ("Video/2013-05-03 15.00.01.avi", 901, "Camera 1"),
        ("NL_012_night.VOR/unit7_20130503_144501.m2t", 1, "Camera 1"),
        ("NL_012_night.mp4", 0, "Camera 1"),
        ("NL_012_night_cam02.mp4", 0, "Camera 2"),
    ],
)
def test_a_clip_is_placed_by_its_name(tmp_path, name, start_s, camera):
    (clip,) = find_clips(beside(tmp_path, "NL_012_night.edf", name)).clips
    assert (clip.path, clip.start_s, clip.camera) == (tmp_path / name, pytest.approx(start_s), camera)


@pytest.mark.parametrize("name", ["p12_20130503_150000.mp4", "p1_b_20130503_150000.mp4", "20130503_150000.mp4"])
def test_video_that_may_be_another_patients_is_only_offered(tmp_path, name):
    found = find_clips(beside(tmp_path, "p1.edf", "p12.edf", name))
    assert (found.clips, [clip.path.name for clip in found.doubtful]) == ([], [name])


@pytest.mark.parametrize(
    "name", ["p1_20130505_150000.mp4", "p1_20130231_150000.mp4", "p12.mp4", "holiday.mp4", "._p1.mp4", "p1.txt"]
)
def test_other_files_are_left_alone(tmp_path, name):
    assert find_clips(beside(tmp_path, "p1.edf", name)) == ([], [])


def test_only_the_last_clip_from_before_the_recording_is_taken(tmp_path):
    recording = beside(tmp_path, "p1.edf", *(f"p1_20130503_{hour}0000.mp4" for hour in (12, 13, 14, 15)))
    assert [clip.start_s for clip in find_clips(recording).clips] == [-2700, 900]


def test_a_picked_series_keeps_its_spacing_when_the_recordings_date_was_removed(tmp_path):
    names = ("a_20200101_100000.mp4", "a_20200101_110000.mp4", "b_20200101_103000.mp4")
    recording = replace(beside(tmp_path, "p1.edf", *names), start=None)
    clips = clips_picked(recording, tmp_path / names[0], 5.0)
    assert [(clip.path.name, clip.start_s) for clip in clips] == [(names[0], 5), (names[1], 3605)]


def test_offset_and_drift_move_a_frame_later():
    clip = Clip(Path("a"), "", 100.0, offset_s=2.0, drift_ms_h=500.0)
    assert clip.time_at(7200) == pytest.approx(7303)
    assert clip.position_at(7303) == pytest.approx(7200)


def test_two_matches_in_different_clips_both_hold():
    clips = [Clip(Path("a"), "1", 0.0), Clip(Path("b"), "1", 3600.0), Clip(Path("c"), "2", 0.0)]
    clips = retimed(clips, clips[0].shifted_to(600, 601.5), whole_camera=True)
    first, second, other = retimed(clips, clips[1].stretched_to(600, 4201.7), whole_camera=True)
    assert (first.time_at(600), second.time_at(600)) == pytest.approx((601.5, 4201.7), abs=1e-9)
    assert first.drift_ms_h == second.drift_ms_h == pytest.approx(200)
    assert other == clips[2]


@pytest.mark.parametrize(("position_s", "time_s", "cause"), [(30, 30.1, "a minute"), (100, 150, "any clock")])
def test_a_drift_that_cannot_be_true_is_refused(position_s, time_s, cause):
    with pytest.raises(ReviewerError, match=cause):
        Clip(Path("a"), "", 0.0).stretched_to(position_s, time_s)


def test_clips_move_with_the_study(review, tmp_path):
    names = ("study/a.mp4", "study/video/b.mp4", "films/c.mp4")
    clips = [Clip(tmp_path / "ward" / name, "1", float(index), 0.25, -3.0) for index, name in enumerate(names)]
    review.apply(keep_clips(review, "Add", [*clips, Clip(tmp_path / "far.mp4", "2", 0.0)], []))
    shutil.copytree(tmp_path / "ward", tmp_path / "archive")
    with open_recording(tmp_path / "archive" / "study" / "child.edf") as recording:
        *moved, far = clips_of(Review(recording), [])
    assert moved == [replace(clip, path=tmp_path / "archive" / name) for clip, name in zip(clips, names, strict=True)]
    assert far.path == tmp_path / "far.mp4"


def test_a_removed_clip_stays_away_and_a_new_one_is_still_found(review):
    old, new = (Clip(review.recording.path.with_name(name), "1", 0.0) for name in ("a.mp4", "b.mp4"))
    review.apply(keep_clips(review, "Remove", [], [old]))
    assert clips_of(review, [old, new]) == [new]
    review.undo()
    assert clips_of(review, [old]) == [old]


def test_locating_one_file_finds_the_others_there(tmp_path):
    beside(tmp_path, "a.mp4", "b.mp4")
    lost = [Clip(tmp_path / "gone" / name, "1", 0.0, 1.5) for name in ("a.mp4", "b.mp4", "c.mp4")]
    clips = relocated(lost, lost[0].path, tmp_path / "a.mp4")
    assert clips == [*(replace(clip, path=tmp_path / clip.path.name) for clip in lost[:2]), lost[2]]


@pytest.mark.parametrize("value", [{"camera": "1"}, 3])
def test_a_list_that_is_not_understood_is_never_written_over(review, value):
    review.apply(change_settings("", {CLIP + "a.mp4": value}))
    with pytest.raises(ReviewerError, match="damaged"):
        keep_clips(review, "Add", [], [])
