"""Marks in and out, clips, and the page as a picture."""

import copy
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.files import is_writable
from reviewer.gui.actions import Action
from reviewer.gui.widgets import pick_file, pick_target
from reviewer.review.review import Review

if TYPE_CHECKING:
    from reviewer.exchange.exporting import ClipOptions, ExportFormat
    from reviewer.exchange.importing import Imported
    from reviewer.gui.window import Window


def output_folder(window: "Window") -> Path:
    """Beside the recording where that can be written to."""
    folder = window.session.recording.path.parent
    return folder if folder.exists() and is_writable(folder) else Path.home()


def import_file(window: "Window", path: Path) -> None:
    from reviewer.exchange.importing import plan_import

    _import(window, path.name, partial(plan_import, path=path))


def _import(window: "Window", name: str, plan: Callable[[Review], "Imported"]) -> None:
    review = window.session.review.seen_by()

    def finish(imported: "Imported") -> None:
        window.session.apply(imported.edit)
        text = " ".join((f"From {name}: {imported.summary}.", *imported.notices))
        window.banners.show_message("exchange", text, alarm=bool(imported.outside or imported.in_gaps))

    window.jobs.start("Importing", lambda _progress: plan(review), finish)


def _import_marks(window: "Window") -> None:
    from reviewer.exchange.mark_files import MARK_SUFFIXES

    pattern = f"Marks ({' '.join(f'*{suffix}' for suffix in MARK_SUFFIXES)})"
    if path := pick_file(window, "Import marks", window.session.recording.path.parent, pattern):
        import_file(window, path)


def _import_annotations(window: "Window") -> None:
    from reviewer.exchange.importing import plan_annotations_import

    _import(window, "the file's annotations", plan_annotations_import)


def _export(window: "Window") -> None:
    from reviewer.gui.dialogs.export import ExportDialog

    ExportDialog(window, window.session, partial(_write, window)).open()


def _write(window: "Window", review: Review, format: "ExportFormat", clip: "ClipOptions") -> None:
    from reviewer.exchange.exporting import export_review, suggested_name

    suggestion = output_folder(window) / suggested_name(review, format, clip)
    target = pick_target(window, "Export", suggestion, f"{format.title} (*{suggestion.suffix})")
    if target:
        window.jobs.start(
            "Exporting",
            lambda progress: export_review(review, format, target, clip, progress=progress),
            lambda notices: window.banners.show_message("exchange", " ".join((f"Exported to {target}.", *notices))),
        )


def _save_page(window: "Window") -> None:
    from reviewer.gui.page_export import export_page

    session = window.session
    view, marks = copy.copy(session.view), session.marks_in(session.view.window)
    suggestion = output_folder(window) / f"{session.recording.path.stem}_{view.start_s:.0f}s.png"
    if target := pick_target(window, "Save page", suggestion, "Picture or PDF (*.png *.pdf)"):
        window.jobs.start(
            "Saving the page",
            lambda _progress: export_page(view, marks, session.annotations, target),
            lambda _: window.say(f"Saved the page as {target}."),
        )


ACTIONS = (
    Action("exchange", "Import marks…", _import_marks, ("Ctrl+I",)),
    Action("exchange", "Import the file's annotations as marks", _import_annotations),
    Action("exchange", "Export marks or a clip…", _export, ("Ctrl+E",)),
    Action("print", "Save page as PNG or PDF…", _save_page, ("Ctrl+P",)),
)
