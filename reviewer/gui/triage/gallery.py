"""A screenful of marks, decided together. Only the screenful on show and the next are ever read."""

import copy
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.shell.held_keys import HeldKeys
from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.theme import STATE_GLYPHS
from reviewer.gui.shell.widgets import button, column, plain_label, row, sentence
from reviewer.gui.triage.line_choice import thumbnail_rows
from reviewer.gui.triage.thumbnail import (
    LENGTH_S,
    Thumbnail,
    fitting_spacing_uv,
    read_thumbnail,
    stepped_spacing_uv,
)
from reviewer.gui.triage.tiles import COLUMNS, ROWS, GalleryTiles
from reviewer.review import edits
from reviewer.review.history import step_text
from reviewer.review.marks import Mark
from reviewer.review.records import State

SCREENFUL = COLUMNS * ROWS
_KEYS = (
    "Arrows move. Space or a click ticks. Ctrl+A ticks all or none. Enter opens it in the traces. + and − change gain."
)
_VERDICTS = {State.ACCEPTED: "Accept", State.REJECTED: "Reject", State.UNSURE: "Unsure"}


class Gallery(QDialog):
    def __init__(self, parent: QWidget, session: Session, marks: Sequence[Mark]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self._marks = list(marks)
        self.page = 0
        self._decided_pages: list[int] = []
        self._rows = thumbnail_rows(session.view.rows)
        self._read = lru_cache(maxsize=4 * SCREENFUL)(partial(read_thumbnail, copy.copy(session.view), self._rows))
        self._reader = LatestOnly(session.jobs)
        self._is_closed = False
        self.tiles = GalleryTiles(session)
        self.place, self.scale, self.message = plain_label(), plain_label(), plain_label(_KEYS, wrap=True)
        self.verdicts = {
            state: button("", partial(self._decide, state), once=self.message.setText) for state in _VERDICTS
        }
        self.undo = button("Undo", self._undo, "Ctrl+Z")
        turners = (
            IconButton("chevron-left", "Previous screenful (Page Up)", partial(self._turn, -1)),
            IconButton("chevron-right", "Next screenful (Page Down)", partial(self._turn, 1)),
        )
        gains = (
            IconButton("minus", "Smaller traces (−)", partial(self._change_gain, 1)),
            IconButton("plus", "Larger traces (+)", partial(self._change_gain, -1)),
        )
        buttons = row(*self.verdicts.values(), self.undo, None, *turners, button("Close", self.reject))
        column(self, row(self.place, None, self.scale, *gains), self.tiles, self.message, buttons).setStretch(1, 1)
        self._bind_keys()
        self.tiles.ticked_changed.connect(self._show)
        self.tiles.opened.connect(self._open_in_traces)
        self.resize(parent.width() - 40, parent.height() - 50)
        self._go_to(0)
        self.tiles.setFocus()

    @property
    def _last_page(self) -> int:
        return (len(self._marks) - 1) // SCREENFUL

    def done(self, result: int) -> None:
        self._is_closed = True
        super().done(result)

    def _bind_keys(self) -> None:
        repeating: dict[str, Callable[[], object]] = {
            "Left": partial(self._move, -1),
            "Right": partial(self._move, 1),
            "Up": partial(self._move, -COLUMNS),
            "Down": partial(self._move, COLUMNS),
            "PgUp": partial(self._turn, -1),
            "PgDown": partial(self._turn, 1),
        }
        single: dict[str, Callable[[], object]] = {
            **{title[0]: partial(self._decide, state) for state, title in _VERDICTS.items()},
            **dict.fromkeys(("+", "="), partial(self._change_gain, -1)),
            **dict.fromkeys(("Return", "Enter"), self._open_in_traces),
            "-": partial(self._change_gain, 1),
            "Space": self.tiles.toggle,
            "Ctrl+A": self._tick_all,
            "Ctrl+Z": self._undo,
            "X": self.reject,
        }
        held = HeldKeys(self)
        for key, run in (repeating | single).items():
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(key in repeating)
            shortcut.activated.connect(run if key in repeating else partial(held.unless_held, run))

    def _on_page(self, page: int) -> list[Mark]:
        return self._marks[page * SCREENFUL : (page + 1) * SCREENFUL]

    def _go_to(self, page: int) -> None:
        self.page, self.tiles.current, self.tiles.thumbnails = page, 0, []
        self._tick_undecided()
        self._request(page)

    def _request(self, page: int) -> None:
        read, spans = self._read, [mark.span for mark in self._on_page(page)]
        self._reader.request(lambda: [read(span) for span in spans], partial(self._take, page), self._refused)

    def _take(self, page: int, thumbnails: list[Thumbnail]) -> None:
        if page == self.page and not (self._is_closed or self.tiles.thumbnails):
            self.tiles.thumbnails, self.tiles.spacing_uv = thumbnails, fitting_spacing_uv(thumbnails)
            self._show()
            if page < self._last_page:
                self._request(page + 1)

    def _catch_up(self) -> set[str]:
        """Returns the marks that the review still has."""
        latest = self._session.marks.by_id
        self._marks = [latest.get(mark.id, mark) for mark in self._marks]
        return set(latest)

    def _tick_undecided(self) -> None:
        self._catch_up()
        tiles = self.tiles
        tiles.marks = self._on_page(self.page)
        tiles.ticked = {number for number, mark in enumerate(tiles.marks) if mark.state is State.UNDECIDED}
        self._show()

    def _tick_all(self) -> None:
        everything = set(range(len(self.tiles.marks)))
        self.tiles.ticked = set() if self.tiles.ticked == everything else everything
        self._show()

    def _show(self) -> None:
        tiles, first = self.tiles, self.page * SCREENFUL
        undecided = sum(mark.state is State.UNDECIDED for mark in self._marks)
        self.place.setText(f"{first + 1} to {first + len(tiles.marks)} of {len(self._marks)}; {undecided} undecided")
        self.scale.setText(f"{LENGTH_S:g} s across · {tiles.spacing_uv:g} µV between lines")
        for state, title in _VERDICTS.items():
            self.verdicts[state].setText(f"{STATE_GLYPHS[state]} {title} {len(tiles.ticked)} ({title[0]})")
            self.verdicts[state].setEnabled(bool(tiles.ticked and tiles.thumbnails))
        self.undo.setEnabled(bool(self._decided_pages))
        tiles.update()

    def _move(self, step: int) -> None:
        if 0 <= self.tiles.current + step < len(self.tiles.marks):
            self.tiles.current += step
            self.tiles.update()

    def _turn(self, direction: int) -> None:
        if 0 <= self.page + direction <= self._last_page:
            self._go_to(self.page + direction)

    def _change_gain(self, direction: int) -> None:
        self.tiles.spacing_uv = stepped_spacing_uv(self.tiles.spacing_uv, direction)
        self._show()

    def _decide(self, state: State) -> None:
        """Decides the ticked marks, once they are drawn. The rest of the page is ticked next, and then it turns."""
        if not (self.tiles.ticked and self.tiles.thumbnails):
            return
        session, present = self._session, self._catch_up()
        marks = [self._on_page(self.page)[number] for number in sorted(self.tiles.ticked)]
        try:
            if any(mark.id not in present for mark in marks):
                raise ReviewerError("the marks have changed since the gallery was opened; open it again")
            if session.apply(edits.decide(session.review, marks, state)):
                self._decided_pages.append(self.page)
        except ReviewerError as error:
            self._refused(error)
            return
        self.message.setText(f"{state.capitalize()}: {len(marks)}. {_KEYS}")
        self._tick_undecided()
        if not self.tiles.ticked:
            self._turn(1)

    def _undo(self) -> None:
        if self._decided_pages:
            try:
                step = self._session.undo()
            except ReviewerError as error:
                self._refused(error)
                return
            self.message.setText(f"{step_text(step, undone=True)} {_KEYS}" if step else _KEYS)
            self._go_to(self._decided_pages.pop())

    def _open_in_traces(self) -> None:
        self._session.show_mark(self.tiles.marks[self.tiles.current])
        self.accept()

    def _refused(self, error: ReviewerError) -> None:
        if not self._is_closed:
            self.message.setText("⚠ " + sentence(error))
