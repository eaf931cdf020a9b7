"""Actions as data. The one table of them makes the menus, the shortcuts and the help sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

if TYPE_CHECKING:
    from reviewer.gui.window import Window

SECTIONS = {
    "&File": ("open", "exchange", "print", "report", "quit"),
    "&Edit": ("undo", "select", "channels"),
    "&Go": ("page", "queue", "jump", "auto"),
    "&View": ("montage", "gain", "length", "lines", "panels", "screen"),
    "&Marks": ("decide", "shape", "type", "reviewed"),
    "&Detect": ("run", "compare", "train", "triage"),
    "&Raters": ("rater", "agreement"),
    "V&ideo": ("play", "clips"),
    "&Tools": ("measure",),
    "&Help": ("help",),
}
"""Each menu's groups of actions, in order."""


@dataclass(frozen=True)
class Action:
    section: str
    text: str
    """Unique. `Submenu > Entry` puts it in a submenu."""
    run: Callable[["Window"], object] | None = None
    """A `ReviewerError` that it raises is shown to the user."""
    keys: tuple[str, ...] = ()
    needs_recording: bool = True
    repeats: bool = False
    """Whether holding its key repeats it. A held A must not accept a hundred marks unseen."""
    checked: Callable[["Window"], bool] | None = None
    label: Callable[["Window"], str | None] | None = None
    """The entry's text as things stand; None greys it out in the menu."""
    fill: Callable[["Window", QMenu], None] | None = None
    """Makes this a submenu, filled each time that it opens."""

    @property
    def name(self) -> str:
        return self.text.rpartition(" > ")[2]
