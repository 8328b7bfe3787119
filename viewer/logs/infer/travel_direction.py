"""Finds a body's top and nose from how it is held and how it travels.

Attitudes are (n, 4) wxyz from body to world, and positions are (n, 3) in any unit. Each function
that returns an axis returns None unless the answer is clear.
"""

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer.axes import (
    AXES,
    AxisFit,
    degrees_from,
    degrees_off_plane,
    fit_axis,
    to_body,
)
from viewer.rotation import quaternion

CLEAR_TURN_DEGREES = 60
"""A body that turns this far about an axis has shown that the axis is not still by chance."""

_MOSTLY = 0.9  # The share of the samples that must keep within a limit on the attitude.
_MAX_TILT_DEGREES, _MAX_MEAN_TILT_DEGREES = 50, 40  # Beyond about 45°, another axis is nearer.

# A hand-held camera, by the components of the world's up in its own axes.
_CAMERA_MAX_MEAN_X = 0.25  # It is rolled by under 15° on average,
_CAMERA_MIN_MEAN_Y = 0.45  # pitched by under 63°,
_CAMERA_MAX_MEAN_LOOK_UP = 0.4  # though by under 24° upward,
_CAMERA_MIN_Y = 0.2  # and seldom by more than 78°.
_CAMERA_MAX_ROLL_DEGREES = 30

_LEGS = 200  # A path is cut into this many legs of equal length, so that noise counts for little.
_MIN_LEGS = 12
_MOST_LEGS = 0.85  # The share of the legs that must follow an axis.
_MAX_SIDESLIP_DEGREES = 20
_MIN_BEND_DEGREES = 40
_MOST_LEVEL_LEGS, _MAX_SLOPE_DEGREES = 0.8, 15  # Steeper than nearly any road.
_MAX_VEHICLE_TILT_DEGREES = 25


def upright_axis(wxyz: Array, up: Array) -> AxisFit | None:
    """Return the body axis that is nearer the world's `up` than any other, nearly all the time."""
    up_in_body = to_body(wxyz, up)
    top = fit_axis(up_in_body, _MOSTLY)
    mean_tilt = degrees_from(up_in_body.mean(axis=0), AXES[top.axis])
    if top.degrees < _MAX_TILT_DEGREES and mean_tilt < _MAX_MEAN_TILT_DEGREES:
        return top
    return None


def camera_top(wxyz: Array, up: Array) -> AxisFit | None:
    """Return +y or −y, and the roll, for a body that keeps x level and looks ahead or down."""
    up_in_body = to_body(wxyz, up)
    x, y, z = up_in_body.mean(axis=0)
    sign = 1 if y > 0 else -1
    look_up = -sign * z  # With y up a camera looks along −z, and with y down along +z.
    if abs(x) >= _CAMERA_MAX_MEAN_X or abs(y) <= _CAMERA_MIN_MEAN_Y:
        return None
    if look_up >= _CAMERA_MAX_MEAN_LOOK_UP:
        return None
    if np.quantile(sign * up_in_body[:, 1], 1 - _MOSTLY) < _CAMERA_MIN_Y:
        return None
    roll = float(np.quantile(degrees_off_plane(up_in_body, AXES["+x"]), _MOSTLY))
    if roll >= _CAMERA_MAX_ROLL_DEGREES:
        return None
    return AxisFit("+y" if y > 0 else "-y", roll)


def turn_range(wxyz: Array, axis: Array) -> float:
    """Return the degrees through which the body turns about a world axis, between its extremes."""
    from_start = quaternion.multiply(wxyz, quaternion.conjugate(wxyz[0]))
    angles = np.unwrap(2 * np.arctan2(from_start[:, 1:] @ axis, from_start[:, 0]))
    return float(np.degrees(np.ptp(angles)))


def leading_axis(wxyz: Array, positions: Array) -> AxisFit | None:
    """Return the body axis along which nearly all of the path is travelled."""
    attitudes, directions = _legs(wxyz, positions)
    if len(directions) < _MIN_LEGS:
        return None
    leading = fit_axis(to_body(attitudes, directions), _MOST_LEGS)
    return leading if leading.degrees < _MAX_SIDESLIP_DEGREES else None


def nose_axis(wxyz: Array, positions: Array, up: Array) -> AxisFit | None:
    """Return the body axis that leads through bends to both sides.

    A straight run proves nothing, and nor does a circle: a multicopter flies both sideways.
    """
    leading = leading_axis(wxyz, positions)
    if leading is None:
        return None
    _, directions = _legs(wxyz, positions)
    level = unit(directions - np.outer(directions @ up, up))
    bends = np.degrees(np.arcsin(np.clip(np.cross(level[:-1], level[1:]) @ up, -1, 1)))
    course = np.cumsum(bends)
    left = np.max(course - np.minimum.accumulate(course))
    right = np.max(np.maximum.accumulate(course) - course)
    return leading if min(left, right) > _MIN_BEND_DEGREES else None


def rotation_shares(wxyz: Array) -> Array:
    """Return the shares of the rotation away from the identity that are about x, y and z."""
    squares = (wxyz[:, 1:] ** 2).sum(axis=0)
    return squares / squares.sum() if squares.any() else squares


def drives_about(wxyz: Array, positions: Array, axis: str) -> bool:
    """Return whether the body turns about an axis that it shares with the world, and goes across.

    That is how a ground vehicle moves about the vertical.
    """
    _, directions = _legs(wxyz, positions)
    top = upright_axis(wxyz, AXES[axis])
    if len(directions) < _MIN_LEGS or top is None or top.axis != axis:
        return False
    slope = np.quantile(degrees_off_plane(directions, AXES[axis]), _MOST_LEVEL_LEGS)
    return bool(
        slope < _MAX_SLOPE_DEGREES
        and top.degrees < _MAX_VEHICLE_TILT_DEGREES
        and turn_range(wxyz, AXES[axis]) > CLEAR_TURN_DEGREES
    )


def _legs(wxyz: Array, positions: Array) -> tuple[Array, Array]:
    """Return the attitude at the middle of each leg of the path, and the leg's unit direction."""
    known = np.isfinite(positions).all(axis=1)
    wxyz, positions = wxyz[known], positions[known]
    if len(positions) < 2:
        return wxyz[:0], positions[:0]
    steps = np.linalg.norm(np.diff(positions, axis=0), axis=1)
    distance = np.concatenate([[0], np.cumsum(steps)])
    ends = np.unique(np.searchsorted(distance, np.linspace(0, distance[-1], _LEGS)))
    middles = np.searchsorted(distance, (distance[ends[:-1]] + distance[ends[1:]]) / 2)
    return wxyz[middles], unit(np.diff(positions[ends], axis=0))
