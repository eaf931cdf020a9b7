"""Buttons with icons from the Lucide set, in the theme's colours."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QToolButton

from reviewer.gui.shell.widgets import tooltip_text

_SIZE = 16


@cache
def _archive() -> ZipFile:
    # Importing the package slows the launch, and its own function opens the archive anew for each icon.
    package = find_spec("lucide")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'lucide'")
    return ZipFile(BytesIO(Path(package.origin).with_name("lucide.zip").read_bytes()))


@cache
def _picture(name: str, colour: str, ratio: float) -> QPixmap:
    picture = QPixmap(QSize(_SIZE, _SIZE) * ratio)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(QByteArray(_archive().read(f"{name}.svg").replace(b"currentColor", colour.encode()))).render(
            painter
        )
    picture.setDevicePixelRatio(ratio)
    return picture


class IconButton(QToolButton):
    """It never takes the keyboard. `name` is read out by screen readers, and is the tooltip unless `tip` is given."""

    def __init__(self, icon: str, name: str, clicked: Callable[[], object], tip: str = "") -> None:
        super().__init__()
        self._icon = icon
        self.setAccessibleName(name)
        self.setToolTip(tooltip_text(tip or name))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAutoRaise(True)
        self.setMaximumHeight(max(24, self.fontMetrics().height() + 6))
        self.setIconSize(QSize(_SIZE, _SIZE))
        self.clicked.connect(lambda: clicked())
        self.toggled.connect(self._draw_icon)
        self._draw_icon()

    def show_icon(self, icon: str) -> None:
        if icon != self._icon:
            self._icon = icon
            self._draw_icon()

    def show_text(self, text: str) -> None:
        self.setText(f" {text}")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.DevicePixelRatioChange):
            self._draw_icon()
        return super().event(event)

    def _draw_icon(self) -> None:
        # The style's own pressed look is lost in the dark theme, so one that is on also takes the accent colour.
        role = QPalette.ColorRole.Link if self.isChecked() else QPalette.ColorRole.ButtonText
        colour = self.palette().color(QPalette.ColorGroup.Active, role).name()
        self.setIcon(QIcon(_picture(self._icon, colour, self.devicePixelRatioF())))
