"""Chooses a GIF's 255 colours for rendered scenes, with no dithering to crawl or to store."""

import numpy as np
from PIL import Image

from viewer.arrays import Array

TRANSPARENT = 0
"""The index that no colour gets."""

_COLOURS, _MOST_EXACT = 255, 96
_WIDE_AREA = 0.002
"""A colour that covers this share of the picture is kept exactly, so backgrounds do not band."""
_PLAINLY_WRONG = 24
"""A distance in RGB at which a pixel has another colour, not just another shade."""


def pack(rgb: Array) -> Array:
    """Each colour as one integer, 0xRRGGBB."""
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def _unpack(colours: Array) -> Array:
    return np.stack([colours >> 16, colours >> 8, colours], axis=-1).astype(np.uint8)


class Palette:
    """Colours fitted to one picture, whose pixels are given packed."""

    def __init__(self, picture: Array) -> None:
        colours, counts = np.unique(picture, return_counts=True)
        chosen = _unpack(colours) if len(colours) <= _COLOURS else _choose(colours, counts)
        self.rgb = np.zeros((256, 3), dtype=np.uint8)
        self.rgb[1:] = np.resize(chosen, (_COLOURS, 3))
        # Filled in as colours are met. Pillow's own look-up drops each channel's low two bits.
        self._index = np.zeros(1 << 24, dtype=np.uint8)
        self._distance = np.zeros(1 << 24, dtype=np.uint8)
        self._fit = self._misfit(picture)

    def indices(self, picture: Array) -> Array:
        """The index of the nearest colour to each pixel."""
        found = self._index[picture]
        if found.all():
            return found
        new = np.unique(picture[found == TRANSPARENT])
        nearest, distance = _nearest(_unpack(new), self.rgb[1:])
        self._index[new], self._distance[new] = nearest + 1, np.minimum(distance.round(), 255)
        return self._index[picture]

    def suits(self, picture: Array) -> bool:
        """Whether it fits this picture nearly as well as the one it was made for."""
        (error, worst), (first_error, first_worst) = self._misfit(picture), self._fit
        shades_hold = error <= 1.5 * first_error + 0.02 * picture.size
        return shades_hold and worst <= first_worst + _PLAINLY_WRONG

    def _misfit(self, picture: Array) -> tuple[int, int]:
        """The summed distance of the pixels from their colours, and the greatest."""
        self.indices(picture)
        distance = self._distance[picture]
        return int(distance.sum()), int(distance.max())


def _choose(colours: Array, counts: Array) -> Array:
    widest = np.argsort(-counts, kind="stable")[:_MOST_EXACT]
    exact = widest[counts[widest] >= _WIDE_AREA * counts.sum()]
    step = 1 + len(colours) // 30_000
    rest = _unpack(np.delete(colours, exact)[::step])
    # The root lets a small red light or a thin label compete with a large grey wing.
    weights = np.sqrt(np.delete(counts, exact)[::step])
    wanted = _COLOURS - len(exact)
    seeds = Image.fromarray(rest[None]).quantize(wanted, Image.Quantize.MAXCOVERAGE).getpalette()
    centres = np.vstack([_unpack(colours[exact]), np.reshape(seeds or [], (-1, 3))[:wanted]])
    centres = centres.astype(float)
    for _ in range(6):  # Lloyd's k-means, with the exact colours held still.
        nearest, _ = _nearest(rest, centres)
        total = np.bincount(nearest, weights, len(centres))
        moves = (total > 0) & (np.arange(len(centres)) >= len(exact))
        for channel in range(3):
            sums = np.bincount(nearest, weights * rest[:, channel], len(centres))
            centres[moves, channel] = sums[moves] / total[moves]
    return centres.round().astype(np.uint8)


def _nearest(rgb: Array, centres: Array) -> tuple[Array, Array]:
    """For each colour, the index of the nearest centre and the distance to it."""
    points, centres = rgb.astype(np.float32), centres.astype(np.float32)
    half_squares = (centres * centres).sum(axis=1) / 2
    parts = np.array_split(points, 1 + len(points) // 4096)
    nearest = np.concatenate([(half_squares - part @ centres.T).argmin(axis=1) for part in parts])
    return nearest, np.linalg.norm(points - centres[nearest], axis=1)
