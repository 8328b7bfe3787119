"""Array types and small vector helpers used everywhere."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Vector = tuple[float, float, float]


def unit(vectors: ArrayLike) -> Array:
    """Return the vectors scaled to length 1 along the last axis. A zero vector stays zero."""
    vectors = np.asarray(vectors, dtype=float)
    if vectors.ndim == 1:
        return vectors / (math.hypot(*vectors.tolist()) or 1.0)
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1.0)


def perpendicular(vectors: ArrayLike) -> Array:
    """Return some unit vector at right angles to each given one, of shape (..., 3)."""
    least_aligned = np.eye(3)[np.argmin(np.abs(vectors), axis=-1)]
    return unit(np.cross(np.asarray(vectors, dtype=float), least_aligned))


def cross_components(a: Sequence[float] | Array, b: Sequence[float] | Array) -> Vector:
    """Return the three components of a × b as a tuple, given the three components of each.

    For one pair of vectors, this takes a fiftieth of the time of `np.cross`.
    """
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
