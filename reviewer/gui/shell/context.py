"""All that a feature and the window know of each other: the window gives a `Context`, a feature gives `Action`s."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.shell.banners import Banners
from reviewer.gui.shell.jobs import Jobs
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.workspace import Workspace
from reviewer.preferences import Preferences
from reviewer.progress import Progress
from reviewer.review.review import Review

T = TypeVar("T")


class Lasting:
    """Marks a part that lives as long as the window. Any other part ends with its recording."""


class Context(Protocol):
    preferences: Preferences
    jobs: Jobs
    banners: Banners
    table: list["Action"]
    actions_run: int
    quit_checks: list[Callable[[], bool]]
    """The window stays open if one of them says no. That one tells the user why."""
    widget: QWidget
    """The parent for dialogs."""
    home: QWidget
    """What the window shows while no recording is open."""

    @property
    def opened(self) -> SignalInstance:
        """A recording's first page is on screen."""

    @property
    def dropped(self) -> SignalInstance:
        """The user dropped this `Path` on the window."""

    @property
    def has_recording(self) -> bool: ...
    @property
    def is_typing(self) -> bool:
        """Whether a text field or a dialog has the keyboard. Background work must then leave it there."""

    @property
    def rater(self) -> str:
        """This window's user. A name that is set in another window does not change it."""

    @property
    def session(self) -> Session: ...
    @property
    def workspace(self) -> Workspace: ...

    def part(self, kind: Callable[["Context"], T]) -> T:
        """The one object of this class, made when first asked for. This is where a feature keeps its state."""

    def when_free(self, call: Callable[[], object]) -> None:
        """Calls it now, or else as soon as the user has finished typing."""

    def write_file(
        self,
        label: str,
        target: Path,
        work: Callable[[Progress], Sequence[str]],
        saved: Callable[[], object] | None = None,
    ) -> None:
        """Runs `work`, which returns notices, and says how it ended even if the recording is closed meanwhile."""

    def entry(self, action_id: str) -> QAction: ...
    def trigger(self, action_id: str) -> None: ...
    def perform(self, run: Callable[["Context"], object]) -> None: ...
    def add_to_status_bar(self, widget: QWidget) -> None: ...
    def add_to_menu_bar(self, widget: QWidget) -> None:
        """Shows it beside the menus until the recording is closed."""

    def say(self, text: str) -> None: ...
    def refuse(self, error: ReviewerError) -> None: ...
    def show_title(self) -> None: ...
    def apply_theme(self) -> None: ...
    def show_review(self, review: Review) -> None: ...
    def close_recording(self) -> None: ...


@dataclass(frozen=True)
class Action:
    """A row of the action table, from which the menus, the shortcuts and the help sheet are made."""

    id: str
    """`section.name`. `menus.SECTIONS` says which menu holds each section."""
    text: str
    """`Submenu > Entry` puts it in a submenu."""
    run: Callable[[Context], object] | None = None
    """A `ReviewerError` that it raises is shown to the user."""
    keys: tuple[str, ...] = ()
    needs_recording: bool = True
    repeats: bool = False
    """Whether holding its key repeats it. A held A must not accept a hundred marks unseen."""
    checked: Callable[[Context], bool] | None = None
    label: Callable[[Context], str | None] | None = None
    """Gives the entry's text when its menu opens; None greys it out."""
    fill: Callable[[Context, QMenu], None] | None = None
    """Makes this a submenu, filled each time that it opens."""

    @property
    def section(self) -> str:
        return self.id.partition(".")[0]

    @property
    def name(self) -> str:
        return self.text.rpartition(" > ")[2]


def panel_switch(name: str, text: str, key: str, panel: Callable[[Context], QWidget]) -> Action:
    """The action that shows and hides a panel."""

    def toggle(context: Context) -> None:
        panel(context).setVisible(panel(context).isHidden())

    return Action(f"panels.{name}", text, toggle, (key,), checked=lambda context: not panel(context).isHidden())
