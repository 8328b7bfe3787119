"""Colour quantisation for GIF: chooses 255 colours that suit a rendered scene.

There is no dithering, because its noise crawls from frame to frame and compresses badly.
A colour "code" is one integer, 0xRRGGBB. Errors are Euclidean distances in 8-bit RGB.
"""

import numpy as np
from PIL import Image

from viewer.arrays import Array

TRANSPARENT_INDEX = 0
"""The palette index that is reserved for transparency. No colour is given it."""

_PALETTE_COLORS = 255
_MIN_EXACT_COVERAGE = 0.002
"""A colour that covers this fraction of the picture is kept exactly, so backgrounds do not band."""
_MAX_EXACT_COLORS = 96
_MAX_CLUSTERED_COLORS = 30_000
"""A picture's other colours are subsampled to this many, to bound the time that k-means takes."""
_KMEANS_ITERATIONS = 6
_COLORS_PER_CHUNK = 4096
"""Colours compared with the palette at once, which keeps the distance matrix small."""

# A palette still fits while its total error is within this ratio of the original, plus a margin.
_MAX_ERROR_RATIO = 1.5
_ERROR_MARGIN_PER_PIXEL = 0.02
_WRONG_COLOR_ERROR = 24
"""The error at which a pixel looks like a different colour, not just a different shade."""


def rgb_to_codes(rgb: Array) -> Array:
    """Return uint8 colours of shape (..., 3) as int32 codes of shape (...)."""
    return rgb[..., 0].astype(np.int32) << 16 | rgb[..., 1].astype(np.int32) << 8 | rgb[..., 2]


def _codes_to_rgb(codes: Array) -> Array:
    return np.stack([codes >> 16, codes >> 8, codes], axis=-1).astype(np.uint8)


class GifPalette:
    """A palette fitted to one picture. Every `picture` is an array of colour codes."""

    def __init__(self, picture: Array) -> None:
        codes, pixel_counts = np.unique(picture, return_counts=True)
        if len(codes) <= _PALETTE_COLORS:
            colors = _codes_to_rgb(codes)
        else:
            colors = _quantize(codes, pixel_counts)
        self.rgb = np.zeros((1 + _PALETTE_COLORS, 3), dtype=np.uint8)
        """The colour of each index, including the transparent one."""
        self.rgb[1:] = np.resize(colors, (_PALETTE_COLORS, 3))
        # Look-up tables over all 24-bit colours, filled in as colours are met. Pillow's own
        # look-up is not used, because it drops the low two bits of each channel.
        self._index_by_code = np.zeros(1 << 24, dtype=np.uint8)
        self._error_by_code = np.zeros(1 << 24, dtype=np.uint8)
        self._original_errors = self._total_and_max_error(picture)

    def nearest_indices(self, picture: Array) -> Array:
        """Return the uint8 index of the palette's nearest colour to each pixel."""
        indices = self._index_by_code[picture]
        if indices.all():
            return indices
        new_codes = np.unique(picture[indices == TRANSPARENT_INDEX])
        nearest, distances = _nearest_centers(_codes_to_rgb(new_codes), self.rgb[1:])
        self._index_by_code[new_codes] = nearest + 1
        self._error_by_code[new_codes] = np.minimum(distances.round(), 255)
        return self._index_by_code[picture]

    def fits(self, picture: Array) -> bool:
        """Return True if the palette suits `picture` nearly as well as the one it was made for."""
        total_error, max_error = self._total_and_max_error(picture)
        original_total, original_max = self._original_errors
        allowed_total = _MAX_ERROR_RATIO * original_total + _ERROR_MARGIN_PER_PIXEL * picture.size
        return total_error <= allowed_total and max_error <= original_max + _WRONG_COLOR_ERROR

    def _total_and_max_error(self, picture: Array) -> tuple[int, int]:
        """Return the sum and the maximum of the pixels' distances from their palette colours."""
        self.nearest_indices(picture)  # Fills in the look-up tables.
        errors = self._error_by_code[picture]
        return int(errors.sum()), int(errors.max())


def _quantize(codes: Array, pixel_counts: Array) -> Array:
    """Return up to 255 uint8 RGB colours that represent a picture's distinct colours.

    The most common colours are kept exactly. The others are clustered by k-means (Lloyd's
    algorithm), starting from Pillow's palette, with the exact colours as fixed centres.
    """
    most_common = np.argsort(-pixel_counts, kind="stable")[:_MAX_EXACT_COLORS]
    exact = most_common[pixel_counts[most_common] >= _MIN_EXACT_COVERAGE * pixel_counts.sum()]
    step = 1 + len(codes) // _MAX_CLUSTERED_COLORS
    other_rgb = _codes_to_rgb(np.delete(codes, exact)[::step])
    # The square root lets a small red light or a thin label compete with a large grey wing.
    weights = np.sqrt(np.delete(pixel_counts, exact)[::step])

    free_count = _PALETTE_COLORS - len(exact)
    seed_image = Image.fromarray(other_rgb[None]).quantize(free_count, Image.Quantize.MAXCOVERAGE)
    seeds = np.reshape(seed_image.getpalette() or [], (-1, 3))[:free_count]
    centers = np.vstack([_codes_to_rgb(codes[exact]), seeds]).astype(float)
    is_free = np.arange(len(centers)) >= len(exact)
    for _ in range(_KMEANS_ITERATIONS):
        nearest, _ = _nearest_centers(other_rgb, centers)
        cluster_weights = np.bincount(nearest, weights, len(centers))
        movable = is_free & (cluster_weights > 0)
        for channel in range(3):
            sums = np.bincount(nearest, weights * other_rgb[:, channel], len(centers))
            centers[movable, channel] = sums[movable] / cluster_weights[movable]
    return centers.round().astype(np.uint8)


def _nearest_centers(rgb: Array, centers: Array) -> tuple[Array, Array]:
    """Return the index of the nearest centre to each of (n, 3) colours, and the distance to it."""
    points = rgb.astype(np.float32)
    centers = centers.astype(np.float32)
    # For a fixed p, |p - c|² is least where |c|²/2 - p·c is, which takes one matrix product.
    half_squares = (centers * centers).sum(axis=1) / 2
    chunks = np.array_split(points, 1 + len(points) // _COLORS_PER_CHUNK)
    nearest = np.concatenate(
        [(half_squares - chunk @ centers.T).argmin(axis=1) for chunk in chunks]
    )
    return nearest, np.linalg.norm(points - centers[nearest], axis=1)
