"""Converts stored rows of numbers to unit quaternions, and tells which rows are rotations."""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention
from viewer.tracks.conventions import AttitudeKind, Conventions

FULL_TURN = 2 * np.pi + 0.01
"""The largest angle in radians, allowing for rounding."""

_TOLERANCE = 0.1
"""Rounding and drift keep a rotation's lengths this near to 1. A damaged row seldom is."""
_SCALE_TOLERANCE = 0.02
_MAX_ANGLE = 1e9
_ROWS_AT_ONCE = 32_768


def blocks(count: int) -> Iterator[slice]:
    """Yield slices that cover so many rows, each small enough for the processor's cache."""
    for first in range(0, count, _ROWS_AT_ONCE):
        yield slice(first, min(first + _ROWS_AT_ONCE, count))


def is_rotation(kind: AttitudeKind, rows: Array) -> Array:
    """Return a mask of the rows that are near a rotation. A matrix is nine numbers by rows."""
    with np.errstate(all="ignore"):
        if kind is AttitudeKind.QUATERNION:
            return np.abs(_lengths(rows) - 1) < _TOLERANCE
        if kind is AttitudeKind.ANGLES:
            return np.abs(rows).max(axis=1) < _MAX_ANGLE
        x, y, z = rows[:, :3], rows[:, 3:6], rows[:, 6:]
        errors = [
            _lengths(x) - 1,
            _lengths(y) - 1,
            np.einsum("ij,ij->i", x, y),
            _lengths(np.cross(x, y) - z),
        ]
        return np.abs(errors).max(axis=0) < _TOLERANCE


def common_scale(rows: Array) -> float:
    """Return the length of quaternions that are stored in fixed point, such as 16384; or else 1."""
    with np.errstate(all="ignore"):
        lengths = _lengths(rows[:: len(rows) // 1000 + 1])
        lengths = lengths[np.isfinite(lengths) & (lengths > 1e-6)]
    if not len(lengths):
        return 1.0
    usual = float(np.median(lengths))
    is_common = np.mean(np.abs(lengths / usual - 1) < _SCALE_TOLERANCE) >= 0.9
    return usual if is_common and abs(usual - 1) >= _TOLERANCE else 1.0


def fits_radians(angles: Array) -> bool:
    """Return whether some angles are within a full turn in radians, and not all zero."""
    return bool(len(angles) and 0 < max(angles.max(), -angles.min()) <= FULL_TURN)


def to_quaternions(
    kind: AttitudeKind, rows: Array, angle_unit: str | None, euler: Convention | None
) -> Array:
    """Return (n, 4) wxyz for rotations given as w x y z, yaw pitch roll, or a matrix by rows."""
    if kind is AttitudeKind.QUATERNION:
        lengths = _lengths(rows)[:, None]
        # Dividing what is already unit would change the last bit of a saved track.
        return rows / np.where(np.abs(lengths - 1) < 1e-14, 1.0, lengths)
    if kind is AttitudeKind.MATRIX:
        return quaternion.from_matrix(rows.reshape(-1, 3, 3))
    assert euler is not None
    return euler.to_quaternion(rows if angle_unit == "rad" else np.radians(rows))


def body_to_world(stored: Array, conventions: Conventions, quaternion_length: float = 1.0) -> Array:
    """Return (n, 4) wxyz from body to world for stored rows, which must all be rotations."""
    assert conventions.order is not None
    order, angles = conventions.order.value, conventions.angles
    rows = np.take(stored, order.parts, axis=1)
    if angles:
        rows = rows * np.multiply(angles.signs, angles.scale)
        wxyz = to_quaternions(order.kind, rows, angles.unit.value, angles.euler.value)
    else:
        wxyz = to_quaternions(order.kind, rows / quaternion_length, None, None)
    return quaternion.conjugate(wxyz) if conventions.inverted.value else wxyz


def _lengths(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))
