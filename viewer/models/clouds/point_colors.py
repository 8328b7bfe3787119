"""Chooses the colours of a point cloud: its own, or else greys from the scanner's intensities."""

import numpy as np

from viewer.arrays import Array
from viewer.models.colors import to_rgba8

_DARKEST_GREY = 90
"""Out of 255, so that the weakest returns still show against the background."""
_INTENSITY_QUANTILES = (0.02, 0.98)
"""The intensities that become the darkest grey and white. Outliers then do not cost contrast."""
_MAX_SAMPLE_SIZE = 100_000
"""The quantiles are estimated from at most this many points."""


def point_colors(rgb: Array | None, intensity: Array | None) -> Array | None:
    """Return (n, 4) uint8 colours from (n, 3) `rgb`, or else from (n,) `intensity`, or None.

    `rgb` is ignored if it is all zero, which scanners write when they record no colour.
    """
    if rgb is not None and rgb.any():
        return to_rgba8(rgb)
    if intensity is not None:
        return _intensity_to_greys(intensity)
    return None


def _intensity_to_greys(intensity: Array) -> Array | None:
    """Return (n, 4) uint8 greys for intensities on any scale, or None if they do not vary."""
    sample = intensity[:: 1 + len(intensity) // _MAX_SAMPLE_SIZE]
    sample = sample[np.isfinite(sample)]
    if not len(sample):
        return None
    low, high = np.quantile(sample.astype(float), _INTENSITY_QUANTILES)
    if not low < high:
        return None
    brightness = np.nan_to_num((intensity.astype(np.float32) - low) / (high - low)).clip(0, 1)
    greys = (_DARKEST_GREY + (255 - _DARKEST_GREY) * brightness).astype(np.uint8)
    return to_rgba8(np.broadcast_to(greys[:, None], (len(greys), 3)))
