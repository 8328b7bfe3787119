"""Pictures to textures. One that is missing or damaged is a warning, and the model still shows."""

from __future__ import annotations

import io
from collections.abc import Callable, Hashable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.context import ReadContext, check_limit, quoted
from viewer.models.linked_files import Unavailable, read_companion
from viewer.scene.model import Texture

if TYPE_CHECKING:
    from PIL.Image import Image

# Pillow's own `open` would try formats that run other programs, and print a warning about sizes
# that scans really have. TGA has no signature, so it goes last.
KINDS = ("Png", "Jpeg", "WebP", "Bmp", "Gif", "Tiff", "Dds", "Tga")
Repeat = tuple[bool, bool]


class TextureLoader:
    """One model's textures, each decoded once."""

    def __init__(self, reading: ReadContext) -> None:
        self.folders: list[Path] = []
        """Where to look before the model's own folder."""
        self._reading = reading
        self._pixels: dict[Hashable, Array | None] = {}
        self._textures: dict[Hashable, Texture] = {}

    def from_file(self, name: str, repeat: Repeat = (True, True)) -> Texture | None:
        return self.load(name, lambda: read_companion(self._reading, name, self.folders)[1], repeat)

    def load(
        self,
        name: Hashable,
        fetch: Callable[[], bytes],
        repeat: Repeat,
        mirror: Repeat = (False, False),
        smooth: bool = True,
    ) -> Texture | None:
        if name not in self._pixels:
            try:
                self._pixels[name] = _decode(self._reading, fetch())
            except Unavailable as cause:
                self._reading.warn(f"texture {quoted(name)} {cause}")
                self._pixels[name] = None
        if (pixels := self._pixels[name]) is None:
            return None
        texture = Texture(pixels, repeat, mirror, smooth)
        return self._textures.setdefault((name, repeat, mirror, smooth), texture)


def _decode(reading: ReadContext, data: bytes) -> Array:
    for kind in KINDS:
        with suppress(Exception):  # Pillow's errors for a wrong or damaged picture are of any type.
            plugin = import_module(f"PIL.{kind}ImagePlugin")
            image = getattr(plugin, f"{kind}ImageFile")(io.BytesIO(data))
            break
    else:
        raise Unavailable("is not a picture of a kind that can be read")
    return image_pixels(reading, image)


def image_pixels(reading: ReadContext, image: Image) -> Array:
    check_limit(limits.TEXTURE_SIDE, max(image.size))
    reading.spend(limits.UNPACKED, 4 * image.width * image.height)
    try:
        if image.mode.startswith("I;16"):  # Converting would clip, not scale.
            from PIL.Image import fromarray

            image = fromarray((np.asarray(image) >> 8).astype(np.uint8))
        return np.asarray(image.convert("RGBA"))
    except Exception as error:
        raise Unavailable("is damaged") from error


def with_opacity(reading: ReadContext, texture: Texture, mask: Texture) -> Texture:
    """The texture with its alpha taken from another's alpha, or else from its brightness."""
    from PIL.Image import fromarray

    reading.spend(limits.UNPACKED, texture.pixels.nbytes)
    channel = mask.pixels[..., 3 if mask.pixels[..., 3].min() < 255 else 1]
    pixels = texture.pixels.copy()
    pixels[..., 3] = fromarray(channel).resize((pixels.shape[1], pixels.shape[0]))
    return Texture(pixels, texture.repeat)
