"""Draws the simulated child and records it, with sound, as the demo's video."""

import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QByteArray, QEventLoop, QPointF, QRect, QRectF, Qt, QUrl
from PySide6.QtGui import QColor, QImage, QPainter, QPen
from PySide6.QtMultimedia import (
    QAudioBuffer,
    QAudioBufferInput,
    QAudioFormat,
    QMediaCaptureSession,
    QMediaFormat,
    QMediaRecorder,
    QVideoFrame,
    QVideoFrameInput,
)

from reviewer.clock import clock_text
from reviewer.errors import FileError
from reviewer.files import atomic_path
from reviewer.gui.drawing.shapes import font
from reviewer.progress import Progress
from reviewer.simulation import Simulation
from reviewer.simulation.video import SOUND_HZ, Child, Pose
from reviewer.spans import Span

_FPS = 10
_WIDTH, _HEIGHT = 320, 192
_PATIENCE_S = 30.0
_WALL, _SHIRT, _SKIN, _HAIR, _INK = "#cfdde6", "#00855f", "#e8b98f", "#5a3a22", "#16181d"


def film(simulation: Simulation, span: Span, path: Path, progress: Progress) -> None:
    """Records the whole seconds of `span` as a video file at `path`. Runs on any thread."""
    child = Child(simulation)
    sound_format = QAudioFormat()
    sound_format.setSampleRate(SOUND_HZ)
    sound_format.setChannelCount(1)
    sound_format.setSampleFormat(QAudioFormat.SampleFormat.Int16)

    def pieces() -> Iterator[QVideoFrame | QAudioBuffer]:
        for index in range(round(span.duration_s * _FPS)):
            time_s, start_us = span.start_s + index / _FPS, index * 10**6 // _FPS
            if index % _FPS == 0:
                progress(index / _FPS / span.duration_s)
                samples = child.sound(Span(time_s, time_s + 1))
                yield QAudioBuffer(QByteArray(samples.tobytes()), sound_format, start_us)
            frame = QVideoFrame(_drawn(child.pose(time_s), clock_text(simulation.recording.start, time_s, 1)))
            frame.setStartTime(start_us)
            frame.setEndTime(start_us + 10**6 // _FPS)
            frame.setStreamFrameRate(_FPS)
            yield frame
        # Empty pieces tell the recorder to finish.
        yield QVideoFrame()
        yield QAudioBuffer()

    with atomic_path(path) as draft:
        if problem := _record(pieces(), sound_format, draft):
            raise FileError(path, f"cannot be made: {problem}")


def _record(pieces: Iterator[QVideoFrame | QAudioBuffer], sound_format: QAudioFormat, path: Path) -> str:
    """Encodes the pieces into `path`. Returns what went wrong, or an empty text."""
    loop, capture, recorder = QEventLoop(), QMediaCaptureSession(), QMediaRecorder()
    pictures, sounds = QVideoFrameInput(), QAudioBufferInput(sound_format)
    capture.setRecorder(recorder)
    capture.setVideoFrameInput(pictures)
    capture.setAudioBufferInput(sounds)
    media_format = QMediaFormat(QMediaFormat.FileFormat.MPEG4)
    media_format.setVideoCodec(QMediaFormat.VideoCodec.MPEG4)
    media_format.setAudioCodec(QMediaFormat.AudioCodec.AAC)
    recorder.setMediaFormat(media_format)
    recorder.setVideoFrameRate(_FPS)
    recorder.setEncodingMode(QMediaRecorder.EncodingMode.AverageBitRateEncoding)
    recorder.setVideoBitRate(120_000)
    recorder.setAudioBitRate(16_000)
    recorder.setOutputLocation(QUrl.fromLocalFile(path))
    recorder.setAutoStop(True)
    recorder.record()

    def waiting() -> Iterator[None]:
        deadline = time.monotonic() + _PATIENCE_S
        while recorder.recorderState() != QMediaRecorder.RecorderState.StoppedState and time.monotonic() < deadline:
            yield
            loop.processEvents()
            time.sleep(0.002)

    def send(piece: QVideoFrame | QAudioBuffer) -> bool:
        return pictures.sendVideoFrame(piece) if isinstance(piece, QVideoFrame) else sounds.sendAudioBuffer(piece)

    is_whole = False
    try:
        is_whole = all(any(send(piece) for _ in waiting()) for piece in pieces)
    finally:
        if not is_whole:
            recorder.stop()
        for _ in waiting():
            pass
    is_whole &= recorder.recorderState() == QMediaRecorder.RecorderState.StoppedState
    return recorder.errorString() or ("" if is_whole else "the encoder stopped")


def _drawn(pose: Pose, clock: str) -> QImage:
    image = QImage(_WIDTH, _HEIGHT, QImage.Format.Format_RGB32)
    image.fill(QColor(_WALL))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(_WIDTH / 2, 150)
        _oval(painter, _SHIRT, 0, 42, 72, 46)
        painter.rotate(9 * pose.sway)
        painter.translate(0, -62)
        _draw_face(painter, pose)
        painter.resetTransform()
        band = QRect(0, _HEIGHT - 24, _WIDTH, 24)
        painter.fillRect(band, QColor(_INK))
        painter.setPen(QColor("white"))
        painter.setFont(font(15))
        for text, side in (("SIMULATED", Qt.AlignmentFlag.AlignLeft), (clock, Qt.AlignmentFlag.AlignRight)):
            painter.drawText(band.adjusted(8, 0, -8, 0), side | Qt.AlignmentFlag.AlignVCenter, text)
    return image


def _draw_face(painter: QPainter, pose: Pose) -> None:
    _oval(painter, _HAIR, 0, -10, 58, 58)
    _oval(painter, _SKIN, 0, 6, 51, 55)
    line = QPen(QColor(_INK), 2.5)
    for x in (-21, 21):
        if pose.eyes_open < 0.3:
            painter.setPen(line)
            painter.drawLine(x - 11, -5, x + 11, -5)
        else:
            _oval(painter, "white", x, -6, 13, 12 * pose.eyes_open)
            _oval(painter, _INK, x + 6 * pose.gaze[0], -6 - 7 * pose.gaze[1], 5, min(5, 12 * pose.eyes_open))
    if pose.mouth_open:
        _oval(painter, _HAIR, 0, 35, 11, 2 + 9 * pose.mouth_open)
    else:
        painter.setPen(line)
        painter.drawArc(QRectF(-20, 14, 40, 26), 200 * 16, 140 * 16)


def _oval(painter: QPainter, colour: str, x: float, y: float, half_width: float, half_height: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawEllipse(QPointF(x, y), half_width, half_height)
