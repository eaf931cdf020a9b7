"""One camera's picture, which can be zoomed, or the reason that there is none."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.gui.drawing.shapes import font
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.theme import DARK
from reviewer.gui.shell.widgets import button, row, tooltip_text
from reviewer.gui.video.camera import Camera
from reviewer.recording.moments import clock_at, time_text
from reviewer.video.clips import Clip

_MOST_ZOOM = 8.0
_HINT = "The wheel zooms, dragging moves the picture, and a double click zooms in or back out."


class CameraPicture(QWidget):
    def __init__(self, camera: Camera, session: Session, locate: Callable[[Clip], object]) -> None:
        super().__init__()
        self.camera = camera
        self.zoom = 1.0
        self.names_camera = False
        self._session = session
        self._centre = QPointF(0.5, 0.5)
        self._grabbed = QPointF()
        self._image: QImage | None = None
        self._locate = button("Locate…", lambda: camera.clip and locate(camera.clip))
        self._locate.hide()
        self.setLayout(layout := row(None, self._locate, None, margin=6))
        layout.setAlignment(self._locate, Qt.AlignmentFlag.AlignBottom)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAccessibleName(f"Video of {camera.name}")
        camera.changed.connect(self._refresh)

    @property
    def message(self) -> str:
        """Why there is no picture; empty while there is one."""
        camera = self.camera
        if camera.clip is None:
            following = camera.next_clip
            return "No video" + (
                f" until {time_text(self._session.recording, following.time_at(0))}" if following else " from here on"
            )
        if camera.player.problem:
            return f"{camera.clip.path.name} {camera.player.problem}."
        return "" if camera.frame or camera.player.is_busy else "No picture at this moment"

    @property
    def image(self) -> QImage:
        """The frame as an image, converted when first needed so that frames skipped between repaints cost nothing."""
        if self._image is None:
            frame = self.camera.frame
            self._image = frame.picture.toImage() if frame else QImage()
        return self._image

    @property
    def image_rect(self) -> QRectF:
        """Where the whole frame lies. Zoomed in, that reaches beyond the widget."""
        size = QSizeF(self.image.size()).scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio) * self.zoom

        def edge(room: float, length: float, centre: float) -> float:
            return (room - length) / 2 if length <= room else min(0.0, max(room - length, room / 2 - centre * length))

        left = edge(self.width(), size.width(), self._centre.x())
        return QRectF(QPointF(left, edge(self.height(), size.height(), self._centre.y())), size)

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        if not self.image.isNull():
            around = QRectF(self.rect()).center() if around is None else around
            spot = self._spot_at(around)
            self.zoom = min(max(self.zoom * factor, 1.0), _MOST_ZOOM)
            self._put(spot, around)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(DARK.paper))
            painter.setPen(QColor(DARK.ink))
            painter.setFont(font(12))
            if not self.image.isNull():
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self.image_rect, self.image)
            room = self.rect().adjusted(6, 0, -6, -34 if self._locate.isVisible() else 0)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._breakable_message)
            if caption := self._caption:
                box = painter.fontMetrics().boundingRect(caption).adjusted(-4, 0, 4, 0)
                box.moveTo(0, 0)
                painter.fillRect(box, QColor(DARK.paper))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, caption)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = self._spot_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._put(self._grabbed, event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        self.zoom_by(3.0 if self.zoom == 1 else 0.0, event.position())

    @property
    def _breakable_message(self) -> str:
        return self.message.replace("_", "_\u200b")

    @property
    def _caption(self) -> str:
        span = self.camera.frame_span
        parts = (
            self.camera.name if self.names_camera else "",
            clock_at(self._session.recording, span.start_s, 2) if span else "",
            f"{self.zoom:.1f}×" if span and self.zoom > 1 else "",
        )
        return "  ".join(filter(None, parts))

    def _spot_at(self, point: QPointF) -> QPointF:
        """Where `point` lies in the frame, as shares of its width and height."""
        rect = self.image_rect
        away = point - rect.topLeft()
        return self._centre if rect.isEmpty() else QPointF(away.x() / rect.width(), away.y() / rect.height())

    def _put(self, spot: QPointF, point: QPointF) -> None:
        middle = QRectF(self.rect()).center()
        self._centre = spot + self._spot_at(middle) - self._spot_at(point)
        self.update()

    def _refresh(self) -> None:
        clip = self.camera.clip
        self._image = None
        self._locate.setVisible(clip is not None and bool(self.camera.player.problem))
        self.setToolTip(tooltip_text(f"{clip.path.name}\n{_HINT}" if clip else ""))
        self.update()
