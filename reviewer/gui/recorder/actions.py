"""File > Record, and the live demo."""

from reviewer.gui.recorder.control import RecorderControl
from reviewer.gui.shell.context import Action, Context

_STOP = "Stop recording"


def _record(context: Context) -> None:
    from reviewer.gui.recorder.dialog import RecordDialog

    context.part(RecorderControl).check_free()
    RecordDialog(context).open()


def _start_demo(context: Context) -> None:
    from reviewer.live.demo import DemoStream, new_demo_path

    context.part(RecorderControl).start(new_demo_path(), lambda _gives_up: DemoStream())


ACTIONS = (
    Action("record.stream", "Record…", _record, needs_recording=False),
    Action("record.demo", "Start the live demo", _start_demo, needs_recording=False),
    Action(
        "record.stop",
        _STOP,
        lambda c: c.part(RecorderControl).stop(),
        needs_recording=False,
        label=lambda c: _STOP if c.part(RecorderControl).is_running else None,
    ),
)
