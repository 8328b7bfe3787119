"""Writes pictures and videos, whole or not at all. Pixels are uint8, h×w×3 or 4, top row first."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, UsageError
from viewer.files.atomic import atomic_path

VIDEO_SUFFIXES = (".gif", ".mp4")


def write_png(path: Path, pixels: Array) -> None:
    from PIL import Image

    image = Image.fromarray(_checked(pixels))
    with atomic_path(path) as scratch:
        image.save(scratch, "PNG", compress_level=1)


def write_new_png(folder: Path, pixels: Array) -> Path:
    """Save under the first free name of trackball-001.png, trackball-002.png, …"""
    for number in count(1):
        path = folder / f"trackball-{number:03}.png"
        try:
            path.touch(exist_ok=False)  # Claims the name, even against another window.
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise FileError(f"{path}: cannot write: {error.strerror}") from error
    try:
        write_png(path, pixels)
    except BaseException:
        with suppress(OSError):
            path.unlink()
        raise
    return path


def write_video(path: Path, frames: Iterable[Array], fps: float) -> None:
    """Write a .gif or an .mp4, taking one frame at a time. Alpha is left out.

    A missing encoder or a folder that cannot be written fails before the first frame is taken.
    """
    suffix = path.suffix.lower()
    if suffix not in VIDEO_SUFFIXES:
        raise UsageError(f"{path}: a video's name must end in {' or '.join(VIDEO_SUFFIXES)}")
    if not (math.isfinite(fps) and 0.01 <= fps <= 1000):
        raise UsageError(f"the frame rate must be from 0.01 to 1000 a second, not {fps:g}")
    if suffix == ".gif":
        from viewer.media.gif import write_gif as write
    else:
        from viewer.media.mp4 import write_mp4 as write
    with atomic_path(path) as scratch:
        write(scratch, _alike(frames), fps)


def _checked(pixels: Array) -> Array:
    if pixels.dtype != np.uint8 or pixels.shape[2:] not in ((3,), (4,)) or not pixels.size:
        raise UsageError(f"a picture is uint8 of h×w×3 or 4, not {pixels.dtype} {pixels.shape}")
    return pixels


def _alike(frames: Iterable[Array]) -> Iterator[Array]:
    """The frames as RGB: at least one, and all of one size."""
    size = None
    for frame in frames:
        rgb = _checked(frame)[..., :3]
        if rgb.shape != (size := size or rgb.shape):
            raise UsageError("the frames of a video must all have the same size")
        yield rgb
    if size is None:
        raise UsageError("a video needs at least one frame")
