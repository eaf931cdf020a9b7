"""Video against frames that carry their own number. The simulated recording starts at 09:00:00."""

import shutil
import subprocess
import sys
from dataclasses import replace

import av
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtMultimedia import QAudioOutput
from PySide6.QtTest import QTest

from reviewer.gui.files import demo
from reviewer.gui.overview.drawing import CLOCK_HEIGHT
from reviewer.gui.video.clips_dialog import ClipsDialog
from reviewer.gui.video.coverage import Coverage
from reviewer.gui.video.match_dialog import MatchDialog
from reviewer.gui.video.video import Video
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.spans import Span
from tests.gui.video.numbered import FPS, number_in, write_numbered


def named(at_s, ending=".mp4"):
    return f"child_15-JAN-2024_09h{int(at_s // 60):02d}m{at_s % 60:06.3f}s_Video{ending}"


@pytest.fixture(scope="session")
def films(tmp_path_factory):
    folder = tmp_path_factory.mktemp("films")
    lengths_s = {0: 70, 5000: 4, 9000: 4}
    return {first: write_numbered(folder / f"{first}.mp4", s, first, sound="aac") for first, s in lengths_s.items()}


@pytest.fixture
def filmed(simulated, films):
    """Frames from 0 at 10-80 s, from 5000 at 80-84 s, and after a gap from 9000 at 86.5-90.5 s."""
    for first, at_s in ((0, 10), (5000, 80), (9000, 86.5)):
        shutil.copy(films[first], simulated.with_name(named(at_s)))
    return simulated


def video(user):
    return user.workspace.part(Video)


def on_screen(user, camera=0):
    """The number of the frame as painted, or the message in its place."""
    picture = video(user).panel.pictures[camera]
    if picture.message or picture.image.isNull():
        return picture.message
    return number_in(picture.grab(picture.image_rect.toRect()).toImage())


def settled(user, camera=0):
    user.wait_for(lambda: video(user).playback.is_settled)
    return on_screen(user, camera)


def seen_at(user, time_s, camera=0):
    user.session.go_to(time_s)
    return settled(user, camera)


def watch(user, until):
    """Presses Space, and notes the cursor and the frame whenever either changes."""
    seen, picture = [], video(user).panel.pictures[0]

    def note():
        is_shown = not picture.camera.player.is_busy and picture.camera.frame
        seen.append((user.session.cursor_s, number_in(picture.camera.frame.picture.toImage()) if is_shown else None))

    user.press("Space")
    for signal in (user.session.cursor_moved, picture.camera.changed):
        signal.connect(note)
    user.qtbot.waitUntil(lambda: bool(seen) and until(seen), timeout=180_000)
    for signal in (user.session.cursor_moved, picture.camera.changed):
        signal.disconnect(note)
    return seen


def add_mark(user, span):
    (mark,) = user.session.apply(edits.add(user.session.review, span, "absence"))
    return mark


def test_seeks_show_the_right_frame_in_every_clip_and_nothing_in_the_gaps(user, filmed):
    user.open(filmed)
    expected = {
        5: "No video until 09:00:10",
        10: 0,
        47.3: 932,
        12: 50,
        79.99: 1749,
        80: 5000,
        85: "No video until 09:01:26",
        88.5: 9050,
        83.99: 5099,
        200: "No video from here on",
        33.33: 583,
    }
    assert {time_s: seen_at(user, time_s) for time_s in expected} == expected
    assert not user.session.review.path.exists()


@pytest.mark.parametrize(
    ("ending", "codec"), [(".m2t", "libx264"), (".mkv", "libx264"), (".avi", "mpeg4"), (".wmv", "wmv2")]
)
def test_other_containers_are_exact_between_key_frames(user, simulated, ending, codec):
    write_numbered(simulated.with_name(named(0, ending)), 10, codec=codec)
    user.open(simulated)
    for time_s in (5.02, 0.5, 9.9, 3.9, 7.3):
        assert seen_at(user, time_s) == int(time_s * FPS)
    seen = watch(user, lambda seen: seen[-1][0] > 8)
    assert max(abs(time_s - number / FPS) for time_s, number in seen if number) < 0.1


def test_the_video_follows_clicks_marks_steps_and_pages(user, filmed):
    user.open(filmed)
    user.press("Right", "Right")
    assert settled(user) == 250
    user.click_at(24.5)
    assert settled(user) == 362
    user.press(".", ".", ".")
    assert settled(user) == 365
    user.press(",")
    assert settled(user) == 364
    add_mark(user, Span(60.02, 63))
    user.press("Shift+N")
    assert settled(user) == 1250


def test_the_cursor_stays_within_100_ms_of_the_video_for_a_minute(user, filmed):
    user.open(filmed)
    # Without the traces to repaint, the minute costs little processor time.
    user.workspace.centralWidget().hide()
    seen_at(user, 12)
    seen = [(time_s, number) for time_s, number in watch(user, lambda seen: seen[-1][0] > 72) if number]
    assert len({number for _, number in seen}) > 55 * FPS
    assert max(abs(time_s - 10 - number / FPS) for time_s, number in seen) < 0.1
    assert user.view.window.start_s <= user.session.cursor_s <= user.view.window.stop_s


def test_playing_runs_through_clip_boundaries_and_gaps(user, filmed):
    user.open(filmed)
    seen_at(user, 77)
    user.press(">", ">", ">", ">", ">")
    assert video(user).panel.speed.currentText() == "8×"
    seen = watch(user, lambda seen: seen[-1][0] > 92)
    origins_s = {0: 10, 5: 80 - 5000 / FPS, 9: 86.5 - 9000 / FPS}
    shown = [(time_s, number, number // 4000 * 4 + (number > 4000)) for time_s, number in seen if number]
    assert {clip for _, _, clip in shown} == set(origins_s)
    assert max(abs(time_s - origins_s[clip] - number / FPS) for time_s, number, clip in shown) < 0.1
    assert all(np.diff([time_s for time_s, _ in seen]) >= 0)


def test_space_plays_without_video_and_stops_at_the_end(user, simulated):
    user.open(simulated)
    with user.session.changing_view() as view:
        view.set_page(1.0)
    user.session.go_to(357)
    user.press(">", ">", ">", "Space")
    user.wait_for(lambda: not video(user).playback.is_playing)
    assert (user.session.cursor_s, user.view.window.stop_s) == (360, 360)
    assert not video(user).is_shown


def test_sound_is_heard_at_ordinary_speeds_unless_muted(user, filmed):
    user.open(filmed)
    seen_at(user, 12)
    output = video(user).playback.cameras[0].player.findChild(QAudioOutput)
    user.press("Space")
    for keys, muted in (((), False), ((">", ">", ">"), True), (("<", "<", "<"), False)):
        user.press(*keys)
        user.wait_for(lambda muted=muted: output.isMuted() == muted)
    user.click_named("Sound")
    user.wait_for(output.isMuted)


def test_turning_the_page_while_playing_plays_on_from_there(user, filmed):
    user.open(filmed)
    user.press("Space", "Right", "Right", "Right")
    user.wait_for(lambda: user.session.cursor_s > 30.2)
    user.press("Space")
    assert user.view.start_s == 30
    assert settled(user) == pytest.approx((user.session.cursor_s - 10) * FPS, abs=1)


def test_the_loop_repeats_the_selected_event(user, filmed):
    user.open(filmed)
    user.press("Ctrl+L")
    assert "first select a mark" in user.messages
    user.session.show_mark(add_mark(user, Span(40, 41)))
    user.press(">", ">", ">", ">", "Ctrl+L", "Space")
    seen = watch(user, lambda seen: sum(np.diff([time_s for time_s, _ in seen]) < -4) >= 2)
    times_s = [time_s for time_s, _ in seen]
    assert (min(times_s), max(times_s)) == pytest.approx((38, 43), abs=0.5)


def test_offset_and_drift_are_applied_kept_and_undone(user, filmed):
    user.open(filmed)
    user.choose("Clips and timing…")
    dialog = user.dialog(ClipsDialog)
    dialog.offset.setValue(-1.5)
    dialog.drift.setValue(18000)
    user.click_button("OK", dialog)
    user.restart()
    user.open(filmed)
    # 60.02 s and 72.02 s after the camera's first frame, by a clock that loses 0.5%.
    assert [seen_at(user, 8.5 + 1.005 * later_s) for later_s in (60.02, 72.02)] == [1500, 5050]
    user.press("Ctrl+Z")
    assert seen_at(user, 70.02) == 1500


def test_this_frame_is_this_moment_sets_the_offset_and_then_the_drift(user, filmed):
    user.open(filmed)
    assert seen_at(user, 14.02) == 100
    user.choose("This frame is this moment…")
    dialog = user.dialog(MatchDialog)
    user.click_at(16)
    assert settled(user) == 100
    user.click_button("Match", dialog)
    assert [clip.offset_s for clip in video(user).clips] == pytest.approx([2, 2, 2], abs=0.01)

    assert seen_at(user, 90.52) == 9050
    user.choose("This frame is this moment…")
    dialog = user.dialog(MatchDialog)
    user.type("09:01:30.900")
    user.click_button("Stretch", dialog)
    user.click_button("Match", dialog)
    assert [seen_at(user, time_s) for time_s in (90.92, 16.02)] == [9050, 100]


def test_a_second_camera_keeps_step_and_can_be_shown_alone(user, filmed, films):
    shutil.copy(films[0], filmed.with_name(named(4, "_cam2.mp4")))
    user.open(filmed)
    assert [seen_at(user, 20.02, camera) for camera in (0, 1)] == [250, 400]
    watch(user, lambda seen: seen[-1][0] > 21.5)
    user.wait_for(lambda: abs(on_screen(user, 1) - on_screen(user, 0) - 150) <= 2)
    user.press("Space")
    video(user).choose_camera("Camera 2")
    assert (seen_at(user, 6.02), len(video(user).panel.pictures)) == (50, 1)


def test_zooming_keeps_the_spot_under_the_pointer(user, filmed):
    user.open(filmed)
    assert seen_at(user, 10 + 128.5 / FPS) == 128
    picture = video(user).panel.pictures[0]
    whole = picture.image_rect
    bar = QPoint(round(whole.left() + whole.width() * 7.5 / 16), picture.height() // 2)
    QTest.mouseDClick(picture, Qt.MouseButton.LeftButton, pos=bar)
    image = picture.grab().toImage()
    white = [x for x in range(image.width()) if image.pixelColor(x, bar.y()).green() > 127]
    assert (len(white), np.mean(white)) == pytest.approx((3 * whole.width() / 16, bar.x()), abs=2)


def test_review_keys_work_while_the_panel_floats(user, filmed):
    user.open(filmed)
    user.session.show_mark(add_mark(user, Span(40.02, 43)))
    user.choose("In a window of its own")
    dock = video(user).dock
    dock.activateWindow()
    user.wait_for(dock.isActiveWindow)
    QTest.keyClick(dock, Qt.Key.Key_Period)
    assert settled(user) == 751
    QTest.keyClick(dock, Qt.Key.Key_R)
    assert user.marks[0].state is State.REJECTED
    user.restart()
    user.open(filmed)
    assert video(user).floats


def test_the_queue_stays_usable_on_a_small_screen(user, filmed):
    user.open(filmed)
    assert user.window.height() == 768
    assert video(user).panel.pictures[0].height() >= 130
    assert user.workspace.queue.height() >= 180


@pytest.mark.skipif(sys.platform == "win32", reason="needs a read-only folder")
def test_video_is_added_by_hand_in_a_read_only_folder_and_located_once_moved(user, simulated, films, tmp_path_factory):
    elsewhere = shutil.copy(films[0], tmp_path_factory.mktemp("phone") / "IMG 1 <b>.mp4")
    simulated.parent.chmod(0o555)
    user.open(simulated)
    user.session.go_to(100)
    user.will_pick(elsewhere)
    user.choose("Add a video…")
    user.click_button("OK", user.dialog(ClipsDialog))
    assert seen_at(user, 102.02) == 50
    assert list(simulated.parent.iterdir()) == [simulated]

    user.restart()
    moved = elsewhere.rename(elsewhere.with_name("moved.mp4"))
    user.open(simulated)
    assert seen_at(user, 102.02) == "IMG 1 <b>.mp4 is missing."
    user.will_pick(moved)
    user.click_button("Locate")
    assert settled(user) == 50
    simulated.parent.chmod(0o755)


def test_video_under_another_name_is_shown_only_once_the_user_agrees(user, simulated, films):
    shutil.copy(films[0], simulated.with_name("bed4_20240115_090010.mp4"))
    user.open(simulated)
    assert not video(user).is_shown
    user.click_button("Use it")
    user.click_button("OK", user.dialog(ClipsDialog))
    assert seen_at(user, 12.02) == 50


def test_a_damaged_clip_is_named_and_playing_goes_on_past_it(user, filmed):
    filmed.with_name(named(80)).write_bytes(b"not a video" * 100)
    user.open(filmed)
    assert seen_at(user, 86).startswith(f"{named(80)} cannot be played")
    watch(user, lambda seen: (seen[-1][1] or 0) > 9000)


def test_a_short_clip_inside_a_long_one_does_not_end_it(user, filmed):
    user.open(filmed)
    first, second, _ = video(user).clips
    video(user).keep("Move", [first, replace(second, start_s=20)])
    assert [seen_at(user, time_s) for time_s in (30.02, 21.02)] == [500, 5025]


def test_review_goes_on_without_the_multimedia_library(user, filmed, monkeypatch):
    monkeypatch.delitem(sys.modules, "reviewer.gui.video.player", raising=False)
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", None)
    user.open(filmed)
    notice = video(user).panel.notice
    assert notice.isVisible()
    assert "multimedia library cannot be loaded" in notice.text()
    user.press("Right", "Space")
    user.wait_for(lambda: user.session.cursor_s > 10.1)


def test_the_window_starts_without_importing_the_multimedia_library():
    code = "import sys; from reviewer.gui.app import features; features(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "reviewer.gui.video.video" in modules
    assert "QtMultimedia" not in modules


def test_the_demo_gets_a_video_with_sound(user, monkeypatch):
    monkeypatch.setattr(demo, "HOURS", 30 / 3600)
    monkeypatch.setattr("reviewer.gui.video.demo._CLIP_S", 20)
    user.choose("Open the demo")
    user.settle()
    user.wait_for(lambda: len(video(user).clips) == 2)
    assert isinstance(seen_at(user, 25.05), int)
    assert video(user).playback.cameras[0].frame_span == pytest.approx((25, 25.1))
    with av.open(video(user).clips[0].path) as container:
        assert container.duration / av.time_base == pytest.approx(20, abs=0.2)
        assert 0.01 < max(frame.to_ndarray().max() for frame in container.decode(audio=0)) < 0.1


def test_the_overview_shows_the_time_that_has_video(user, filmed):
    user.open(filmed)
    coverage, overview = user.workspace.part(Coverage), user.workspace.overview
    user.wait_for(lambda: len(coverage.spans) > 1 and coverage.spans[-1].start_s > 86)
    assert np.ravel(coverage.spans) == pytest.approx([10, 84, 86.5, 90.5], abs=0.1)
    picture, y = overview.grab().toImage(), overview.height() - CLOCK_HEIGHT - 2
    assert [picture.pixelColor(round(overview.axis.x(s)), y).lightness() < 60 for s in (50, 200)] == [True, False]


def test_a_right_click_pauses_so_that_the_cursor_stays_at_that_spot(user, filmed):
    user.open(filmed)
    seen_at(user, 20)
    user.press("Space")
    user.right_click_at(18)
    assert not video(user).playback.is_playing and user.session.cursor_s == pytest.approx(18, abs=0.02)
