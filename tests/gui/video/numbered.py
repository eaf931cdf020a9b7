"""Encoded videos whose frames carry their own number, as a row of black and white bars."""

import av
import numpy as np

FPS = 25
_BARS, _BAR_PIXELS, _HEIGHT = 16, 8, 96
_SOUND_HZ = 16000


def write_numbered(path, seconds, first=0, codec="libx264", sound=None):
    """A key frame every two seconds, so that most seeks must decode their way to the frame."""
    with av.open(str(path), "w", format="mpegts" if path.suffix == ".m2t" else None) as container:
        video = container.add_stream(codec, rate=FPS, width=_BARS * _BAR_PIXELS, height=_HEIGHT, pix_fmt="yuv420p")
        video.gop_size = 2 * FPS
        video.options = {"preset": "veryfast", "sc_threshold": "0"} if codec == "libx264" else {}
        audio = sound and container.add_stream(sound, rate=_SOUND_HZ, layout="mono")
        for index in range(round(seconds * FPS)):
            bars = ((first + index) >> np.arange(_BARS) & 1).astype(np.uint8) * 255
            frame = av.VideoFrame.from_ndarray(np.tile(bars.repeat(_BAR_PIXELS), (_HEIGHT, 1)), format="gray")
            frame.pts = index
            container.mux(video.encode(frame))
            if audio:
                silence = av.AudioFrame.from_ndarray(np.zeros((1, _SOUND_HZ // FPS), np.int16), layout="mono")
                silence.sample_rate, silence.pts = _SOUND_HZ, index * _SOUND_HZ // FPS
                container.mux(audio.encode(silence))
        for stream in container.streams:
            container.mux(stream.encode())
    return path


def number_in(image):
    """Of an image that the frame fills from side to side."""
    greys = [image.pixelColor(int((bar + 0.5) * image.width() / _BARS), image.height() // 2) for bar in range(_BARS)]
    return sum(1 << bar for bar, grey in enumerate(greys) if grey.green() > 127)
