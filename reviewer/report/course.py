"""The course of a patient's absences over several visits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from reviewer.clock import day_text, duration_text
from reviewer.report.blocks import (
    ACCENT,
    ALARM,
    FAINT,
    INK,
    Block,
    Column,
    Heading,
    KeyNumber,
    KeyNumbers,
    Picture,
    Table,
)
from reviewer.report.charts import POINTS, TEXT_WIDTH_MM, Sheet
from reviewer.report.findings import Load
from reviewer.report.phrases import percent_text, rate_text
from reviewer.report.request import PatientFindings
from reviewer.report.visits import NEARLY_A_DAY_S

_MOST_LABELS = 6


class Point(NamedTuple):
    label: str
    position: int
    """The date's ordinal, or the visit's number when there are no dates to go by."""
    load: Load
    is_finished: bool
    numbers: str
    """Those of its recordings."""


def has_dates(patient: PatientFindings) -> bool:
    return sum(visit.day is not None for visit in patient.visits) > 1


def course_of(patient: PatientFindings) -> list[Point]:
    """One point for each visit. Where there are dates to go by, those of unknown date are left out."""
    points, last, is_dated = [], 0, has_dates(patient)
    for number, visit in enumerate(patient.visits, 1):
        first, last = last + 1, last + len(visit.findings)
        numbers = f"{first} to {last}" if last > first else str(first)
        if not is_dated:
            points.append(Point(f"Visit {number}", number, visit.load, visit.is_finished, numbers))
        elif visit.day:
            points.append(Point(day_text(visit.day), visit.day.toordinal(), visit.load, visit.is_finished, numbers))
    return points


def rates_of(points: Sequence[Point]) -> tuple[list[float], str]:
    """The rates and their unit, which is a day only if every visit lasted about that long."""
    if all(point.load.recorded_s >= NEARLY_A_DAY_S for point in points):
        return [point.load.per_day for point in points], "per 24 h"
    return [point.load.per_hour for point in points], "per hour"


def course_blocks(patient: PatientFindings) -> Iterator[Block]:
    points = course_of(patient)
    rates, unit = rates_of(points)
    numbers, rows = [], []
    for point, rate in ((points[0], rates[0]), (points[-1], rates[-1])):
        source = f"in {duration_text(point.load.recorded_s)}" + ", unfinished" * (not point.is_finished)
        numbers += [
            KeyNumber(f"{point.label}: absences", str(point.load.count), source),
            KeyNumber(f"{point.label}: {unit}", rate_text(rate), f"burden {percent_text(point.load.burden)}"),
        ]
    yield KeyNumbers(numbers)
    yield Heading(f"Absences of {patient.findings[0].seizure_s:g} s or more, and their burden")
    yield _chart(patient, points)
    if any(len(visit.findings) > 1 for visit in patient.visits):
        for (label, _, load, _, recordings), rate in zip(points, rates, strict=True):
            figures = (duration_text(load.recorded_s), str(load.count), rate_text(rate), percent_text(load.burden))
            rows.append([label, recordings, *figures])
        numeric = (Column(title, 1, True) for title in ("Recorded", "Absences", unit.capitalize(), "Burden"))
        yield Table([Column("Visit", 1), Column("Recordings", 1), *numeric], rows)


def _chart(patient: PatientFindings, points: Sequence[Point]) -> Picture:
    rates, unit = rates_of(points)
    sheet = Sheet(TEXT_WIDTH_MM, 83)
    counts = sheet.axes(14, 7, 156, 30, f"Absences {unit}")
    burden = sheet.axes(14, 43, 156, 30, "Burden (% of the time)")
    _draw(counts, points, rates)
    _draw(burden, points, [100 * point.load.burden for point in points])

    first, last = points[0].position, points[-1].position
    notes = enumerate(patient.medication if has_dates(patient) else (), 1)
    changes = {number: note.day.toordinal() for number, note in notes if note.day}
    # A drug begun years before must not squeeze the recordings into a corner.
    reach = max(last - first, 30)
    near = {number: position for number, position in changes.items() if first - reach <= position <= last + reach}
    low, high = min([first, *near.values()]), max([last, *near.values()])
    for position in set(near.values()):
        for axes in (counts, burden):
            axes.axvline(position, color=FAINT, linewidth=0.6, linestyle=(0, (4, 3)), zorder=1)
    _name_changes(counts, near, (high - low) / 14)
    labelled = _spaced(points, (high - low) / _MOST_LABELS)
    labels = [f"{each.label}\n{each.load.count} in {duration_text(each.load.recorded_s)}" for each in labelled]
    for axes in (counts, burden):
        axes.set_xlim(low - 0.06 * (high - low), high + 0.06 * (high - low))
        axes.set_xticks([point.position for point in labelled], labels)
        axes.set_xticks([point.position for point in points], minor=True)
    counts.tick_params(labelbottom=False)
    return Picture(sheet.png(), _caption(patient, points, len(near), len(changes)))


def _name_changes(axes: Axes, positions: dict[int, int], apart: float) -> None:
    """Labels the medication changes. Those too close for a label each share one."""
    groups: list[list[int]] = []
    for number, position in positions.items():
        if groups and position - positions[groups[-1][0]] < apart:
            groups[-1].append(number)
        else:
            groups.append([number])
    for first, *rest in groups:
        label, place = f"M{first}" + (f"–{rest[-1]}" if rest else ""), axes.get_xaxis_transform()
        axes.text(positions[first], 1.05, label, transform=place, ha="center", fontsize=POINTS, weight="bold")


def _draw(axes: Axes, points: Sequence[Point], values: Sequence[float]) -> None:
    axes.plot([point.position for point in points], values, color=ACCENT, linewidth=1, clip_on=False)
    labelled = _spaced(points, (points[-1].position - points[0].position) / 20)
    for point, value in zip(points, values, strict=True):
        colour, marker = (ACCENT, "o") if point.is_finished else (ALARM, "^")
        fill = colour if point.load.recorded_s >= NEARLY_A_DAY_S else "white"
        axes.plot(point.position, value, marker, color=colour, markerfacecolor=fill, markersize=5, clip_on=False)
        if point in labelled:
            style = {"ha": "center", "fontsize": POINTS, "color": INK, "bbox": {"fc": "white", "lw": 0, "pad": 0.6}}
            axes.annotate(rate_text(value), (point.position, value), (0, 6), textcoords="offset points", **style)  # type: ignore[arg-type]
    axes.set_ylim(0, 1.25 * max(values) or 1)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def _spaced(points: Sequence[Point], apart: float) -> list[Point]:
    """The points that have room for a label, chosen from the latest back."""
    chosen = [points[-1]]
    for point in reversed(points):
        if chosen[-1].position - point.position >= apart:
            chosen.append(point)
    return chosen


def _caption(patient: PatientFindings, points: Sequence[Point], shown: int, changes: int) -> str:
    undated = sum(len(visit.findings) for visit in patient.visits if not visit.day) if has_dates(patient) else 0
    sentences = {
        "Files that follow each other, or were begun on one day, are one visit.": len(patient.visits)
        < len(patient.findings),
        "In the order of the table of recordings, since there are not two different dates to go by.": not has_dates(
            patient
        ),
        f"Recordings of unknown date are not drawn ({undated}).": undated,
        "A hollow point is from less than 20 h, which may not be typical of a day.": any(
            point.load.recorded_s < NEARLY_A_DAY_S for point in points
        ),
        "A triangle is an unfinished review, and may be too low.": not all(point.is_finished for point in points),
        "Dashed lines are the medication notes.": shown,
        "Notes far outside these dates are only listed.": shown < changes,
    }
    opening = "Under each visit is what was counted. Gaps are left out."
    return " ".join([opening, *(sentence for sentence, applies in sentences.items() if applies)])
