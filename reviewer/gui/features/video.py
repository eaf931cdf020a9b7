"""Playing, and the recording's video."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.demo import demo_path, film_demo, unfilmed_clips
from reviewer.gui.state.view import stepped
from reviewer.gui.video.camera import new_player
from reviewer.gui.video.playback import SPEEDS, Playback
from reviewer.gui.video.video import Video
from reviewer.gui.widgets import menu_text, sentence
from reviewer.progress import Progress
from reviewer.review.clips import Clip

if TYPE_CHECKING:
    from reviewer.gui.video.clips_dialog import ClipsDialog
    from reviewer.gui.window import Window


def _video(window: "Window") -> Video:
    return window.workspace.part(Video)


def _playback(window: "Window") -> Playback:
    return window.workspace.part(Playback)


def _change_speed(direction: int, window: "Window") -> None:
    _playback(window).set_speed(stepped(SPEEDS, _playback(window).speed, direction))


def _zoom(factor: float, window: "Window") -> None:
    for picture in _video(window).panel.pictures:
        picture.zoom_by(factor)


def _fill_cameras(window: "Window", menu: QMenu) -> None:
    video = _video(window)
    chosen = video.chosen_camera if video.chosen_camera in video.cameras else None
    for name in (None, *video.cameras):
        entry = menu.addAction(menu_text(name or "All, side by side"))
        entry.setCheckable(True)
        entry.setChecked(name == chosen)
        entry.triggered.connect(lambda _=False, name=name: video.choose_camera(name))


def _list_clips(window: "Window", offered: Sequence[Clip] = ()) -> "ClipsDialog":
    from reviewer.gui.video.clips_dialog import ClipsDialog

    _playback(window).pause()
    dialog = ClipsDialog(window.workspace, _video(window), offered)
    dialog.open()
    return dialog


def _add(window: "Window") -> None:
    if path := _video(window).pick("Add a video"):
        _list_clips(window).add(path)


def _match(window: "Window") -> None:
    from reviewer.gui.video.match_dialog import MatchDialog

    if not _playback(window).is_held:
        MatchDialog(window.workspace).show()


def _offer_doubtful(window: "Window") -> None:
    video = _video(window)
    if video.found.doubtful and not video.clips:
        name = video.found.doubtful[0].path.name
        text = f"Video from this time lies beside the recording but is not named for it: {name}. Is it this patient's?"

        def look() -> None:
            window.banners.dismiss("video")
            _list_clips(window, [clip for clip in video.found.doubtful if not video.clips])

        window.banners.show_message("video", text, choices={"Use it…": look})


def _film_the_demo(window: "Window") -> None:
    video, clips = _video(window), unfilmed_clips(window.session.review)

    def failed(error: ReviewerError) -> None:
        video.announce(sentence(error))

    def work(progress: Progress) -> None:
        film_demo(clips, lambda: window.jobs.post(job, video.search), progress)

    if clips:
        try:
            # Also starts the multimedia library on this thread, which outlives the job's.
            new_player(video).deleteLater()
        except ReviewerError as error:
            failed(error)
            return
        video.announce("The demo's video is being drawn. If you cancel that, it goes on when the demo is next opened.")
        job = window.jobs.start("Drawing the demo's video", work, lambda _: video.announce(""), failed)


def attach(window: "Window") -> None:
    video = _video(window)
    video.build_panel(window.trigger)
    video.searched.connect(partial(_offer_doubtful, window))
    window.workspace.ready.connect(video.search)
    if window.session.recording.path == demo_path():
        window.workspace.ready.connect(partial(_film_the_demo, window))


ACTIONS = (
    Action("play", "Play or pause", lambda w: _playback(w).toggle(), ("Space",)),
    Action("play", "One frame back", lambda w: _playback(w).step(-1), (",",), repeats=True),
    Action("play", "One frame on", lambda w: _playback(w).step(1), (".",), repeats=True),
    Action("play", "Play slower", partial(_change_speed, -1), ("<",)),
    Action("play", "Play faster", partial(_change_speed, 1), (">",)),
    Action(
        "play",
        "Loop the selected event",
        lambda w: _playback(w).toggle_loop(),
        ("Ctrl+L",),
        checked=lambda w: _playback(w).loops,
    ),
    Action("play", "Sound", lambda w: _playback(w).toggle_sound(), checked=lambda w: _playback(w).sound_is_on),
    Action("clips", "Video panel", lambda w: _video(w).toggle(), checked=lambda w: _video(w).is_shown),
    Action(
        "clips", "In a window of its own", lambda w: _video(w).toggle_floating(), checked=lambda w: _video(w).floats
    ),
    Action("clips", "Camera", fill=_fill_cameras),
    Action("clips", "Zoom > Zoom the video in", partial(_zoom, 1.5)),
    Action("clips", "Zoom > Zoom the video out", partial(_zoom, 1 / 1.5)),
    Action("clips", "Zoom > Whole picture", partial(_zoom, 0.0)),
    Action("clips", "Add a video…", _add),
    Action("clips", "Clips and timing…", _list_clips),
    Action("clips", "This frame is this moment…", _match),
)
