"""What the readers of point clouds share."""

import numpy as np

from viewer.arrays import Array
from viewer.models.colors import rgba8

_DARKEST = 90  # Of 255, so that the weakest returns still show against the backdrop.


def shaded(intensity: Array) -> Array | None:
    """Greys for a scanner's intensities, whatever their scale; nothing if they are all alike."""
    some = intensity[:: 1 + len(intensity) // 100_000]
    if not len(some := some[np.isfinite(some)]):
        return None
    low, high = np.quantile(some.astype(float), [0.02, 0.98])
    if not low < high:
        return None
    share = np.nan_to_num((intensity.astype(np.float32) - low) / (high - low)).clip(0, 1)
    grey = (_DARKEST + (255 - _DARKEST) * share).astype(np.uint8)
    return rgba8(np.broadcast_to(grey[:, None], (len(grey), 3)))


def painted(channels: Array | None, intensity: Array | None) -> Array | None:
    """The points' own colours, unless they were all left black, and otherwise their intensity."""
    if channels is not None and channels.any():
        return rgba8(channels)
    return None if intensity is None else shaded(intensity)
