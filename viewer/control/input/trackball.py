"""The virtual trackball: a move of the cursor becomes a small rotation.

              P1                  D = P1 − P0
          ___•___                 axis = P0 × P1
        /   /    \\                angle = k·|D|
    P0 •   /      |               dq = (cos(angle/2), sin(angle/2)·axis/|axis|)
       |\\ O       |
        \\ _______/                orientation ← normalise(dq_world · orientation)

Cursor positions are (u, v): from the centre O of the viewport, in ball radii, with v up.
The arcball is from Shoemake, Graphics Interface 1992.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array, Vector, cross, unit
from viewer.rotation.rotation import Rotation


class Grab(NamedTuple):
    """What holds for the whole of one drag."""

    press: Array
    gain: float
    upright: Array
    """The axis that a turntable yaws about, in view axes."""


def on_sphere(cursor: Array) -> Array:
    """The point of the unit sphere under the cursor; outside it, the nearest point of the rim."""
    u, v = cursor
    return unit([u, v, np.sqrt(max(0.0, 1 - u * u - v * v))])


def turn_between(p0: Array, p1: Array, gain: float) -> Rotation:
    return _about(cross(p0, p1), gain * math.dist(p0, p1))


def turned(orientation: Rotation, dq: Rotation, view_to_world: Rotation) -> Rotation:
    """The orientation after a turn that was found in view axes. `*` renormalises."""
    dq_world = view_to_world * dq * view_to_world.inv()
    return dq_world * orientation


def sphere(grab: Grab, before: Array, after: Array) -> Rotation:
    return turn_between(on_sphere(before), on_sphere(after), grab.gain)


def bell(grab: Grab, before: Array, after: Array) -> Rotation:
    """The sphere runs smoothly into a hyperbolic sheet, so there is no jerk at the rim."""

    def lifted(cursor: Array) -> Array:
        squared = cursor @ cursor
        return unit([*cursor, np.sqrt(1 - squared) if squared < 0.5 else 0.5 / np.sqrt(squared)])

    return turn_between(lifted(before), lifted(after), grab.gain)


def arcball(grab: Grab, before: Array, after: Array) -> Rotation:
    """Twice the arc from the press point, so a closed loop of the cursor undoes itself."""

    def since_press(cursor: Array) -> Rotation:
        p0, p1 = on_sphere(grab.press), on_sphere(cursor)
        axis = cross(p0, p1)
        return _about(axis, 2 * grab.gain * np.arctan2(np.linalg.norm(axis), p0 @ p1))

    return since_press(after) * since_press(before).inv()


def turntable(grab: Grab, before: Array, after: Array) -> Rotation:
    """Yaw on a platter that tips about the screen's horizontal, so the model never rolls."""

    def since_press(cursor: Array) -> Rotation:
        yaw, pitch = grab.gain * (cursor - grab.press)
        return _about(np.array([-1.0, 0, 0]), pitch) * _about(grab.upright, yaw)

    return since_press(after) * since_press(before).inv()


STYLES: dict[str, Callable[[Grab, Array, Array], Rotation]] = {
    "sphere": sphere,
    "bell": bell,
    "arcball": arcball,
    "turntable": turntable,
}
"""Each gives the turn, in view axes, for one move of the cursor."""


def _about(axis: Array | Vector, angle: float | np.floating) -> Rotation:
    if math.hypot(*axis) < 1e-12:  # P1 = ±P0
        return Rotation.identity()
    return Rotation.from_rotvec(angle * unit(axis))
