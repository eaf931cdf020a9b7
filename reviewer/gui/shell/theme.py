"""Colours. The hues are Okabe and Ito's, which colour-blind readers can tell apart; states also differ in shape."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette

from reviewer.review.records import State

STATE_GLYPHS = {State.UNDECIDED: "○", State.ACCEPTED: "✓", State.REJECTED: "✗", State.UNSURE: "?"}
STATE_LINES = {
    State.UNDECIDED: Qt.PenStyle.DashLine,
    State.ACCEPTED: Qt.PenStyle.SolidLine,
    State.REJECTED: Qt.PenStyle.DotLine,
    State.UNSURE: Qt.PenStyle.DashDotLine,
}


@dataclass(frozen=True)
class Theme:
    name: str
    paper: str
    window: str
    ink: str
    faint: str
    grid: str
    accent: str
    alarm: str
    sides: dict[str, str]
    states: dict[State, str]
    curves: tuple[str, ...]

    def tint(self, colour: str, share: float) -> QColor:
        """Opaque, since filling with a translucent colour takes several times as long."""
        return _blend(colour, self.paper, share)

    def veil(self, colour: str, share: float) -> QColor:
        """Translucent, for thin lines that must show on any tint."""
        result = QColor(colour)
        result.setAlphaF(share)
        return result

    def palette(self) -> QPalette:
        palette = QPalette(QColor(self.window), QColor(self.window))
        role = QPalette.ColorRole
        for roles, colour in (
            ((role.Base, role.ToolTipBase, role.HighlightedText), self.paper),
            ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), self.ink),
            ((role.Highlight, role.Link, role.Accent), self.accent),
            ((role.PlaceholderText,), self.faint),
            ((role.AlternateBase,), self.window),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, self.tint(self.ink, 0.42))
        return palette


@cache
def _blend(top: str, bottom: str, share: float) -> QColor:
    pairs = zip(bytes.fromhex(top[1:]), bytes.fromhex(bottom[1:]), strict=True)
    red, green, blue = (round(over * share + under * (1 - share)) for over, under in pairs)
    return QColor(red, green, blue)


LIGHT = Theme(
    name="light",
    paper="#ffffff",
    window="#f1f2f4",
    ink="#16181d",
    faint="#646a73",
    grid="#dcdfe4",
    accent="#0072b2",
    alarm="#c24a00",
    sides={"left": "#00508c", "right": "#9c3400", "midline": "#16181d"},
    states=dict(zip(State, ("#b87800", "#00855f", "#70757d", "#b0538a"), strict=True)),
    curves=("#0072b2", "#b87800", "#00855f", "#b0538a", "#16181d"),
)
DARK = Theme(
    name="dark",
    paper="#15171b",
    window="#272a30",
    ink="#e6e8eb",
    faint="#9ba1aa",
    grid="#33373e",
    accent="#56b4e9",
    alarm="#ff8a4a",
    sides={"left": "#86c9f2", "right": "#ffb184", "midline": "#e6e8eb"},
    states=dict(zip(State, ("#e6b400", "#2cc79b", "#9096a0", "#de93bd"), strict=True)),
    curves=("#56b4e9", "#e6b400", "#2cc79b", "#de93bd", "#e6e8eb"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}
