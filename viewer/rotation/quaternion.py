"""Quaternion arithmetic on plain arrays of shape (..., 4): wxyz order, Hamilton product.

Most functions have a fast path in Python floats for a single quaternion.
"""

import math
from typing import cast

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation.scalars import components

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])
_CONJUGATE_SIGNS = np.array([1.0, -1.0, -1.0, -1.0])


def multiply(a: Array, b: Array) -> Array:
    """Return the product a·b, which as a rotation applies `b` first. The shapes broadcast."""
    aw, ax, ay, az = components(a)
    bw, bx, by, bz = components(b)
    product = (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )
    return np.array(product) if a.ndim == b.ndim == 1 else np.stack(product, axis=-1)


def conjugate(q: Array) -> Array:
    """Return q with x, y and z negated, which is the inverse of a unit quaternion."""
    return q * _CONJUGATE_SIGNS


def normalise(q: Array) -> Array:
    """Return q scaled to length 1. It must not be zero."""
    if q.ndim == 1:
        return q / math.hypot(*q.tolist())
    return q / np.sqrt(np.einsum("...i,...i", q, q)[..., None])


def canonical(q: Array) -> Array:
    """Return whichever of q and −q has a positive first non-zero component."""
    # Adding 0.0, or subtracting from it, leaves no negative zeros.
    if q.ndim == 1 and q[0]:
        return q + 0.0 if q[0] > 0 else 0.0 - q
    first_nonzero = np.take_along_axis(q, np.argmax(q != 0, axis=-1)[..., None], axis=-1)
    return np.where(first_nonzero < 0, -q, q) + 0.0


def canonical_without_noise(q: Array, noise: float) -> Array:
    """Return `canonical(q)` after setting the components smaller than `noise` to zero.

    At 180°, rounding noise in w would otherwise choose the sign of everything else.
    """
    return canonical(np.where(np.abs(q) < noise, 0.0, q))


def exp(rotvec: Array) -> Array:
    """Return the quaternion that rotates by |rotvec| radians about `rotvec`, of shape (..., 3)."""
    if rotvec.ndim == 1:
        x, y, z = rotvec.tolist()
        length = math.hypot(x, y, z)
        if 0 < length < math.inf:
            cosine, sine = math.cos(length / 2), math.sin(length / 2)
            return np.array([cosine, x / length * sine, y / length * sine, z / length * sine])
    radians = np.linalg.norm(rotvec, axis=-1, keepdims=True)
    sine_over_angle = 0.5 * np.sinc(radians / (2 * np.pi))
    return np.concatenate([np.cos(radians / 2), sine_over_angle * rotvec], axis=-1)


def log(q: Array) -> Array:
    """Return the rotation vector of q, of shape (..., 3), with a length of 0 to π radians."""
    return axis(q) * angle(q)[..., None]


def rotvec_between(start: Array, end: Array) -> Array:
    """Return the shortest rotation from `start` to `end`, as a rotation vector in body axes."""
    return log(multiply(conjugate(start), end))


def axis(q: Array) -> Array:
    """Return the unit axis about which q rotates by `angle(q)`, or zero for the identity."""
    vector_part = canonical(q)[..., 1:]
    if q.ndim == 1:
        return vector_part / (math.hypot(*vector_part.tolist()) or 1.0)
    return unit(vector_part)


def angle(q: Array) -> Array:
    """Return the rotation angle, 0 to π radians. Unlike arccos(w), this is precise near 0."""
    if q.ndim == 1:
        w, x, y, z = q.tolist()
        return cast(Array, np.float64(2 * math.atan2(math.hypot(x, y, z), abs(w))))
    return 2 * np.arctan2(np.linalg.norm(q[..., 1:], axis=-1), np.abs(q[..., 0]))


def to_matrix(q: Array) -> Array:
    """Return the rotation matrix of a unit quaternion: shape (..., 3, 3), for column vectors."""
    w, x, y, z = components(q)
    entries = np.array([
        1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y),
        2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x),
        2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y),
    ])  # fmt: skip
    if q.ndim == 1:
        return entries.reshape(3, 3)
    return np.moveaxis(entries, 0, -1).reshape(*q.shape[:-1], 3, 3)


def outer_product(matrix: Array) -> Array:
    """Return 4·q·qᵀ, of shape (4, 4, ...), where q is the quaternion of a rotation matrix."""
    rows = matrix.tolist() if matrix.ndim == 2 else np.moveaxis(matrix, (-2, -1), (0, 1))
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rows
    return np.array([
        [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
        [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
        [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
        [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
    ])  # fmt: skip


def from_matrix(matrix: Array) -> Array:
    """Return the unit quaternion of a rotation matrix of shape (..., 3, 3), with no checks.

    Each row of the outer product is a multiple of q. Using the largest is stable even at 180°.
    """
    outer = np.moveaxis(outer_product(matrix), (0, 1), (-2, -1))
    largest = np.argmax(np.diagonal(outer, axis1=-2, axis2=-1), axis=-1)
    return normalise(np.take_along_axis(outer, largest[..., None, None], axis=-2)[..., 0, :])
