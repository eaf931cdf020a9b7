"""Electrode names of the 10-20 and 10-10 systems, and where they sit."""

import math
import re

OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
EARS = ("A1", "A2", "M1", "M2")
TEN_TWENTY = (
    *("Fp1", "F7", "T7", "P7", "F3", "C3", "P3", "O1"),
    *("Fz", "Cz", "Pz"),
    *("Fp2", "F8", "T8", "P8", "F4", "C4", "P4", "O2"),
)

# Rows from nose to neck, in steps of 10% of the nasion-inion distance from the vertex.
_ROWS = {"Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0, "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4}
_COLUMNS = {"Fp": range(1, 3), "O": range(1, 3), "FC": range(1, 7), "C": range(1, 7), "CP": range(1, 7)}
_COLUMNS |= dict.fromkeys(("FT", "T", "TP"), range(7, 11))
_OFF_GRID = {"Nz": (0.0, 1.25), "Iz": (0.0, -1.25), "T1": (-1.12, 0.42), "T2": (1.12, 0.42)}


def _grid_position(row: int, number: int) -> tuple[float, float]:
    step = (number + 1) // 2
    side = -1 if number % 2 else 1
    if number == 0:
        return 0.0, row / 4
    rim_x, rim_y = math.cos(row * math.pi / 10), math.sin(row * math.pi / 10)
    if abs(row) == 4:
        return side * rim_x, rim_y
    if step == 5:
        return side * rim_x * 1.25, rim_y * 1.25
    share = step / 4
    return side * rim_x * share, row / 4 + (rim_y - row / 4) * share**2


POSITIONS: dict[str, tuple[float, float]] = {
    f"{name}{number or 'z'}": _grid_position(row, number)
    for name, row in _ROWS.items()
    for number in (*(() if "T" in name else (0,)), *_COLUMNS.get(name, range(1, 11)))
} | _OFF_GRID
"""Scalp electrodes seen from above: x to the right, y to the nose, radius 1 through Fpz, T7 and Oz."""

ELECTRODES = (*POSITIONS, *EARS, "Sp1", "Sp2")
_BY_SPELLING = {name.upper(): name for name in ELECTRODES} | OLD_NAMES
_BY_SPELLING |= {"01": "O1", "02": "O2", "0Z": "Oz", "SPH1": "Sp1", "SPH2": "Sp2"}
# Typed on a Russian or Greek keyboard, these look the same.
_LOOKALIKES = str.maketrans("АСМОРТΑΖΜΟΡΤ", "ACMOPTAZMOPT")
_WITHOUT_PLACE = re.compile(
    r"(?:AF[FP]?|F[FP]?|F?F[CT]|FCC|FTT|C?CP|T?TP|[CT]PP|P?PO|POO|OI|[CINOPT])(?:(?:[1-9]|1[0-2])H?|Z)'?"
    r"|(?:PG|NP|ZY|CB)[12]|[LR]PA",
    re.I,
)


def is_electrode(text: str) -> bool:
    """True also for those that have no place here: the 10-5 system's, and zygomatic, pharyngeal or cerebellar ones."""
    return bool(electrode_named(text) or _WITHOUT_PLACE.fullmatch(text.strip(" ._")))


def electrode_named(text: str) -> str | None:
    """The standard name for a spelling such as `FP1`, `Fc5.` or `T3`."""
    return _BY_SPELLING.get(text.strip(" ._").upper().translate(_LOOKALIKES))


def side_of(electrode: str) -> str:
    """`left`, `right` or `midline`."""
    number = re.search(r"\d+$", electrode)
    if number is None:
        return "midline"
    return "left" if int(number[0]) % 2 else "right"
