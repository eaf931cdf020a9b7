"""Write the accepted marks, the whole review, a clip with its marks, or a dataset."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from reviewer.cli.opening import add_layout_arguments, layout_from, recordings_in
from reviewer.cli.terminal import complain, for_each_file, progress_line
from reviewer.dsp.montages import parse_chains
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.dataset.exporting import export_dataset
from reviewer.exchange.dataset.options import DATASET_FORMATS, WINDOWS, WindowOptions
from reviewer.exchange.exporting import FORMATS, ClipOptions, ExportFormat, export_parts, export_review, suggested_name
from reviewer.exchange.targets import check_target, distinct_stems, unused
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    titles = {format.name: format.title for format in FORMATS.values()} | DATASET_FORMATS
    formats = "; ".join(f"{name}: {title}" for name, title in titles.items())
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--format", required=True, choices=titles, metavar="NAME", help=formats)
    parser.add_argument("--out", required=True, metavar="PATH", help="a file; a folder for several, or a dataset")
    parser.add_argument("--rater", metavar="NAME", help="whose decisions (default: the consensus, or the only rater)")
    parser.add_argument("--per-part", action="store_true", help="for a study: a file for each part, in its own time")
    parser.add_argument("--link-channels", action="store_true", help="in EDF+: a mark for each channel, as sz@@Fp1")
    samples = parser.add_argument_group("with --format edf")
    samples.add_argument("--clip", nargs=2, type=float, metavar=("FROM", "TO"), help="only this span, in seconds")
    samples.add_argument("--identified", action="store_true", help="keep the patient's details, the date and free text")
    samples.add_argument("--keep-gaps", action="store_true", help="write EDF+D, which few programs read correctly")
    windows, usual = parser.add_argument_group("with --format windows"), WindowOptions()
    windows.add_argument("--window", type=float, metavar="SECONDS", help=f"their length (default: {usual.length_s:g})")
    windows.add_argument("--rate", type=int, metavar="HZ", help=f"their samples a second (default: {usual.sfreq})")
    windows.add_argument("--derivations", metavar="PAIRS", help="such as Fp1-F7,C3-Avg (default: what suits most)")
    windows.add_argument("--seed", type=int, metavar="N", help=f"for the split by patient (default: {usual.seed})")
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    clip, windows = _clip_options(arguments), _window_options(arguments)
    if arguments.per_part and (arguments.format in DATASET_FORMATS or FORMATS[arguments.format].holds_samples):
        raise ReviewerError("--per-part is for the formats that hold marks only")
    if arguments.format in DATASET_FORMATS:
        return _export_dataset(arguments, windows)
    format, out = FORMATS[arguments.format], Path(arguments.out)
    paths, status = recordings_in(arguments.paths)
    if not paths:
        return status
    several = len(set(arguments.paths)) > 1 or paths != arguments.paths[:1]
    into_folder = several or arguments.per_part or out.is_dir() or arguments.out.endswith(("/", "\\"))
    if into_folder and out.is_file():
        raise FileError(out, "is a file, but several recordings need a folder")
    stems, inputs = distinct_stems(paths), {path.resolve() for path in paths}
    taken: set[str] = set()

    def target_of(path: Path, review: Review) -> Path:
        if not into_folder:
            return out
        if not format.holds_samples:
            return out / f"{stems[path]}{format.suffix}"
        name = Path(suggested_name(review, format, clip))
        return out / f"{unused(Path(name.stem), taken)}{name.suffix}"

    def export(path: Path) -> None:
        with open_recording(path, layout=layout_from(arguments)) as recording, progress_line(path.name) as progress:
            review = _review(recording, format, arguments.rater)
            if arguments.per_part and parts_of(recording):
                target = out / stems[path] if several else out
                notices = export_parts(review, format, target, link_channels=clip.link_channels, progress=progress)
            else:
                target = target_of(path, review)
                check_target(target, inputs & {target.resolve()} if target.exists() else ())
                notices = export_review(review, format, target, clip, progress=progress)
        for notice in notices:
            complain(f"{path}: {notice}")
        print(f"{path} -> {target}")

    return for_each_file(paths, export) or status


def _export_dataset(arguments: argparse.Namespace, windows: WindowOptions) -> int:
    with progress_line("Exporting") as progress:
        outcome = export_dataset(
            arguments.paths,
            arguments.format,
            Path(arguments.out),
            rater=arguments.rater,
            windows=windows,
            layout=layout_from(arguments),
            progress=progress,
        )
    for path, notice in outcome.recording_notices:
        complain(f"{path}: {notice}")
    for error in outcome.left_out:
        complain(f"{error.path}: left out: {error.cause}")
    print(*outcome.summary, sep="\n")
    return 0 if outcome.succeeded else 1


def _window_options(arguments: argparse.Namespace) -> WindowOptions:
    chains = None if arguments.derivations is None else parse_chains(arguments.derivations)
    pairs = tuple(pair for chain in chains for pair in chain) if chains else None
    values = {"length_s": arguments.window, "sfreq": arguments.rate, "pairs": pairs, "seed": arguments.seed}
    given: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    if given and arguments.format != WINDOWS:
        raise ReviewerError("--window, --rate, --derivations and --seed are for --format windows")
    return WindowOptions(**given)


def _clip_options(arguments: argparse.Namespace) -> ClipOptions:
    clip = ClipOptions(arguments.clip and Span(*arguments.clip), arguments.identified, arguments.keep_gaps)
    if clip != ClipOptions() and arguments.format != "edf":
        raise ReviewerError("--clip, --identified and --keep-gaps are for --format edf")
    if clip.span and not 0 <= clip.span.start_s < clip.span.stop_s < 1e9:
        raise ReviewerError("--clip needs two times in seconds, the earlier first")
    if arguments.link_channels and not (arguments.format in FORMATS and FORMATS[arguments.format].is_edf):
        raise ReviewerError("--link-channels is for --format edf and edf-annotations")
    return replace(clip, link_channels=arguments.link_channels)


def _review(recording: Recording, format: ExportFormat, rater: str | None) -> Review:
    if format.holds_everything and rater is None:
        return Review(recording)
    review = finished_review(recording, rater)
    # Naming a rater leaves the others out of the full table.
    review.blind = format.holds_everything
    return review
