"""Playing, and the recording's video."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from reviewer.gui.files.demo import demo_path
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.view import stepped
from reviewer.gui.shell.widgets import menu_text
from reviewer.gui.video.demo import film_the_demo
from reviewer.gui.video.playback import SPEEDS, Playback
from reviewer.gui.video.video import Video
from reviewer.video.clips import Clip

if TYPE_CHECKING:
    from reviewer.gui.video.clips_dialog import ClipsDialog


def _video(context: Context) -> Video:
    return context.part(Video)


def _playback(context: Context) -> Playback:
    return context.part(Playback)


def _change_speed(direction: int, context: Context) -> None:
    _playback(context).set_speed(stepped(SPEEDS, _playback(context).speed, direction))


def _zoom(factor: float, context: Context) -> None:
    for picture in _video(context).panel.pictures:
        picture.zoom_by(factor)


def _fill_cameras(context: Context, menu: QMenu) -> None:
    video = _video(context)
    chosen = video.chosen_camera if video.chosen_camera in video.cameras else None
    for name in (None, *video.cameras):
        entry = menu.addAction(menu_text(name or "All, side by side"))
        entry.setCheckable(True)
        entry.setChecked(name == chosen)
        entry.triggered.connect(lambda _=False, name=name: video.choose_camera(name))


def _list_clips(context: Context, offered: Sequence[Clip] = ()) -> "ClipsDialog":
    from reviewer.gui.video.clips_dialog import ClipsDialog

    _playback(context).pause()
    dialog = ClipsDialog(context.workspace, _video(context), offered)
    dialog.open()
    return dialog


def _add(context: Context) -> None:
    if path := _video(context).pick("Add a video"):
        _list_clips(context).add(path)


def _match(context: Context) -> None:
    from reviewer.gui.video.match_dialog import MatchDialog

    if not _playback(context).is_held:
        MatchDialog(context.workspace, _video(context)).show()


def _offer_doubtful(context: Context) -> None:
    video = _video(context)
    if video.found.doubtful and not video.clips:
        name = video.found.doubtful[0].path.name
        text = f"Video from this time lies beside the recording but is not named for it: {name}. Is it this patient's?"

        def look() -> None:
            context.banners.dismiss("video")
            _list_clips(context, [clip for clip in video.found.doubtful if not video.clips])

        context.banners.show_message("video", text, choices={"Use it…": look})


def attach(context: Context) -> None:
    video = _video(context)
    video.searched.connect(partial(_offer_doubtful, context))
    context.workspace.ready.connect(video.search)
    if context.session.recording.path == demo_path():
        context.workspace.ready.connect(partial(film_the_demo, context))


ACTIONS = (
    Action("play.toggle", "Play or pause", lambda c: _playback(c).toggle(), ("Space",)),
    Action("play.back", "One frame back", lambda c: _playback(c).step(-1), (",",), repeats=True),
    Action("play.on", "One frame on", lambda c: _playback(c).step(1), (".",), repeats=True),
    Action("play.slower", "Play slower", partial(_change_speed, -1), ("<",)),
    Action("play.faster", "Play faster", partial(_change_speed, 1), (">",)),
    Action(
        "play.loop",
        "Loop the selected event",
        lambda c: _playback(c).toggle_loop(),
        ("Ctrl+L",),
        checked=lambda c: _playback(c).loops,
    ),
    Action("play.sound", "Sound", lambda c: _playback(c).toggle_sound(), checked=lambda c: _playback(c).sound_is_on),
    Action("clips.panel", "Video panel", lambda c: _video(c).toggle(), checked=lambda c: _video(c).is_shown),
    Action(
        "clips.float",
        "In a window of its own",
        lambda c: _video(c).toggle_floating(),
        checked=lambda c: _video(c).floats,
    ),
    Action("clips.camera", "Camera", fill=_fill_cameras),
    Action("clips.zoom_in", "Zoom > Zoom the video in", partial(_zoom, 1.5)),
    Action("clips.zoom_out", "Zoom > Zoom the video out", partial(_zoom, 1 / 1.5)),
    Action("clips.whole", "Zoom > Whole picture", partial(_zoom, 0.0)),
    Action("clips.add", "Add a video…", _add),
    Action("clips.list", "Clips and timing…", _list_clips),
    Action("clips.match", "This frame is this moment…", _match),
)
