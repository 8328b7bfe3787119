"""The six signed axes by name, such as "-z", and how closely some vectors follow one of them."""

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
class AxisFit:
    """An axis that some vectors follow."""

    axis: str
    """A key of `AXES`."""
    degrees: float
    """The angle within which most of the vectors lie."""

    @property
    def letter(self) -> str:
        """The axis without its sign."""
        return self.axis[1]


def fit_axis(vectors: Array, quantile: float = 0.5) -> AxisFit:
    """Return the axis nearest the mean of (n, 3) vectors, and a quantile of their angles to it."""
    axis = axis_name(vectors.mean(axis=0))
    return AxisFit(axis, float(np.quantile(degrees_from(vectors, AXES[axis]), quantile)))


def axis_name(vector: Array) -> str:
    """Return the name of the axis that is nearest a vector."""
    return max(AXES, key=lambda name: AXES[name] @ vector)


def degrees_from(vectors: Array, axis: Array) -> Array:
    """Return the angle between each vector and a unit vector."""
    return np.degrees(np.arccos(np.clip(unit(vectors) @ axis, -1, 1)))


def degrees_off_plane(vectors: Array, normal: Array) -> Array:
    """Return the angle between each vector and the plane with this unit normal."""
    return np.abs(90 - degrees_from(vectors, normal))


def to_world(body_to_world: Array, vectors: Array) -> Array:
    """Return vectors in the body's axes, rotated by (n, 4) wxyz quaternions into the world's."""
    return (quaternion.to_matrix(body_to_world) @ vectors[..., None])[..., 0]


def to_body(body_to_world: Array, vectors: Array) -> Array:
    """Return vectors in the world's axes as the body sees them."""
    return to_world(quaternion.conjugate(body_to_world), vectors)
