"""The manual, from the files that come with the program."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QTextBrowser, QWidget

from reviewer.files import resource_path
from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.widgets import Dialog, button, row

_PICTURE_WIDTH = 900


def manual_folder() -> Path:
    """The folder with the README, whose links lead to every page."""
    installed = resource_path().parent / "manual"
    return installed if installed.is_dir() else resource_path().parent


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.setAccessibleName("Manual")
        self.document().setDocumentMargin(20)
        self.anchorClicked.connect(self._follow)
        self.sourceChanged.connect(self._space_out)

    def show_page(self, name: str, heading: str = "") -> None:
        link = QUrl.fromLocalFile(manual_folder() / name)
        link.setFragment(heading)
        self._follow(link)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = self.source().resolved(QUrl(name)).toLocalFile()
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return Path(path).read_text("utf-8")
        image = QImage(path)
        width = min(image.width(), round(_PICTURE_WIDTH * self.devicePixelRatioF()))
        fitted = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        fitted.setDevicePixelRatio(max(1.0, width / _PICTURE_WIDTH))
        return fitted

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif Path(target.toLocalFile()).is_file():
            heading = target.fragment()
            target.setFragment(None)  # type: ignore[arg-type]
            self.setSource(target, QTextDocument.ResourceType.MarkdownResource)
            # Qt makes no anchors of Markdown's headings.
            for block in self._blocks():
                if block.blockFormat().headingLevel() and _anchor_of(block.text()) == heading:
                    top = self.document().documentLayout().blockBoundingRect(block).top()
                    self.verticalScrollBar().setValue(round(top))

    def _space_out(self) -> None:
        for block in self._blocks():
            if block.blockFormat().headingLevel():
                form = block.blockFormat()
                form.setTopMargin(16)
                form.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(form)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                table = frame.format()
                table.setCellPadding(4)
                table.setBorderCollapse(True)
                frame.setFormat(table)

    def _blocks(self) -> list[QTextBlock]:
        return [self.document().findBlockByNumber(number) for number in range(self.document().blockCount())]


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Manual", ok_text=None)
        self.pages = _Pages()
        back = IconButton("arrow-left", "Back", self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        walks = button("First steps", lambda: self.pages.show_page("docs/walks.md"))
        self.body.addLayout(row(back, walks, button("Contents", self._show_contents), None))
        self.body.addWidget(self.pages)
        self.resize(_PICTURE_WIDTH + 140, parent.height() - 60)
        self.pages.show_page("docs/walks.md")

    def _show_contents(self) -> None:
        self.pages.show_page("README.md", "manual")
