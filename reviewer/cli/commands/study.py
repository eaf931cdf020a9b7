"""Make one recording of several files of one patient, or add files to such a study."""

import argparse
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain, progress_line
from reviewer.clock import duration_text
from reviewer.errors import FileError
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.study.reader import parts_of
from reviewer.review.studies.making import ClockChangeError, OtherPatientError, make_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="recordings, or folders of them, in any order"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="NAME.study", help="if it exists, files are added")
    parser.add_argument("--same-patient", action="store_true", help="even though the headers name different patients")
    parser.add_argument(
        "--clocks-changed", choices=["yes", "no"], help="when asked: whether summer time began or ended between files"
    )
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    files, layout = find_recordings(arguments.files), layout_from(arguments)
    changed = arguments.clocks_changed and arguments.clocks_changed == "yes"
    try:
        with progress_line("Reading") as progress:
            notices = make_study(
                arguments.out,
                files,
                layout=layout,
                same_patient=arguments.same_patient,
                clocks_changed=changed,
                progress=progress,
            )
    except OtherPatientError as error:
        raise FileError(error.path, f"{error.cause}; leave it out, or give --same-patient if that is wrong") from error
    except ClockChangeError as error:
        raise FileError(error.path, f"{error.cause}; give --clocks-changed yes or no") from error
    with open_recording(arguments.out) as study:
        for notice in (*notices, *study.warnings):
            complain(f"{arguments.out}: {notice}")
        recorded, length = duration_text(study.recorded_s), duration_text(study.duration_s)
        print(f"{arguments.out}: {len(parts_of(study))} files from {study.start}; {recorded} recorded in {length}")
    return 0
