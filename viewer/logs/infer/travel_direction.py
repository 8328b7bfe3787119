"""What a body's way of going shows of its axes. Each answer is None unless it is clear."""

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer.axes import AXES, Finding, degrees_from, nearest, turned
from viewer.rotation import quaternion


def body_up(wxyz: Array, up: Array) -> Finding | None:
    """The body axis that is nearer the vertical than any other, nearly all the time."""
    seen = turned(quaternion.conjugate(wxyz), up)
    found = nearest(seen, seen.mean(axis=0), 0.9)
    return (
        found if found.degrees < 50 and degrees_from(seen.mean(0), AXES[found.axis]) < 40 else None
    )


def camera_up(wxyz: Array, up: Array) -> Finding | None:
    """+y or −y, for a body held as a camera is: x level, and looking ahead or down but not up."""
    seen = turned(quaternion.conjugate(wxyz), up)
    x, y, z = seen.mean(axis=0)
    sign = 1 if y > 0 else -1  # With y up it looks along −z, and with y down along +z.
    held = abs(x) < 0.25 and abs(y) > 0.45 and sign * z > -0.4
    if not held or np.quantile(sign * seen[:, 1], 0.1) < 0.2:
        return None
    roll = np.quantile(np.abs(90 - degrees_from(seen, AXES["+x"])), 0.9)
    return Finding("+y" if y > 0 else "-y", float(roll)) if roll < 30 else None


def swing(wxyz: Array, axis: Array) -> float:
    """Through how many degrees, from one extreme to the other, the body turns about an axis."""
    since = quaternion.multiply(wxyz, quaternion.conjugate(wxyz[0]))
    return float(np.degrees(np.ptp(np.unwrap(2 * np.arctan2(since[:, 1:] @ axis, since[:, 0])))))


def leading(wxyz: Array, places: Array) -> Finding | None:
    """The body axis along which nearly all of the way is travelled."""
    attitudes, legs = _legs(wxyz, places)
    if len(legs) < 12:
        return None
    seen = turned(quaternion.conjugate(attitudes), legs)
    found = nearest(seen, seen.mean(axis=0), 0.85)
    return found if found.degrees < 20 else None


def nose(wxyz: Array, places: Array, up: Array) -> Finding | None:
    """The body axis that leads through bends to both sides.

    A straight run proves nothing, and nor does a circle: a multicopter flies both sideways.
    """
    if not (found := leading(wxyz, places)):
        return None
    _, legs = _legs(wxyz, places)
    level = unit(legs - np.outer(legs @ up, up))
    bends = np.degrees(np.arcsin(np.clip(np.cross(level[:-1], level[1:]) @ up, -1, 1)))
    course = np.cumsum(bends)
    left = np.max(course - np.minimum.accumulate(course))
    right = np.max(np.maximum.accumulate(course) - course)
    return found if min(left, right) > 40 else None


def turning_shares(wxyz: Array) -> Array:
    """How much of the turning away from the identity is about each of x, y and z."""
    squares = (wxyz[:, 1:] ** 2).sum(axis=0)
    return squares / max(squares.sum(), 1e-12)


def ground(wxyz: Array, places: Array) -> Finding | None:
    """The world axis, of either sign, about which the body turns and across which it travels."""
    _, legs = _legs(wxyz, places)
    for name in ("+x", "+y", "+z") if len(legs) >= 12 else ():
        climb = float(np.quantile(np.abs(90 - degrees_from(legs, AXES[name])), 0.8))
        upright = body_up(wxyz, AXES[name])
        if climb < 15 and upright and upright.degrees < 25 and swing(wxyz, AXES[name]) > 60:
            return Finding(name, climb)
    return None


def _legs(wxyz: Array, places: Array, count: int = 200) -> tuple[Array, Array]:
    """The way in short legs, each with the attitude at its middle. Standing still makes none."""
    known = np.isfinite(places).all(axis=1)
    wxyz, places = wxyz[known], places[known]
    if len(places) < 2:
        return wxyz[:0], places[:0]
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1))])
    ends = np.unique(np.searchsorted(along, np.linspace(0, along[-1], count)))
    middles = np.searchsorted(along, (along[ends[:-1]] + along[ends[1:]]) / 2)
    return wxyz[middles], unit(np.diff(places[ends], axis=0))
