"""Streams frames through FFmpeg into an H.264 file that any player shows in the right colours."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable

NO_ENCODER = (
    "MP4 needs the video extra, and GIF does not. In Trackball's folder, run "
    '`python3 run.py render -o turn.mp4` once, which installs it, or else `pip install ".[video]"`'
)
# Left untagged, a video is decoded with one colour matrix or another according to its size.
_COLOURS = (
    "scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+bicubic,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
)


def write_mp4(path: Path, frames: Iterator[Array], fps: float) -> None:
    """Raises OSError, which the caller ties to a file name, if the encoder is missing or fails."""
    program = _encoder()
    frames = map(_even_sized, frames)
    first = next(frames)
    height, width, _ = first.shape
    command = [
        program, "-loglevel", "error", "-xerror", "-y",
        "-f", "rawvideo", "-pixel_format", "rgb24", "-video_size", f"{width}x{height}",
        "-framerate", f"{fps:f}", "-i", "pipe:0",
        "-vf", _COLOURS, "-c:v", "libx264", "-preset", "veryfast", "-crf", "18",
        # With "file:" in front, no name can be taken for an option or a protocol.
        "-movflags", "+faststart", "-f", "mp4", f"file:{path}",
    ]  # fmt: skip
    with tempfile.TemporaryFile() as log:  # A pipe that nobody reads would fill up and block.
        encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        assert encoder.stdin
        try:
            for frame in chain([first], frames):
                try:
                    encoder.stdin.write(frame.tobytes())
                except OSError:
                    break  # The encoder has ended, and its log says why.
            encoder.communicate()
        finally:
            encoder.kill()
            encoder.wait()
            with suppress(OSError):
                encoder.stdin.close()
        if encoder.returncode:
            log.seek(0)
            said = log.readline(500).decode(errors="replace").rpartition("] ")[2].strip()
            raise OSError(
                f"the encoder failed: {printable(said) or f'status {encoder.returncode}'}"
            )


def _encoder() -> str:
    try:
        import imageio_ffmpeg

        return imageio_ffmpeg.get_ffmpeg_exe()
    except (ImportError, RuntimeError):
        raise OSError(NO_ENCODER) from None


def _even_sized(frame: Array) -> Array:
    """H.264 shares colour among 2×2 pixels, so an odd last row or column is doubled."""
    height, width, _ = frame.shape
    if height % 2 or width % 2:
        return np.pad(frame, ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
    return frame
