"""Builds quadcopter.glb: `python assets/build_quadcopter.py [OUT]`.

The airplane's axes: +y up, the nose toward +z, the left side toward +x. Drawn in centimetres and
saved in metres. Seen from above, the front left and back right propellers turn clockwise and the
other two counter-clockwise, as on ArduPilot's X frame.
"""

from __future__ import annotations

import numpy as np
from glb_writer import Node, save
from livery import ALLOY, AMBER, BLACK, BLUE, GLASS, GREEN, RED, WHITE
from lofting import (
    MIRROR,
    Array,
    Paint,
    Patch,
    add_mirror_image,
    cubic_spline,
    frame_matrix,
    loft,
    paint_bands,
    transform,
    xyz,
)
from solids import lathe, pad, place, rod, scale, solid_from_rings

MOTOR_OFFSET = 14.5
"""From the middle to each motor, along x and along z."""
PROPELLER_RADIUS = 10.5
PROPELLER_HEIGHT = 4.6
PROPELLER_ANGLE = np.radians(-32)
"""How far a propeller has stopped from lying along x. All four mirror one another, which
keeps the middle of the bounding box between the rotors."""
NOSE, TAIL = 19.5, -12.0
SKID_DEPTH = -8.7


def _hull_surface(angle: Array, around: Array) -> Array:
    """Return points of the hull's left half.

    `angle` is 0 at the nose and π at the tail, and `around` is 0 below and 1 on top.
    """
    along = (1 - np.cos(angle)) / 2
    girth = np.sin(angle) * cubic_spline([0, 0.3, 0.65, 1], [0.5, 0.82, 1.05, 1.45])(along)
    up = -np.cos(np.pi * around)
    x = 5.6 * girth * np.sin(np.pi * around) * (1 + 0.18 * up**2)
    y = 0.7 - 1.5 * (1 - along) ** 2 + 3.9 * girth * up
    return xyz(x, y, NOSE + (TAIL - NOSE) * along)


def hull() -> list[Patch]:
    """Return the hull, with its amber nose and its glass visor."""
    bands = [(BLUE, 4), (AMBER, 1), (WHITE, 5)]
    around, paints = paint_bands([0, 0.42, 0.56, 1], bands)

    def livery(row: int, column: int) -> Paint:
        return AMBER if row < 5 else paints[column]

    def visor(angle: Array, across: Array) -> Array:
        """Return points of a blister whose rim lies just under the hull's surface."""
        out = np.sin(angle) * np.cos(across)
        on_hull = _hull_surface(1.3 - 0.38 * np.cos(angle), 1 - out * (0.27 - 0.03 * np.cos(angle)))
        return on_hull + xyz(0, 1.1 * np.sin(angle) * np.sin(across) - 0.15, 0)

    patches = loft(_hull_surface, np.linspace(0, np.pi, 25), around, livery)
    patches += loft(visor, np.linspace(0, np.pi, 15), np.linspace(0, np.pi / 2, 5), GLASS)
    return add_mirror_image(patches)


def fin() -> list[Patch]:
    """Return the aerial. It is swept like a fin, so the outline shows the top and the back."""
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    # Each is y, z, half the chord and half the thickness.
    sections = [(2, -6, 5, 0.9), (5, -8, 3.2, 0.7), (6.6, -9.3, 2.5, 0.55), (7.4, -9.9, 2.2, 0.5)]
    sections += [(9, -11.1, 1.6, 0.35), (9.4, -11.6, 1.0, 0.15)]
    rings = [
        xyz(thickness * np.sin(angle), y, z + chord * np.cos(angle))
        for y, z, chord, thickness in sections
    ]
    return solid_from_rings(np.array(rings), [AMBER, AMBER, WHITE, AMBER, AMBER, AMBER])


def gimbal() -> list[Patch]:
    """Return the ball camera and the post that hangs it under the nose."""
    ball = [(2.3 * np.sin(a), -2.3 * np.cos(a), WHITE) for a in np.linspace(0.25, 1.9, 5)]
    lens = [(1.85, 1.35, BLACK), (1.9, 2.9, ALLOY), (1.6, 2.9, BLACK), (1.1, 2.3, GLASS)]
    lens += [(0.6, 2.55, GLASS), (0, 2.65, GLASS)]
    camera = place(lathe([*ball, *lens]), (0, -4.7, 10), (0, 0, 1))
    post = place(lathe([(1.0, -3.5, BLACK), (1.3, -1, BLACK)], 10), (0, 0, 9.8))
    return camera + post


def arm(end: int, side_paint: Paint) -> list[Patch]:
    """Return the left arm at the front (`end` is 1) or the back (−1), with its motor."""
    root = xyz(1.5, 0.2, 2.0 * end)
    tip = xyz(MOTOR_OFFSET, 0.8, MOTOR_OFFSET * end)
    length = np.linalg.norm(tip - root)

    def spar(out: Array, around: Array) -> Array:
        taper = 1 + 0.9 * (1 - out) ** 2
        return xyz(out * length, -0.85 * taper * np.cos(around), 1.2 * taper * np.sin(around))

    def livery(row: int, column: int) -> Paint:
        if row == 3:  # The outermost stretch.
            return side_paint
        is_upper = 3 <= column < 9
        return WHITE if is_upper else BLUE

    patches = loft(spar, [0, 0.25, 0.48, 0.7, 1], np.linspace(0, 2 * np.pi, 13), livery)
    pod = [(0.9, -2.1), (1.8, -1.6), (2.3, -0.5), (2.3, 1.15)]
    motor = [(1.75, 1.3, BLACK), (1.75, 1.8, ALLOY), (1.75, 2.8, ALLOY), (1.3, 3.2, ALLOY)]
    nacelle = lathe([*((r, y, side_paint) for r, y in pod), *motor])
    return transform(patches, frame_matrix(root, x=tip - root)) + place(nacelle, tip)


def propeller(paint: Paint) -> list[Patch]:
    """Return a propeller about y, with its blades along x.

    It lifts when it spins clockwise, seen from above.
    """
    width = cubic_spline([0, 0.15, 0.45, 1], [0.5, 0.9, 1.55, 1.15])

    def blade(out: Array, angle: Array) -> Array:
        """Return points of a blade: `out` is 0 to π/2 root to tip, and `angle` goes round it."""
        along = np.sin(out)
        radius = 0.3 + (PROPELLER_RADIUS - 0.3) * along
        pitch = np.arctan(2.4 / (radius + 2))
        taper = np.sqrt(np.maximum(1 - along**6, 0))
        chordwise = width(along) * taper * np.cos(angle) - 0.4 * along**3
        thickness = (0.1 + 0.25 * (1 - along) ** 2) * taper * np.sin(angle)
        cos, sin = np.cos(pitch), np.sin(pitch)
        return xyz(radius, chordwise * sin + thickness * cos, chordwise * cos - thickness * sin)

    out = np.arcsin([0, 0.14, 0.3, 0.48, 0.66, 0.81, 0.92, 0.98, 1])
    patches = loft(blade, out, np.linspace(0, 2 * np.pi, 9), paint)
    hub = [(0.95, -0.7), (1.05, 0.3), (0.7, 1.0), (0, 1.4)]
    spinner = lathe([(r, y, paint) for r, y in hub], 10)
    return patches + transform(patches, frame_matrix((0, 0, 0), x=(-1, 0, 0))) + spinner


def skid() -> list[Patch]:
    """Return the left skid, which curves up at the front like a ski, with its two legs."""
    bend = np.linspace(0, 1, 4)
    tip = xyz(7.5, SKID_DEPTH + 4 * (1 - np.cos(bend)), 8 + 4 * np.sin(bend))
    patches = rod([(7.5, SKID_DEPTH, -9.5), *tip], 0.7, BLUE)
    for z in (4.0, -5.5):
        leg = [(2, -1.5, z), (5.3, -4, z), (6.5, -5.8, z), (7.5, SKID_DEPTH, z)]
        patches += rod(leg, 0.55, BLUE)
    return patches


def left_side(paint: Paint) -> list[Patch]:
    """Return the left arms, propellers and skid.

    In its mirror image the propellers spin the other way, as those on the right must.
    """
    hub = MOTOR_OFFSET, PROPELLER_HEIGHT, MOTOR_OFFSET
    placement = frame_matrix(hub, x=(np.cos(PROPELLER_ANGLE), 0, np.sin(PROPELLER_ANGLE)))
    front = transform(propeller(AMBER), placement)
    back = transform(propeller(ALLOY), np.diag([1.0, 1, -1, 1]) @ placement)
    return arm(1, paint) + arm(-1, paint) + front + back + skid()


def quadcopter() -> Node:
    """Return the whole model, in metres."""
    battery = place(pad(5.4, 3.2, 1.4, BLACK, steps=3), (0, 0.4, TAIL + 1), (0, 0, -1))
    right_side = transform(left_side(GREEN), MIRROR)
    patches = hull() + fin() + gimbal() + battery + left_side(RED) + right_side
    return Node("quadcopter", scale(patches, 0.01))


if __name__ == "__main__":
    save(quadcopter())
