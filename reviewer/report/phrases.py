"""Numbers and types as the report writes them."""

from collections.abc import Sequence
from statistics import median

from reviewer.clock import duration_text

NOTHING = "–"

_CODE_WORDS = {
    "sz": "",
    "gen": "generalized",
    "foc": "focal",
    "uo": "unknown onset",
    "m": "motor",
    "nm": "non-motor",
    "um": "",
    "a": "aware",
    "ia": "impaired awareness",
    "ua": "",
    "f2b": "to bilateral tonic-clonic",
    "tonicClonic": "tonic-clonic",
    "myoTC": "myoclonic-tonic-clonic",
    "myoAtonic": "myoclonic-atonic",
    "eyelidMyio": "eyelid myoclonia",
}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def rate_text(value: float) -> str:
    """A small value keeps two figures, so that it never reads as none."""
    return f"{value:.0f}" if value >= 99.95 or not value else f"{value:.1f}" if value >= 0.995 else f"{value:#.2g}"


def percent_text(share: float) -> str:
    return "< 0.001 %" if 0 < share < 1e-5 else f"{rate_text(100 * share)} %"


def spread_text(values: Sequence[float], unit: str, decimals: int) -> str:
    least, middle, most = (f"{value:.{decimals}f}" for value in (min(values), median(values), max(values)))
    return f"{middle} {unit}" if least == most else f"median {middle} {unit} ({least} to {most})"


def length_text(seconds: float) -> str:
    return duration_text(seconds) if seconds else "0 s"


def kind_text(kind: str) -> str:
    """SzCORE's codes in words."""
    if not kind.startswith("sz_"):
        return kind
    return " ".join(filter(None, (_CODE_WORDS.get(part, part) for part in kind.split("_"))))


def shortened(text: str, most: int) -> str:
    """On one line. The middle goes, since file names differ at their ends."""
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most // 2]}…{line[-(most // 2 - 1) :]}"
