"""The six axes by name, such as "-z", and how near to one of them some vectors lie."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation import quaternion

AXES = {
    f"{sign}{name}": value * np.eye(3)[index]
    for index, name in enumerate("xyz")
    for sign, value in (("+", 1), ("-", -1))
}


@dataclass(frozen=True)
class Finding:
    axis: str
    degrees: float
    """How far from that axis the numbers usually lie."""


def nearest(vectors: Array, toward: Array, share: float = 0.5) -> Finding:
    axis = max(AXES, key=lambda name: AXES[name] @ toward)
    return Finding(axis, float(np.quantile(degrees_from(vectors, AXES[axis]), share)))


def degrees_from(vectors: Array, axis: Array) -> Array:
    return np.degrees(np.arccos(np.clip(unit(vectors) @ axis, -1, 1)))


def turned(wxyz: Array, vectors: Array) -> Array:
    return (quaternion.to_matrix(wxyz) @ vectors[..., None])[..., 0]
