"""Lets one formula serve both a single item and an array of items.

For a single item the formula runs on Python floats, which is ten times quicker than NumPy.
"""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from viewer import arrays
from viewer.arrays import Array

_FLOAT_NAMESPACE = SimpleNamespace(
    sin=math.sin,
    cos=math.cos,
    arctan2=math.atan2,
    hypot=math.hypot,
    where=lambda condition, if_true, if_false: if_true if condition else if_false,
    stack=lambda values, axis: np.array(values),
)


def components(array: Array) -> Any:
    """Split an array along its last axis: into floats if it is 1-D, and into arrays otherwise."""
    if array.ndim == 1:
        return array.tolist()
    return [array[..., index] for index in range(array.shape[-1])]


def math_namespace(array: Array) -> Any:
    """Return the functions to use on `components(array)`: NumPy, or its equivalents for floats."""
    return _FLOAT_NAMESPACE if array.ndim == 1 else np


def cross(a: Array, b: Array) -> Array:
    """Return a × b for arrays of shape (..., 3), with less overhead than `np.cross`."""
    product = arrays.cross_components(components(a), components(b))
    return np.array(product) if a.ndim == b.ndim == 1 else np.stack(product, axis=-1)
