"""Marks in and out, clips, and the page as a picture."""

import copy
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from reviewer.files import is_writable, unused_path
from reviewer.gui.shell.context import Action, Context, Lasting
from reviewer.gui.shell.state.montage_library import MontageLibrary
from reviewer.gui.shell.widgets import pick_file, pick_target
from reviewer.progress import Progress
from reviewer.review.patient_details import patient_line
from reviewer.review.review import Review

if TYPE_CHECKING:
    from reviewer.exchange.exporting import ClipOptions, ExportFormat
    from reviewer.exchange.marks.files import Reading
    from reviewer.exchange.marks.importing import Imported

_PAGE_FORMATS = "Picture or PDF (*.png *.pdf)"


def output_folder(context: Context) -> Path:
    """The folder to suggest for an export: the recording's if it is writable, else the home folder."""
    folder = context.session.recording.path.parent
    return folder if folder.exists() and is_writable(folder) else Path.home()


def import_file(context: Context, path: Path) -> None:
    from reviewer.exchange.marks.importing import plan_reading
    from reviewer.exchange.marks.remembered import remember
    from reviewer.gui.exchange.import_dialog import ImportDialog, Preview, preview_of

    def show(preview: Preview) -> None:
        def store(reading: "Reading") -> None:
            remember(reading)
            _import(context, path.name, partial(plan_reading, reading=reading))

        ImportDialog(context.widget, context.session, preview, store, {}).open()

    review = context.session.review.seen_by()
    context.jobs.start("Reading the list", lambda _progress: preview_of(review, path, {}), show)


def _import(context: Context, name: str, plan: Callable[[Review], "Imported"]) -> None:
    review = context.session.review.seen_by()

    def finish(imported: "Imported") -> None:
        if (context.session.review.rater, context.session.review.contents) != (review.rater, review.contents):
            # The plan would overwrite what was decided while the file was being read.
            _import(context, name, plan)
            return
        context.session.apply(imported.edit)
        text = " ".join((f"From {name}: {imported.summary}.", *imported.notices))
        context.banners.show_message("exchange", text, alarm=bool(imported.outside or imported.in_gaps))

    context.jobs.start("Importing", lambda _progress: plan(review), finish)


def _import_marks(context: Context) -> None:
    from reviewer.exchange.marks.files import MARK_SUFFIXES

    pattern = f"Marks ({' '.join(f'*{suffix}' for suffix in MARK_SUFFIXES)})"
    if path := pick_file(context.widget, "Import marks", context.session.recording.path.parent, pattern):
        import_file(context, path)


def _import_annotations(context: Context) -> None:
    import_file(context, context.session.recording.path)


def _export(context: Context) -> None:
    from reviewer.gui.exchange.export_dialog import ExportDialog

    ExportDialog(context.widget, context.session, partial(_write, context)).open()


def _write(context: Context, review: Review, format: "ExportFormat", clip: "ClipOptions", per_part: bool) -> None:
    from reviewer.exchange.exporting import export_parts, export_review, suggested_name

    if per_part:
        if name := QFileDialog.getExistingDirectory(
            context.widget, "Folder for the parts' marks", str(output_folder(context))
        ):
            # Many files are written at once, and none may replace another unasked.
            folder = unused_path(Path(name), f"{review.recording.path.stem}_marks")
            write = partial(export_parts, review, format, folder, link_channels=clip.link_channels)
            context.write_file("Exporting", folder, lambda progress: write(progress=progress))
        return
    suggestion = output_folder(context) / suggested_name(review, format, clip)
    target = pick_target(context.widget, "Export", suggestion, f"{format.title} (*{suggestion.suffix})")
    if target:
        context.write_file(
            "Exporting", target, lambda progress: export_review(review, format, target, clip, progress=progress)
        )


def _save_page(context: Context) -> None:
    from reviewer.gui.traces.page_export import export_page

    session = context.session
    view, marks = copy.copy(session.view), session.marks_in(session.recording.span)
    patient = None if session.hides_patient else patient_line(session.review)
    stem = "page" if session.hides_patient else session.recording.path.stem
    suggestion = output_folder(context) / f"{stem}_{view.start_s:.0f}s.png"
    target, annotations = pick_target(context.widget, "Save page", suggestion, _PAGE_FORMATS), session.annotations
    if target is None:
        return

    def work(_progress: Progress) -> list[str]:
        export_page(view, marks, annotations, target, patient)
        return []

    context.write_file("Saving the page", target, work)


class _DatasetExport(Lasting):
    """Holds the dialog, which goes on exporting while other recordings are opened."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._dialog: QWidget | None = None

    def show(self) -> None:
        from reviewer.gui.exchange.dataset_dialog import DatasetDialog

        if self._dialog is None:
            preferences = self._context.preferences
            folder = next((Path(str(path)).parent for path in preferences.get("recent", list[str]())), None)
            self._dialog = DatasetDialog(self._context.widget, folder, MontageLibrary(preferences).montages)
            self._dialog.finished.connect(lambda: setattr(self, "_dialog", None))
        self._dialog.show()
        self._dialog.activateWindow()


ACTIONS = (
    Action("exchange.dataset", "Export a dataset…", lambda c: c.part(_DatasetExport).show(), needs_recording=False),
    Action("exchange.import", "Import marks…", _import_marks, ("Ctrl+I",)),
    Action("exchange.annotations", "Import the file's annotations as marks…", _import_annotations),
    Action("exchange.export", "Export marks or a clip…", _export, ("Ctrl+E",)),
    Action("print.page", "Save page as PNG or PDF…", _save_page, ("Ctrl+P",)),
)
