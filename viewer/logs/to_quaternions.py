"""From rows of numbers to unit quaternions, and which rows are rotations at all."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention

_TOLERANCE = 0.1  # Rounding and drift stay well inside this; a shifted or damaged row seldom does.
_ROWS_AT_ONCE = 32_768


def is_rotation(kind: str, rows: Array) -> Array:
    with np.errstate(all="ignore"):
        if kind == "quaternion":
            return np.abs(_lengths(rows) - 1) < _TOLERANCE
        if kind == "angles":
            return np.abs(rows).max(axis=1) < 1e9
        x, y, z = rows[:, :3], rows[:, 3:6], rows[:, 6:]
        errors = (_lengths(x) - 1, _lengths(y) - 1, np.einsum("ij,ij->i", x, y))
        return np.abs([*errors, _lengths(np.cross(x, y) - z)]).max(axis=0) < _TOLERANCE


def common_scale(rows: Array) -> float:
    """The length of quaternions stored in fixed point, such as 16384; otherwise 1."""
    with np.errstate(all="ignore"):
        lengths = _lengths(rows[:: len(rows) // 1000 + 1])
        lengths = lengths[np.isfinite(lengths) & (lengths > 1e-6)]
    if not len(lengths) or abs((usual := float(np.median(lengths))) - 1) < _TOLERANCE:
        return 1.0
    return usual if np.mean(np.abs(lengths / usual - 1) < 0.02) >= 0.9 else 1.0


def fits_radians(angles: Array) -> bool:
    return bool(len(angles) and 0 < max(angles.max(), -angles.min()) <= 2 * np.pi + 0.01)


def wraps_as_radians(angles: Array) -> bool:
    """Whether one of them leaps a whole 2π, at the end of its range, amid small steps."""
    some = angles[:1_000_000]
    steps = np.abs(np.diff(some, axis=0))
    leaps = (steps > 6) & (steps < 2 * np.pi + 1e-3)
    at_end = (np.abs(np.abs(some[1:]) - np.pi) < 0.3) | (np.abs(some[1:] - np.pi) > np.pi - 0.3)
    return bool(((leaps & at_end).any(axis=0) & ((steps > 1) == leaps).all(axis=0)).any())


def is_noise(angles: Array) -> bool:
    """Whether each is as far from the last as it is from zero."""
    some = angles[:10_000]
    if len(some) < 40:
        return False
    steps, sizes = (np.median(np.abs(each), axis=0) for each in (np.diff(some, axis=0), some))
    return bool((steps > sizes / 2).all())


def to_quaternions(kind: str, rows: Array, angle_unit: str | None, ypr: Convention) -> Array:
    """`rows` must all be rotations."""
    if kind == "quaternion":
        lengths = _lengths(rows)[:, None]
        # Dividing what is already unit would change the last bit of a saved track.
        return rows / np.where(np.abs(lengths - 1) < 1e-14, 1.0, lengths)
    result = np.empty((len(rows), 4))
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[first : first + _ROWS_AT_ONCE]
        result[first : first + len(some)] = (
            quaternion.from_matrix(some.reshape(-1, 3, 3))
            if kind == "matrix"
            else ypr.to_quaternion(some if angle_unit == "rad" else np.radians(some))
        )
    return result


def _lengths(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))
