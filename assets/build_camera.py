"""Builds camera.glb: `python assets/build_camera.py [OUT]`.

The airplane's axes: +y up, the lens toward +z, and so the grip, under the right hand, toward −x.
Drawn in centimetres and saved in metres.
"""

from __future__ import annotations

import numpy as np
from glb_writer import Node, save
from livery import ALLOY, AMBER, BLACK, BLUE, GLASS, GREEN, RED, WHITE
from lofting import Paint, Patch, frame_matrix, transform, xyz
from solids import (
    FACETED,
    Profile,
    extrude,
    lathe,
    pad,
    place,
    relief,
    rounded_rectangle,
    scale,
    solid_from_rings,
)

WIDTH, DEPTH = 13.0, 4.2
BOTTOM, TOP = -3.9, 3.5
LENS_X = 0.7
FORWARD = (0, 0, 1)


def _shell_profile(top: float, middle_paint: Paint) -> Profile:
    """Return the striped profile of the body or the grip, from the bottom up to `top`."""
    foot = [(0.5, BOTTOM, BLUE), (0.15, BOTTOM + 0.15, BLUE), (0, BOTTOM + 0.5, BLUE)]
    waist = [(0, BOTTOM + 1.2, middle_paint), (0, 1.5, AMBER), (0, 2.2, WHITE)]
    return [*foot, *waist, (0, top - 0.5, WHITE), (0.15, top - 0.15, WHITE), (0.5, top, WHITE)]


def body() -> list[Patch]:
    """Return the body, with its grip, its side doors, the tripod socket and the battery door."""
    patches = extrude(rounded_rectangle(WIDTH, DEPTH, 1.2, steps=5), _shell_profile(TOP, WHITE))
    grip_outline = rounded_rectangle(3.1, 4.4, (1.5, 1.5, 0.6, 0.6), steps=5)
    grip = extrude(grip_outline, _shell_profile(TOP - 0.4, BLACK))
    patches += place(grip, (1.7 - WIDTH / 2, 0.01, 2.5))
    for side, paint in ((1, RED), (-1, GREEN)):
        patches += place(pad(3.4, 1.8, 0.3, paint), (side * WIDTH / 2, -0.6, 0), (side, 0, 0))
    socket = lathe(
        [(0.9, -0.1, ALLOY), (0.75, 0.15, ALLOY), (0.5, 0.15, BLACK), (0.3, 0.03, BLACK)], 20
    )
    patches += place(socket, (LENS_X, BOTTOM, 0), (0, -1, 0))
    patches += place(pad(2.2, 2.8, 0.08, WHITE), (-4.7, BOTTOM, 0.2), (0, -1, 0))
    return patches


def lens() -> list[Patch]:
    """Return the lens on the body's front: its mount, focus ring, hood and glass."""
    mount = [(3.2, -0.2, ALLOY), (3.2, 0.5, ALLOY), (2.9, 0.5, WHITE), (2.9, 4.7, AMBER)]
    hood = [(3.05, 4.7, AMBER), (3.7, 7.0, AMBER), (3.4, 7.0, BLACK), (2.85, 6.0, ALLOY)]
    glass = [(2.6, GLASS), (2.0, GLASS), (1.4, BLUE), (1.25, GLASS), (0.6, GLASS), (0, GLASS)]
    dome = [(r, 6.7 - 0.7 * (r / 2.6) ** 2, paint) for r, paint in glass]
    patches = lathe([*mount, *hood, *dome], 40) + focus_ring()
    return place(patches, (LENS_X, -0.1, DEPTH / 2), FORWARD)


def focus_ring() -> list[Patch]:
    """Return the ribbed ring, about the y axis."""
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ribbed = 3.1 + 0.07 * (-1) ** np.arange(len(angle))
    steps = [(2.8, 1.7), (ribbed, 1.8), (ribbed, 3.4), (2.8, 3.5)]
    rings = [xyz(r * np.cos(angle), y, r * np.sin(angle)) for r, y in steps]
    return solid_from_rings(np.array(rings), [BLACK] * len(rings), crease=FACETED)


def viewfinder() -> list[Patch]:
    """Return the hump on top of the body, with its flash shoe and its eyepiece."""
    levels = [(5.4, 4.6, TOP - 0.6, 0.2), (3.6, 3.7, TOP + 1.9, -0.2), (3.0, 3.1, TOP + 2.2, -0.25)]
    rings = [
        rounded_rectangle(width, depth, 0.6, 3) + xyz(LENS_X, y, z) for width, depth, y, z in levels
    ]
    patches = solid_from_rings(np.array(rings), [WHITE] * 3)
    patches += place(pad(1.7, 1.9, 0.2, AMBER), (LENS_X, TOP + 2.2, -0.3))
    cup = [(0.3, -0.5, BLACK), (0, 0.9, BLACK), (0.3, 1.0, BLACK), (0.45, 0.8, GLASS)]
    eyepiece = extrude(rounded_rectangle(3.2, 2.1, 0.8), cup)
    return patches + place(eyepiece, (LENS_X, TOP + 0.7, -DEPTH / 2), (0, 0, -1))


def controls() -> list[Patch]:
    """Return the shutter button, the two dials on top and the two buttons on the back."""

    def dial(radius: float, height: float, paint: Paint) -> list[Patch]:
        """Return a short, bevelled cylinder that stands on the plane y = 0."""
        edge = [(radius, -0.2, paint), (radius, height - 0.12, paint)]
        return lathe([*edge, (radius - 0.12, height, paint)], 20)

    patches = place(dial(0.8, 0.55, AMBER), (-4.9, TOP - 0.4, 3.2))
    patches += place(dial(1.2, 0.8, ALLOY), (-4.2, TOP, -0.3))
    patches += place(dial(1.0, 0.7, ALLOY), (4.8, TOP, -0.3))
    for y, radius in ((-1.4, 0.95), (0.5, 0.45)):
        patches += place(dial(radius, 0.3, BLACK), (-4.3, y, -DEPTH / 2), (0, 0, -1))
    return patches


def screen() -> list[Patch]:
    """Return the screen on the back, which shows mountains under a sun.

    It is modelled face up, with its top toward +z, and then moved into place.
    """
    bezel = [(0, -0.2, BLACK), (0, 0.05, BLACK), (0.3, 0.3, GLASS)]
    picture = relief([(3.4, -1.9), (1.0, 1.3), (-1.4, -1.9)], (0.7, 0.15, -1.0), WHITE)
    picture += relief([(0.2, -1.9), (-1.6, 0.1), (-3.4, -1.9)], (-1.8, 0.14, -1.3), BLUE)
    picture += place(lathe([(0.6, 0, AMBER), (0.5, 0.08, AMBER)], 20), (-2.3, 0, 1.1))
    patches = extrude(rounded_rectangle(8.0, 5.0, 0.5), bezel) + place(picture, (0, 0.3, 0))
    return transform(patches, frame_matrix((1.2, -0.5, -DEPTH / 2), y=(0, 0, -1)))


def camera() -> Node:
    """Return the whole model, in metres."""
    return Node("camera", scale(body() + lens() + viewfinder() + controls() + screen(), 0.01))


if __name__ == "__main__":
    save(camera())
