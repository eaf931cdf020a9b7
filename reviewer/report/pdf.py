"""Lays a document out on A4 pages."""

import io
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from fpdf import FPDF
from PIL import Image

from reviewer.progress import Progress
from reviewer.report import blocks, fonts
from reviewer.report.blocks import ACCENT, ALARM, ALARM_PANEL, FAINT, INK, PANEL, RULE

_MARGIN_MM, _BOTTOM_MM = 15.0, 19.0
_LABEL_MM = 42.0
_LOGO_MM = (50.0, 18.0)
_BODY_PT, _SMALL_PT = 8.5, 7.0
_LINE_MM_A_POINT = 0.5
_PAGE_COUNT = "{nb}"
_FIRST_SHAPED = "\u0590"
"""Scripts from Hebrew on may join their letters or run from the right. Shaping them is slow, so only they get it."""


def pdf_of(document: blocks.Document, progress: Progress) -> tuple[bytes, set[str]]:
    """The PDF's bytes, and the characters that no installed font could draw."""
    pages = _Pages(document)
    for index, block in enumerate(document.blocks):
        following = document.blocks[index + 1 : index + 2]
        pages.place(block, following, lambda share, index=index: progress((index + share) / len(document.blocks)))  # type: ignore[misc]
    return pages.finished(), pages.missing


class _Pages(FPDF):
    def __init__(self, document: blocks.Document) -> None:
        super().__init__(format="A4")
        self.missing: set[str] = set()
        self._document = document
        self._patient = ""
        self._fallbacks: list[Path] = []
        self.add_font("text", "", fonts.REGULAR)
        self.add_font("text", "B", fonts.BOLD)
        self.set_margins(_MARGIN_MM, _MARGIN_MM)
        self.set_auto_page_break(True, _BOTTOM_MM)
        self.c_margin = 0
        self.set_title(fonts.drawable(document.title)[0])
        self.set_lang("en")
        # Only the footer may ask for the page count: the reader's text is never a template.
        self.alias_nb_pages("")
        self._prepared(document.footer)

    def finished(self) -> bytes:
        self.alias_nb_pages(_PAGE_COUNT)
        return bytes(self.output())

    def header(self) -> None:
        if self._patient:
            shaping = self.text_shaping
            self._fitted(self._patient, _MARGIN_MM, 6.5, self.epw, _SMALL_PT + 0.5, INK, bold=True)
            self.text_shaping = shaping
            self.set_xy(_MARGIN_MM, _MARGIN_MM)

    def footer(self) -> None:
        shaping, alias = self.text_shaping, self.str_alias_nb_pages
        top = self.h - _BOTTOM_MM + 4
        self._rule(top)
        for line, text in enumerate((self._document.footer, self._document.imprint)):
            self._fitted(text, _MARGIN_MM, top + 1 + 3.3 * line, self.epw - 26 * line, _SMALL_PT - 0.5, FAINT)
        self.alias_nb_pages(_PAGE_COUNT)
        self._fitted(f"Page {self.page} of {_PAGE_COUNT}", self.w - _MARGIN_MM - 20, top + 4.3, 22, 6.5, FAINT)
        self.text_shaping, self.str_alias_nb_pages = shaping, alias

    def place(self, block: blocks.Block, following: Sequence[blocks.Block], progress: Progress) -> None:
        progress(0.0)
        match block:
            case blocks.Title():
                self._patient = ""
                self.add_page(orientation="portrait")
                self._prepared(block.patient)
                self._patient = block.patient
                if self.page == 1:
                    self._letterhead(self._document.letterhead)
                self.start_section(fonts.drawable(block.text)[0])
                self._text(block.text, 17, ACCENT, bold=True)
                self._text(block.subtitle, 9.5, FAINT)
                self._rule(self.y + 1.5, ACCENT, 0.5)
                self.ln(4.5)
            case blocks.Heading():
                self._keep(12 + sum(self._opening_mm(each) for each in following))
                self.ln(2)
                self._text(block.text, 10.5, ACCENT, bold=True)
                self.ln(1.2)
            case blocks.Paragraph():
                self._text(block.text, *((_SMALL_PT, FAINT) if block.faint else (_BODY_PT + 0.5, INK)))
                self.ln(2)
            case blocks.Notice():
                self._notice(block)
            case blocks.KeyNumbers():
                self._key_numbers(block.numbers)
            case blocks.Facts():
                self._facts(block.rows)
            case blocks.Table():
                self._table(block, progress)
            case blocks.Picture():
                self._keep(self._opening_mm(block))
                self._picture(block)
            case blocks.Plate():
                self.add_page(orientation="landscape")
                self.set_y(_MARGIN_MM - 3)
                self._fitted(block.title, _MARGIN_MM, self.y, self.epw, 10.5, ACCENT, bold=True)
                self.ln(7)
                self._picture(block.picture)

    def _letterhead(self, letterhead: blocks.Letterhead) -> None:
        bottom = self.y
        if letterhead.logo:
            logo = Image.open(io.BytesIO(letterhead.logo))
            mm_a_pixel = min(_LOGO_MM[0] / logo.width, _LOGO_MM[1] / logo.height)
            width, height = logo.width * mm_a_pixel, logo.height * mm_a_pixel
            self.image(logo, self.w - _MARGIN_MM - width, self.y, width, height)
            bottom += height
        for number, line in enumerate(letterhead.text.splitlines()):
            points, colour = (_BODY_PT, FAINT) if number else (10.5, INK)
            self._text(line, points, colour, bold=not number, width=self.epw - _LOGO_MM[0] - 5)
        if any(letterhead):
            self.set_y(max(self.y, bottom) + 4)

    def _notice(self, notice: blocks.Notice) -> None:
        width = self.epw - 7
        height = 7.3 + self._height_mm(notice.text, _BODY_PT, width)
        self._keep(height)
        top = self.y
        self._box(_MARGIN_MM, top, self.epw, height, ALARM_PANEL)
        self._box(_MARGIN_MM, top, 1, height, ALARM)
        self.set_y(top + 1.5)
        self._text(notice.title, _BODY_PT, ALARM, bold=True, left=_MARGIN_MM + 4, width=width)
        self._text(notice.text, _BODY_PT, INK, left=_MARGIN_MM + 4, width=width)
        self.ln(3.5)

    def _key_numbers(self, numbers: Sequence[blocks.KeyNumber]) -> None:
        self._keep(24)
        top, step = self.y, (self.epw + 2.5) / len(numbers)
        for index, (label, value, detail) in enumerate(numbers):
            left, width = _MARGIN_MM + index * step + 3, step - 8.5
            self._box(left - 3, top, step - 2.5, 21, PANEL)
            self._fitted(label, left, top + 2, width, _SMALL_PT + 0.5, FAINT)
            self._fitted(value, left, top + 6, width, 17, INK, bold=True)
            self._fitted(detail, left, top + 15.2, width, _SMALL_PT, FAINT)
        self.set_y(top + 24)

    def _facts(self, rows: Sequence[tuple[str, str]]) -> None:
        for label, text in rows:
            self._keep(10)
            self._rule(self.y)
            self._fitted(label, _MARGIN_MM, self.y + 0.7, _LABEL_MM - 2, _BODY_PT, FAINT)
            self._text(text, _BODY_PT, INK, left=_MARGIN_MM + _LABEL_MM, width=self.epw - _LABEL_MM)
            self.ln(0.7)
        self.ln(2)

    def _table(self, table: blocks.Table, progress: Progress) -> None:
        total = sum(column.width for column in table.columns)
        widths = [self.epw * column.width / total for column in table.columns]

        def height_mm(cells: Sequence[str], bold: bool) -> float:
            return 1.2 + max(self._height_mm(c, _SMALL_PT, w - 3, bold) for c, w in zip(cells, widths, strict=True))

        def draw(cells: Sequence[str], height: float, bold: bool) -> None:
            top, left = self.y, _MARGIN_MM
            if bold:
                self._box(left, top, self.epw, height, PANEL)
            for cell, width, column in zip(cells, widths, table.columns, strict=True):
                self.set_y(top + 0.6)
                self._text(cell, _SMALL_PT, INK, bold=bold, left=left + 1.5, width=width - 3, right=column.numeric)
                left += width
            self.set_y(top + height)
            self._rule(self.y)

        titles = [column.title for column in table.columns]
        for index, cells in enumerate(table.rows):
            progress(index / len(table.rows))
            height = height_mm(cells, False)
            if self._keep(height + 10 * (not index)) or not index:
                draw(titles, height_mm(titles, True), True)
            draw(cells, height, False)
        self.ln(2.5)

    def _picture(self, picture: blocks.Picture) -> None:
        self.image(Image.open(io.BytesIO(picture.png)).convert("RGB"), x=_MARGIN_MM, w=self.epw)
        self._text(picture.caption, _SMALL_PT, FAINT)
        self.ln(2)

    def _opening_mm(self, block: blocks.Block) -> float:
        """How much of a block must share a page with its heading."""
        if isinstance(block, blocks.Table):
            return 10.0 + 8.0 * min(len(block.rows), 5)
        if not isinstance(block, blocks.Picture):
            return 18.0
        width, height = Image.open(io.BytesIO(block.png)).size
        return self.epw * height / width + self._height_mm(block.caption, _SMALL_PT, self.epw)

    def _keep(self, height_mm: float) -> bool:
        """Turns the page unless that much is left on it."""
        if turns := self.will_page_break(height_mm):
            self.add_page(orientation="portrait")
        return turns

    def _text(
        self,
        text: str,
        points: float,
        colour: str,
        *,
        bold: bool = False,
        left: float = _MARGIN_MM,
        width: float = 0,
        right: bool = False,
    ) -> None:
        self.set_font("text", "B" * bold, points)
        self.set_text_color(colour)
        # Each paragraph has its own direction.
        for paragraph in text.splitlines() or [""]:
            line = self._prepared(paragraph)
            align = "R" if right or _runs_from_the_right(line) else "L"
            self.set_x(left)
            self.multi_cell(width, points * _LINE_MM_A_POINT, line, align=align, new_x="LMARGIN", new_y="NEXT")

    def _height_mm(self, text: str, points: float, width: float, bold: bool = False) -> float:
        self.set_font("text", "B" * bold, points)
        count = 0
        for paragraph in text.splitlines() or [""]:
            line = self._prepared(paragraph)
            fits = self.get_string_width(line) < width - 0.1
            count += 1 if fits else len(self.multi_cell(width, 1, line, align="L", dry_run=True, output="LINES"))  # type: ignore[arg-type]
        return count * points * _LINE_MM_A_POINT

    def _fitted(
        self, text: str, left: float, top: float, width: float, points: float, colour: str, *, bold: bool = False
    ) -> None:
        """Writes the text on one line, made smaller if need be."""
        self.set_font("text", "B" * bold, points)
        self.set_text_color(colour)
        line = self._prepared(" ".join(text.split()))
        self.set_font_size(points * min(1.0, width / max(self.get_string_width(line), 1.0)))
        self.set_xy(left, top)
        self.cell(width, points * _LINE_MM_A_POINT, line)

    def _prepared(self, text: str) -> str:
        """Gets the fonts and the shaping ready for `text`."""
        text, missing = fonts.drawable(text)
        self.missing |= missing
        for path in fonts.fonts_for(text):
            if path not in self._fallbacks:
                self.add_font(f"other{len(self._fallbacks)}", "", path)
                self._fallbacks.append(path)
                self.set_fallback_fonts([f"other{index}" for index in range(len(self._fallbacks))], exact_match=False)
        self.set_text_shaping(any(c >= _FIRST_SHAPED and c.isalpha() for c in text))
        return text

    def _box(self, left: float, top: float, width: float, height: float, colour: str) -> None:
        self.set_fill_color(colour)
        self.rect(left, top, width, height, "F")

    def _rule(self, top: float, colour: str = RULE, thickness_mm: float = 0.15) -> None:
        self.set_draw_color(colour)
        self.set_line_width(thickness_mm)
        self.line(_MARGIN_MM, top, self.w - _MARGIN_MM, top)


def _runs_from_the_right(text: str) -> bool:
    strong = (way for way in map(unicodedata.bidirectional, text) if way in ("L", "R", "AL"))
    return next(strong, "L") != "L"
