"""Draw one page of a recording, with its marks, scale and settings, as PNG or PDF."""

import argparse
import math
from pathlib import Path

from reviewer.cli.display import start_qt_without_display
from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Montage
from reviewer.errors import FileError, ReviewerError
from reviewer.gui.shell.state.montage_library import MontageLibrary
from reviewer.gui.shell.state.view import DEFAULT_SENSITIVITY, PAGE_LENGTHS_S, View
from reviewer.preferences import Preferences
from reviewer.recording.opening import open_recording
from reviewer.review.patient_details import patient_line
from reviewer.review.review import Review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = DisplayFilters()
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--at", type=float, required=True, metavar="SECONDS", help="where the page starts")
    parser.add_argument("--out", type=Path, required=True, metavar="PNG", help="a .png or .pdf file")
    parser.add_argument("--page", type=_positive, default=10.0, metavar="SECONDS", help="its length (default 10)")
    parser.add_argument("--montage", metavar="NAME", help="a montage's name or a part of it (default: the best)")
    parser.add_argument("--sensitivity", type=_positive, default=DEFAULT_SENSITIVITY, metavar="UV_MM", help="default 7")
    for flag, default in (("--lff", usual.low_hz), ("--hff", usual.high_hz), ("--notch", usual.notch_hz)):
        parser.add_argument(
            flag, type=_filter, default=default, metavar="HZ", help=f"or off (default {default or 'off'})"
        )
    parser.add_argument(
        "--hide-patient", action="store_true", help="leave out the patient's details and the file's name"
    )
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with open_recording(arguments.file, layout=layout_from(arguments)) as recording:
        if not 0 <= arguments.at < recording.duration_s:
            raise FileError(arguments.file, f"has no page at {arguments.at:g} s; it lasts {recording.duration_s:g} s")
        if arguments.page > PAGE_LENGTHS_S[-1]:
            raise ReviewerError(f"a page lasts at most {PAGE_LENGTHS_S[-1]:g} s")
        review = Review(recording)
        view = View(review.recording)
        if arguments.montage:
            view.set_montage(_montage_named(arguments.montage))
        view.set_page(arguments.page)
        view.set_sensitivity(arguments.sensitivity)
        view.filters = DisplayFilters(arguments.lff, arguments.hff, arguments.notch)
        view.start_s = arguments.at
        start_qt_without_display()
        from reviewer.gui.traces.page_export import export_page

        patient = None if arguments.hide_patient else patient_line(review)
        export_page(view, review.marks, recording.annotations, arguments.out, patient)
    return 0


def _montage_named(name: str) -> Montage:
    montages = MontageLibrary(Preferences()).montages
    found = [montage for montage in montages if montage.name.casefold() == name.casefold()]
    found = found or [montage for montage in montages if name.casefold() in montage.name.casefold()]
    if len(found) != 1:
        raise ReviewerError(f"'{name}' must name one of the montages {'; '.join(m.name for m in found or montages)}")
    return found[0]


def _positive(text: str) -> float:
    if not 0.05 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a number of 0.05 or more")
    return float(text)


def _filter(text: str) -> float | None:
    return None if text.lower() in ("off", "0") else _positive(text)
