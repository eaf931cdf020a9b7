"""Studies across the nights of 28 March and 31 October 2021, when Europe's clocks changed."""

from dataclasses import replace
from datetime import datetime, timedelta

import edfio
import pytest

from reviewer import open_recording, open_review
from reviewer.cli.main import main
from reviewer.errors import FileError
from reviewer.exchange.edf.exporting import write_annotations_file, write_edf
from reviewer.exchange.marks.choices import Topic
from reviewer.exchange.marks.importing import plan_import
from reviewer.recording.moments import time_text
from reviewer.recording.source import Annotation
from reviewer.recording.study.reader import parts_of
from reviewer.recording.typed_times import parse_time
from reviewer.recording.wall_clock import WallClock
from reviewer.report.findings import findings_of
from reviewer.report.request import Request
from reviewer.report.writing import write_report
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.review.studies.making import ClockChangeError, make_study
from reviewer.review.studies.neighbours import continuing, files_beside
from reviewer.spans import Span
from reviewer.video.finding import find_clips
from tests.support import write_noise_edf

SPRING, AUTUMN = "2021-03-28", "2021-10-31"


def write_parts(folder, day, parts):
    """From a text such as `01:00+60 03:00+30`: each file's start by its own clock, and its minutes."""
    paths = []
    for number, part in enumerate(parts.split()):
        start = datetime.fromisoformat(f"{day} {part[:5]}")
        dated = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()}
        paths.append(write_noise_edf(folder / f"stay_{number}.edf", 60 * int(part[6:]), ["Fp1"], 2, number, **dated))
    return paths


def minutes_of(study):
    return {part.path.stem[-1]: part.offset_s / 60 for part in parts_of(open_recording(study))}


CASES = [
    (SPRING, "01:00+60 03:00+60 04:00+10", [0, 60, 120]),
    (SPRING, "00:30+240 05:35+10", [0, 245]),
    (AUTUMN, "01:00+60 02:00+60 02:00+60 03:00+60", [0, 60, 120, 180]),
    (AUTUMN, "01:00+90 02:30+30 02:00+90 03:30+10", [0, 90, 120, 210]),
    (AUTUMN, "02:00+20 02:20+20 02:40+20 02:00+20 02:20+20 02:40+20 03:00+20", [0, 20, 40, 60, 80, 100, 120]),
    (AUTUMN, "02:50+10 02:00+120", [0, 10]),
    (AUTUMN, "00:00+480 07:02+10", [0, 482]),
]


@pytest.mark.parametrize(("day", "parts", "minutes"), CASES)
def test_a_change_is_asked_about_and_then_closed(tmp_path, day, parts, minutes):
    paths, study = write_parts(tmp_path, day, parts), tmp_path / "a.study"
    first = open_recording(paths[0])
    assert {part.path for part in continuing(first, files_beside(first))} == set(paths[1:])
    with pytest.raises(ClockChangeError):
        make_study(study, paths)
    assert not study.exists()
    make_study(study, paths, clocks_changed=True)
    assert minutes_of(study) == {str(number): each for number, each in enumerate(minutes)}
    recording = open_recording(study)
    assert ("forward 1 h" if day == SPRING else "back 1 h") in " ".join(recording.warnings)
    for part, minute in zip(parts.split(), minutes, strict=True):
        assert time_text(recording, 60 * minute) == f"{part[:5]}:00"
        assert parse_time(part[:5], recording, 60 * minute) == 60 * minute


@pytest.mark.parametrize(("day", "parts", "minutes"), CASES)
def test_parts_that_come_one_by_one_are_asked_about_once(tmp_path, day, parts, minutes):
    study, questions = tmp_path / "a.study", 0
    for path in write_parts(tmp_path, day, parts):
        try:
            make_study(study, [path])
        except ClockChangeError:
            questions += 1
            make_study(study, [path], clocks_changed=True)
    assert (questions, minutes_of(study)) == (1, {str(number): each for number, each in enumerate(minutes)})


def test_the_command_names_its_flag_and_no_keeps_the_pause(tmp_path, capsys):
    *paths, last = write_parts(tmp_path, SPRING, "01:00+60 03:00+60 04:00+10")
    command = ["study", *map(str, paths), "--out", str(study := tmp_path / "a.study")]
    assert main(command) == 1 and "--clocks-changed yes or no" in capsys.readouterr().err
    assert main([*command, "--clocks-changed", "no"]) == 0
    make_study(study, [last])
    assert open_recording(study).gaps == ((3600, 7200),)


def test_other_nights_raise_no_question(tmp_path):
    make_study(tmp_path / "a.study", write_parts(tmp_path, "2021-06-16", "01:00+60 03:00+60"))
    assert minutes_of(tmp_path / "a.study") == {"0": 0, "1": 120}
    with pytest.raises(FileError, match="follow each other"):
        make_study(tmp_path / "b.study", write_parts(tmp_path, "2021-06-16", "02:00+60 02:00+60"))


@pytest.mark.parametrize(
    "starts",
    [
        (f"{SPRING}T01:59:58+01:00", f"{SPRING}T03:00:00+02:00"),
        (f"{AUTUMN}T02:59:58+02:00", f"{AUTUMN}T02:00:00+01:00"),
    ],
)
def test_parts_that_state_their_offsets_need_no_answer(tmp_path, starts):
    for number, start in enumerate(map(datetime.fromisoformat, starts)):
        rows = (
            f"{(start + timedelta(seconds=n / 100)).isoformat(timespec='milliseconds')},{n % 7 + number}"
            for n in range(200)
        )
        (tmp_path / f"{number}.csv").write_text("\n".join(["time,Fp1 (uV)", *rows]))
    make_study(tmp_path / "a.study", [tmp_path / "1.csv", tmp_path / "0.csv"])
    study = open_recording(tmp_path / "a.study")
    assert (study.segments, parts_of(study)[0].path.name) == (((0, 4),), "0.csv")


def test_marks_do_not_stay_at_their_old_times_when_the_answer_changes(tmp_path):
    paths, study = write_parts(tmp_path, SPRING, "01:00+60 03:00+120"), tmp_path / "a.study"
    make_study(study, paths, clocks_changed=False)
    open_review(study).add(7300, 7310)
    assert "none was moved" in make_study(study, paths, clocks_changed=True)[0]
    study.unlink()
    assert "is kept as" in make_study(study, paths, clocks_changed=True)[0]
    assert not open_review(study).marks and len(list(tmp_path.glob("*set-aside*"))) == 1


def changed_study(folder, day, parts):
    make_study(folder / "a.study", write_parts(folder, day, parts), clocks_changed=True)
    return folder / "a.study"


@pytest.mark.parametrize(
    ("day", "parts", "rows", "spans"),
    [
        (SPRING, "01:00+60 03:00+60", ["01:59:50,03:00:10", "03:10:00,03:10:08"], [(3590, 3610), (4200, 4208)]),
        (SPRING, "01:00+60 03:00+60", [f"{SPRING} 03:10:00,{SPRING} 03:10:08"], [(4200, 4208)]),
        (SPRING, "01:00+60 03:00+60", [f"{SPRING} 03:10:00+02:00,{SPRING} 03:10:08+02:00"], [(4200, 4208)]),
        (AUTUMN, "01:00+120 02:00+120", ["01:30:00,01:30:05", "03:10:00,03:10:08"], [(1800, 1805), (11400, 11408)]),
    ],
)
def test_a_lists_clock_times_are_those_on_the_wall(tmp_path, day, parts, rows, spans):
    study, listed = changed_study(tmp_path, day, parts), tmp_path / "list.csv"
    listed.write_text("\n".join(["start,end,type", *(f"{row},absence" for row in rows)]))
    assert main(["import", str(study), str(listed), "--times", "clock", "--utc-offset", "+01:00"]) == 0
    assert [mark.span for mark in open_review(study).marks] == spans


def test_the_last_hour_after_a_change_is_still_the_recordings(tmp_path, capsys):
    study, listed = changed_study(tmp_path, SPRING, "01:50+10 03:00+10"), tmp_path / "list.csv"
    listed.write_text("start,duration,type\n03:05,8,absence")
    assert main(["import", str(study), str(listed)]) == 1 and "--times clock" in capsys.readouterr().err


def test_the_last_hour_of_a_day_with_a_change_is_not_taken_for_the_first(tmp_path):
    listed, wall = tmp_path / "list.csv", WallClock(((18 * 3600.0, 3600),))
    recording = open_recording(write_parts(tmp_path, "2021-03-27", "08:00+1")[0])
    review = Review(replace(recording, segments=(Span(0, 86400),), wall=wall), "a")
    listed.write_text("clock time,duration,type\n08:30:00,8,absence")
    with pytest.raises(FileError, match="--day"):
        plan_import(review, listed)
    assert plan_import(review, listed, answers={Topic("day"): "2"}).added[0].span.start_s == 23.5 * 3600


def test_a_reports_table_dates_an_event_by_the_wall(tmp_path):
    recording = open_recording(write_parts(tmp_path, SPRING, "22:30+40")[0])
    review = Review(replace(recording, wall=WallClock(((600.0, 3600),))), "a")
    review.apply(edits.add(review, Span(2100, 2110), "absence"))
    write_report([review], tmp_path / "events.csv", Request())
    assert "2021-03-29,00:05:00" in (tmp_path / "events.csv").read_text()


def test_a_time_in_the_repeated_hour_is_not_guessed(tmp_path, capsys):
    study, listed = changed_study(tmp_path, AUTUMN, "01:00+120 02:00+120"), tmp_path / "list.csv"
    listed.write_text(f"start,duration,type\n{AUTUMN} 02:30:00,8,absence")
    assert main(["import", str(study), str(listed)]) == 1 and "hour that was repeated" in capsys.readouterr().err
    assert not open_review(study).marks


def test_a_clip_after_the_change_starts_by_the_wall_and_its_marks_come_back(tmp_path):
    recording = open_recording(study := changed_study(tmp_path, SPRING, "01:00+60 03:00+60"))
    write_edf(recording, [], tmp_path / "clip.edf", span=Span(4200, 4260), identified=True)
    assert open_recording(tmp_path / "clip.edf").start == datetime(2021, 3, 28, 3, 10)
    write_annotations_file(tmp_path / "marks.edf", [Annotation(5, 8, "absence")], datetime(2021, 3, 28, 3, 10))
    assert main(["import", str(study), str(tmp_path / "marks.edf")]) == 0
    assert [mark.span for mark in open_review(study).marks] == [(4205, 4213)]


@pytest.mark.parametrize(
    ("day", "parts", "hours"),
    [
        (SPRING, "01:00+60 03:00+120", {1: (0, 60), 3: (0, 60), 4: (1, 60)}),
        (AUTUMN, "01:00+120 02:00+120", {1: (0, 60), 2: (1, 120), 3: (0, 60)}),
    ],
)
def test_a_report_counts_by_the_hours_on_the_wall(tmp_path, day, parts, hours):
    open_review(study := changed_study(tmp_path, day, parts)).add(7300, 7310, kind="absence")
    loads = enumerate(findings_of(Review(open_recording(study)), 3).by_hour())
    assert {hour: (load.count, load.recorded_s / 60) for hour, load in loads if load.recorded_s} == hours


def test_video_is_placed_by_the_wall_but_not_in_the_repeated_hour(tmp_path):
    study = changed_study(tmp_path, AUTUMN, "01:00+120 02:00+120")
    for time in ("023000", "031000"):
        (tmp_path / f"a_20211031_{time}.mp4").touch()
    assert [clip.start_s for clip in find_clips(open_recording(study)).clips] == [11400]
