"""What bodies usually do, as evidence where there is no sensor: they stay upright, and turn.

Each answer is None unless it is clear. A few rows may be keys that were typed, and show nothing.
"""

from collections.abc import Mapping

import numpy as np

from viewer.arrays import Array
from viewer.logs.infer import travel_direction
from viewer.logs.infer.axes import AXES, Finding
from viewer.logs.notes import Evidence, Note, note
from viewer.tracks.conventions import AttitudeLayout

ENOUGH = 40


def likeliest_order(
    orders: Mapping[AttitudeLayout, Array], places: Array | None
) -> tuple[AttitudeLayout, Note] | None:
    """Of some readings of four numbers, the one that looks like a body's, and why."""
    if len(next(iter(orders.values()))) < ENOUGH:
        return None
    upright = {name: top for name, wxyz in orders.items() if (top := standing(wxyz, places))}
    for name, wxyz in orders.items():
        if abs(wxyz[0, 0]) > 0.9999 and (name in upright or not upright):
            return name, note(Evidence.STARTS_AT_IDENTITY, layout=name)
    if len(upright) != 1 or any(abs(wxyz[0, 0]) > 0.9999 for wxyz in orders.values()):
        return None
    name, top = upright.popitem()
    return name, note(
        Evidence.AXIS_STAYS_VERTICAL, layout=name, axis=top.axis[1], degrees=top.degrees
    )


def standing(wxyz: Array, places: Array | None) -> Finding | None:
    """+z or +y, if the body's stays along the world's. y is the rarer, and needs more to show."""
    for axis in "+z", "+y":
        top = travel_direction.body_up(wxyz, AXES[axis])
        upright = top is not None and top.axis == axis and top.degrees < 30
        if upright and (
            axis == "+z" or travel_direction.swing(wxyz, AXES[axis]) > 60 or is_level(places)
        ):
            return top
    return None


def is_level(places: Array | None) -> bool:
    """Whether the path keeps its y, as it would a height."""
    if places is None or places.shape[1] < 3:
        return False
    places = places[np.isfinite(places).all(axis=1)]
    extent = np.ptp(places, axis=0) if len(places) else np.zeros(3)
    return bool(extent[1] < 0.2 * extent.max())


def heading_among(angles: Array, must_wrap: bool) -> int | None:
    """0 or 2: of three angles in radians, the one that roams while the others stay near level.

    That it wraps round shows besides that they are angles at all.
    """
    sizes = np.abs((angles + np.pi) % (2 * np.pi) - np.pi)
    level, roams = np.quantile(sizes, 0.9, axis=0) < 0.9, np.quantile(sizes, 0.8, axis=0) > 1.1
    for heading in (0, 2) if len(angles) >= ENOUGH and level[1] else ():
        steps = np.abs(np.diff(angles[:, heading]))
        wraps = (np.abs(steps - 2 * np.pi) < 0.3).any() and np.median(steps) < 0.2
        if roams[heading] and level[2 - heading] and (wraps or not must_wrap):
            return heading
    return None


def heads_in_radians(headings: Array, places: Array) -> bool:
    """Whether the path bends far, and the heading with it if that is in radians."""
    known = np.isfinite(places[:, :2]).all(axis=1)
    headings, places = headings[known], places[known, :2]
    if len(places) < ENOUGH:
        return False
    stride = len(places) // 200 + 1
    legs = np.diff(places[::stride], axis=0) @ (1, 1j)
    moving = np.abs(legs) > np.median(np.abs(legs)) / 2
    if moving.sum() < 12:
        return False
    course, turn = legs[moving] / np.abs(legs[moving]), np.exp(1j * headings[::stride][:-1][moving])
    scattered = 1 - abs(course.mean())
    left = 1 - max(abs((course / turn).mean()), abs((course * turn).mean()))
    return bool(scattered > 0.05 and left < scattered / 4)
