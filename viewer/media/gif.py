"""Streams frames into a looping GIF that stores only the pixels that change.

Pillow compresses each patch. Its own animation writer would hold every frame in memory.
"""

import struct
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.media.gif_palette import TRANSPARENT, Palette, pack

_LOOP_FOR_EVER = b"\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"
_KEEP_BENEATH = 1
_LARGEST = 0xFFFF
_SHORTEST_DELAY = 2
"""Hundredths of a second. Browsers stretch anything shorter to a tenth."""

Patch = tuple[Image.Image, tuple[int, int]]
"""Palette pixels, and where their top left corner goes."""


def write_gif(path: Path, frames: Iterator[Array], fps: float) -> None:
    first = next(frames)
    height, width, _ = first.shape
    if max(height, width) > _LARGEST:
        raise UsageError(f"a GIF is at most {_LARGEST} pixels on a side")
    canvas = _Canvas(height, width)
    with path.open("wb") as file:
        file.write(b"GIF89a" + struct.pack("<HHBBB", width, height, 0x70, 0, 0) + _LOOP_FOR_EVER)
        # A patch is written once the next one arrives, since only then is its duration known.
        waiting, since = None, 0
        for index, frame in enumerate(chain([first], frames)):
            now, end = round(100 * index / fps), round(100 * (index + 1) / fps)
            if waiting and now - since < _SHORTEST_DELAY:
                continue
            if patch := canvas.update(frame):
                if waiting:
                    file.writelines(_encode(waiting, now - since))
                waiting, since = patch, now
        assert waiting
        file.writelines(_encode(waiting, max(end - since, _SHORTEST_DELAY)))
        file.write(b";")


def _encode(patch: Patch, delay: int) -> Iterator[bytes]:
    image, corner = patch
    for start in range(0, delay, _LARGEST):
        yield from GifImagePlugin.getdata(
            image,
            corner,
            duration=10 * min(delay - start, _LARGEST),
            transparency=TRANSPARENT,
            disposal=_KEEP_BENEATH,
            include_color_table=True,
        )


class _Canvas:
    """What a player is showing, and the smallest patch that brings it up to date."""

    def __init__(self, height: int, width: int) -> None:
        self._palette: Palette | None = None
        self._shown = np.full((height, width), -1, dtype=np.int32)

    def update(self, frame: Array) -> Patch | None:
        colours = pack(frame)
        # One palette is kept for as long as it serves: a new one makes every shade flicker.
        if self._palette is None or not self._palette.suits(colours):
            self._palette = Palette(colours)
        indices = self._palette.indices(colours)
        shown = pack(self._palette.rgb)[indices]
        changed, self._shown = shown != self._shown, shown
        rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
        if not rows.size:
            return None
        box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        image = Image.fromarray(np.where(changed[box], indices[box], np.uint8(TRANSPARENT)))
        image.putpalette(self._palette.rgb.tobytes())
        return image, (int(columns[0]), int(rows[0]))
