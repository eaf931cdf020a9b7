"""Add the marks in a file to a recording's review, as accepted."""

import argparse
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks import choices
from reviewer.exchange.marks.choices import Answers, Topic
from reviewer.exchange.marks.diary import DIARY_ANSWERS, diary_text, plan_diary, typed_diary
from reviewer.exchange.marks.files import Reading, propose_reading
from reviewer.exchange.marks.headers import ROLES
from reviewer.exchange.marks.importing import Imported, plan_reading
from reviewer.exchange.marks.preview import preview_columns
from reviewer.exchange.marks.units import UNITS
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.text.lists import listed

_ANSWERS = {
    choices.SHEET: ("NAME", "the workbook's sheet"),
    choices.COLUMN: ("NAME=ROLE", f"what a column, by name or number, holds: {', '.join(ROLES)}"),
    choices.ROWS: ("COLUMN=VALUE", "the rows that are this recording's; COLUMN=all for every row"),
    choices.NUMBERS: ("UNIT", f"what onsets and ends count: {', '.join(UNITS)}"),
    choices.DURATIONS: ("UNIT", "what durations count: seconds, ms, minutes, hours, samples, days"),
    choices.TIMES: ("CLOCK", "what 1:02:03 or 1:02 is: clock, elapsed, mm:ss, or 12-hour if it lacks AM or PM"),
    choices.DAY: (
        "N",
        "which day is meant, where times of day fit on several; --dry-run tells how they count",
    ),
    choices.DATES: ("ORDER", "dmy or mdy"),
    choices.DECIMAL: ("MARK", "point or comma"),
    choices.UTC_OFFSET: ("+HH:MM", "of the recording's clock at its start; write --utc-offset=-05:00 for one behind"),
    choices.PAUSES: ("HOW", "closed if the times leave the recording's pauses out, else included"),
    choices.WORD: ("WORDS=TYPE", "what these words are: a type such as absence or seizure, or own, or ignore"),
    choices.OTHER_WORDS: ("TYPE", "what all unknown words are: seizure, note, own or ignore"),
    choices.STATE: ("WORDS=STATE", "what a status or remark means: accepted, rejected, unsure or undecided; * for all"),
    choices.LENGTHS: ("WHAT", "keep or skip seizures of implausible length"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument(
        "marks",
        type=Path,
        metavar="MARKS",
        help="a table, an Excel workbook or another tool's list; FILE again for the recording's own annotations",
    )
    parser.add_argument("--rater", metavar="NAME", help="whose marks these are (default: yours)")
    parser.add_argument("--complete", action="store_true", help="declare the whole recording reviewed")
    parser.add_argument("--diary", action="store_true", help="as events that the family reported, to be judged")
    parser.add_argument("--dry-run", action="store_true", help="show how the file would be read; store nothing")
    group = parser.add_argument_group("the reading", "Answers to what the list leaves open, and corrections.")
    for flag, (metavar, text) in _ANSWERS.items():
        group.add_argument(f"--{flag}", dest=flag, action="append", default=[], metavar=metavar, help=text)
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    answers = _answers(arguments)
    with open_recording(arguments.file, layout=layout_from(arguments)) as recording:
        review = Review(recording, arguments.rater)
        if arguments.diary:
            return _import_diary(review, arguments.marks, answers, dry_run=arguments.dry_run)
        reading = propose_reading(arguments.marks, review.recording, review.rater, answers)
        _check_answers(reading, answers)
        if arguments.dry_run:
            return _show(reading, review, complete=arguments.complete)
        reading.settled()
        review.refresh()
        imported = plan_reading(review, reading, complete=arguments.complete)
        review.apply(imported.edit)
    for notice in imported.notices:
        complain(f"{arguments.marks}: {notice}")
    if review.location.note:
        complain(review.location.note)
    print(f"{arguments.file}: {imported.summary}{'; declared reviewed' if arguments.complete else ''}")
    return 0


def _answers(arguments: argparse.Namespace) -> Answers:
    answers = {}
    for flag, (metavar, _) in _ANSWERS.items():
        for text in getattr(arguments, flag):
            subject, value = "", text
            if "=" in metavar:
                # A row's value may hold an equals sign, and so may words and names.
                subject, equals, value = text.partition("=") if flag == choices.ROWS else text.rpartition("=")
                if not equals:
                    raise ReviewerError(f"--{flag} takes {metavar}, not '{text}'")
            answers[Topic(flag, " ".join(subject.split()))] = value.strip()
    return answers


def _check_answers(reading: Reading, answers: Answers) -> None:
    """Refuses an impossible answer. One that this file has no use for is only named, so that flags can serve many."""
    for topic in reading.unused:
        alike = [choice for choice in reading.choices if choice.topic.flag == topic.flag]
        given = f"--{topic.flag} {topic.subject}{'=' * bool(topic.subject)}{answers[topic]}"
        names = {choice.topic.subject.casefold(): choice for choice in alike}
        if topic.flag == choices.COLUMN:
            names = {str(number): choice for number, choice in enumerate(alike, 1)} | names
        if choice := names.get(topic.subject.casefold()):
            raise FileError(reading.path, f"{given} is not possible here; choose {listed(list(choice.options), 16)}")
        if topic.flag in (choices.COLUMN, choices.ROWS) and not reading.problem:
            advice = "; first give it --column NAME=recording" * (topic.flag == choices.ROWS)
            raise FileError(reading.path, f"{given} names no such column{advice}")
        if not reading.problem:
            complain(f"{reading.path}: {given} has no bearing on this file.")


def _show(reading: Reading, review: Review, *, complete: bool) -> int:
    lines = [f"{reading.path} is read as {reading.format}:"]
    for choice in reading.choices:
        meaning = "?" if choice.value is None else f"{choice.options[choice.value]}  [{choice.flag_text(choice.value)}]"
        lines.append(f"  {choice.title}: {meaning}")
    imported = None if reading.problem else plan_reading(review, reading, complete=complete)
    if imported:
        lines += [*_table(imported, review.recording), *imported.notices, f"It would give: {imported.summary}."]
    lines += [f"Open question: {choice.request}" for choice in reading.questions]
    for line in [*lines, "Nothing was stored."]:
        print("".join(letter if letter.isprintable() else " " for letter in line))
    if reading.problem and not reading.questions:
        raise reading.problem
    return 0


def _table(imported: Imported, recording: Recording) -> list[str]:
    columns = preview_columns(recording)
    rows = [list(columns), *([text(row)[:60] for text in columns.values()] for row in imported.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if imported.rows else []


def _import_diary(review: Review, path: Path, answers: Answers, *, dry_run: bool) -> int:
    if (text := typed_diary(path)) is None:
        reading = propose_reading(path, review.recording, review.rater, {**DIARY_ANSWERS, **answers})
        reading.settled()
        text = diary_text(reading, review.recording)
    try:
        edit = plan_diary(text, review.recording)
    except ReviewerError as error:
        raise FileError(path, str(error)) from error
    if dry_run:
        print(f"{text}\nNothing was stored.")
    else:
        print(f"{review.recording.path}: {len(review.apply(edit))} reported events added")
    return 0
