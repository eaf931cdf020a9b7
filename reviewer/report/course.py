"""Several recordings of one patient: absences and burden over the dates, with the medication."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from reviewer.report.blocks import ACCENT, ALARM, FAINT, INK, Picture
from reviewer.report.dates import dated_start, day_text
from reviewer.report.drawing import POINTS, TEXT_WIDTH_MM, Sheet
from reviewer.report.findings import DAY_S, HOUR_S, Findings, Load, pooled
from reviewer.report.phrases import rate_text
from reviewer.report.request import PatientFindings

NEARLY_A_DAY_S = 20 * HOUR_S

_MOST_LABELS = 7


class Point(NamedTuple):
    label: str
    position: int
    """The date's ordinal, or the recording's number when there are no dates to go by."""
    load: Load
    is_finished: bool


def has_dates(patient: PatientFindings) -> bool:
    return len(_by_day(patient)) > 1


def course_of(patient: PatientFindings) -> list[Point]:
    """Recordings begun on one day are one point. With fewer than two dates, each recording is one."""
    if not has_dates(patient):
        return [Point(f"Recording {n}", n, each.load, each.is_finished) for n, each in enumerate(patient.findings, 1)]
    return [
        Point(day_text(day), day.toordinal(), pooled([f.load for f in group]), all(f.is_finished for f in group))
        for day, group in _by_day(patient).items()
    ]


def course_chart(patient: PatientFindings) -> Picture:
    points = course_of(patient)
    sheet = Sheet(TEXT_WIDTH_MM, 80)
    counts = sheet.axes(14, 7, 160, 30, "Absences per 24 h")
    burden = sheet.axes(14, 43, 160, 30, "Burden (min per 24 h)")
    _draw(counts, points, [point.load.per_day for point in points])
    _draw(burden, points, [point.load.burden * DAY_S / 60 for point in points])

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
    for axes in (counts, burden):
        axes.set_xlim(low - 0.06 * (high - low), high + 0.06 * (high - low))
        axes.set_xticks([point.position for point in labelled], [point.label for point in labelled])
        axes.set_xticks([point.position for point in points], minor=True)
    counts.tick_params(labelbottom=False)
    return Picture(sheet.png(), _caption(patient, points, len(near), len(changes)))


def _by_day(patient: PatientFindings) -> dict[date, list[Findings]]:
    days = defaultdict(list)
    for findings in patient.findings:
        if start := dated_start(findings.recording):
            days[start.date()].append(findings)
    return days


def _name_changes(axes: Axes, positions: dict[int, int], apart: float) -> None:
    """Notes too close for a label each share one."""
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
    """Those with room for a label, from the latest back."""
    chosen = [points[-1]]
    for point in reversed(points):
        if chosen[-1].position - point.position >= apart:
            chosen.append(point)
    return chosen


def _caption(patient: PatientFindings, points: Sequence[Point], shown: int, changes: int) -> str:
    undated = sum(dated_start(findings.recording) is None for findings in patient.findings) if has_dates(patient) else 0
    sentences = {
        "Recordings begun on the same day are one point.": has_dates(patient)
        and len(points) < len(patient.findings) - undated,
        "In the order of the table of recordings, since there are not two different dates to go by.": not has_dates(
            patient
        ),
        f"Recordings of unknown date are not drawn ({undated}).": undated,
        "A hollow point is scaled up from less than 20 h, which may not be typical of a day.": any(
            point.load.recorded_s < NEARLY_A_DAY_S for point in points
        ),
        "A triangle is an unfinished review, and may be too low.": not all(point.is_finished for point in points),
        "Dashed lines are the medication notes.": shown,
        "Notes far outside these dates are only listed.": shown < changes,
    }
    return " ".join(["Gaps are left out.", *(sentence for sentence, applies in sentences.items() if applies)])
