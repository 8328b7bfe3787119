"""Every representation of one rotation, as plain values for JSON."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.rotation import quaternion
from viewer.rotation.euler import LOCKED, Convention, wrap_angle
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz

_QUATERNION_NOISE = 1e-15
_ANGLE_DECIMALS = 11
"""Fewer than for other numbers, because angles in degrees have larger rounding errors."""


def rotation_summary(rotation: Rotation, frame: Frame, degrees: bool = True) -> dict[str, Any]:
    """Return a rotation's quaternion, angles, matrix and so on, as a dictionary for JSON.

    The rotation must already be expressed in `frame`. The quaternion is given with w ≥ 0.
    """
    q = quaternion.canonical_without_noise(rotation.as_quat("wxyz"), _QUATERNION_NOISE)
    rotation = from_unit_wxyz(q)
    ypr = frame.ypr.from_quaternion(q)
    axis, angle = rotation.as_axis_angle(degrees=degrees)
    return {
        "frame": frame.name,
        "wxyz": json_numbers(q),
        "xyzw": json_numbers(rotation.as_quat("xyzw")),
        "ypr": json_numbers(np.degrees(ypr) if degrees else ypr, _ANGLE_DECIMALS),
        "matrix": json_numbers(rotation.as_matrix()),
        "axis": json_numbers(axis),
        "angle": json_numbers(angle, _ANGLE_DECIMALS),
        "rotvec": json_numbers(rotation.as_rotvec(degrees=degrees), _ANGLE_DECIMALS),
        "gimbal_lock": bool(frame.ypr.freedom(ypr) < LOCKED),
    }


def euler_solutions(rotation: Rotation, convention: Convention, degrees: bool) -> Any:
    """Return both sets of Euler angles that give the rotation, as two lists, the usual first."""
    usual = convention.from_quaternion(rotation.as_quat("wxyz"))
    first, middle, last = usual
    other_middle = -middle if convention.is_proper else np.pi - middle
    other = wrap_angle(np.array([first + np.pi, other_middle, last + np.pi]))
    both = np.array([usual, other])
    return json_numbers(np.degrees(both) if degrees else both, _ANGLE_DECIMALS)


def json_numbers(numbers: ArrayLike, decimals: int = 14) -> Any:
    """Return a float or nested lists of floats, rounded to remove 29.999999999999996 and −0."""
    return (np.round(np.asarray(numbers, dtype=float), decimals) + 0.0).tolist()
