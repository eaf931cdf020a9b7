"""Runs inside the frozen application, and tries what no command reaches, or what would fail there in silence."""

import importlib
import pkgutil
import re
import time
import traceback
from pathlib import Path

from reviewer.cli.display import start_qt_without_display

_PATIENCE_S = 200
# Imported only when a file needs them.
_LATE_LIBRARIES = ("antio.libeep", "antio.parser", "mffpy.xml_files", "neo.rawio", "openpyxl")


def _import_everything() -> None:
    import reviewer

    for name in (*(module.name for module in pkgutil.walk_packages(reviewer.__path__, "reviewer.")), *_LATE_LIBRARIES):
        importlib.import_module(name)


def _draw_a_preview() -> None:
    from fpdf import FPDF

    from reviewer.gui.report.pages import Pages

    pdf = FPDF()
    pdf.add_page()
    pdf.set_fill_color(255, 0, 0)
    pdf.rect(0, 0, pdf.w, pdf.h, "F")
    assert Pages(bytes(pdf.output())).image(0, 1).pixelColor(200, 200).name() == "#ff0000", "the preview is wrong"


def _open_the_manual() -> None:
    from PySide6.QtGui import QTextDocument
    from PySide6.QtWidgets import QWidget

    from reviewer.gui.help.manual import ManualDialog
    from reviewer.gui.shell.icons import IconButton

    window = QWidget()
    manual = ManualDialog(window)
    names = re.findall(r'<img src="(.+?)"', manual.pages.toHtml())
    pictures = [manual.pages.loadResource(QTextDocument.ResourceType.ImageResource.value, name) for name in names]
    assert pictures and not any(picture.isNull() for picture in pictures), "the manual lacks its pictures"
    button = manual.findChild(IconButton)
    assert button and any(bytes(button.icon().pixmap(16).toImage().constBits())), "the icons are blank"


def _scan_on_another_core(folder: Path) -> None:
    from reviewer.detectors.model import stock_model
    from reviewer.detectors.other_cores import OtherCores
    from reviewer.recording.opening import open_recording
    from reviewer.simulation import simulate_recording, write_simulation

    write_simulation(simulate_recording(hours=2, seed=1, sfreq=64), folder / "long.edf")
    deadline = time.monotonic() + _PATIENCE_S
    with (
        open_recording(folder / "long.edf") as recording,
        OtherCores(recording, stock_model("wilson"), 600, 2) as cores,
    ):
        while not cores.done_beyond_s(0):
            assert time.monotonic() < deadline, "no worker process answers"
            time.sleep(0.1)


def try_from_inside(verdict: Path) -> int:
    """Writes any failure to `verdict`, since the program for the window has no terminal."""
    try:
        _import_everything()
        start_qt_without_display()
        _draw_a_preview()
        _open_the_manual()
        _scan_on_another_core(verdict.parent)
    except Exception:
        verdict.write_text(traceback.format_exc(), encoding="utf-8")
        return 1
    verdict.write_text("", encoding="utf-8")
    return 0
