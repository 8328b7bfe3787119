"""Builds phone.glb: `python assets/build_phone.py [OUT]`.

It lies flat in the airplane's axes: the screen toward +y, the top edge toward +z, and so the left
edge toward +x. Drawn in centimetres and saved in metres.
"""

from __future__ import annotations

from glb_writer import Node, save
from livery import ALLOY, AMBER, BLACK, BLUE, GLASS, GREEN, RED, WHITE
from lofting import Patch
from solids import extrude, lathe, pad, place, relief, rounded_rectangle, scale

WIDTH, LENGTH = 7.6, 15.0
SCREEN_Y, BACK_Y = 0.55, -0.55
CORNER_RADII = (1.9, 1.9, 0.8, 0.8)
"""Rounder at the top, so that the outline alone shows which end is which."""
DOWN = (0, -1, 0)


def case() -> list[Patch]:
    """Return the case, whose top face is the screen's glass."""
    back = [(0.45, BACK_Y, BLUE), (0.14, BACK_Y + 0.12, BLUE), (0, BACK_Y + 0.35, AMBER)]
    rim = [(0, SCREEN_Y - 0.35, WHITE), (0.07, SCREEN_Y - 0.1, WHITE), (0.25, SCREEN_Y, WHITE)]
    outline = rounded_rectangle(WIDTH, LENGTH, CORNER_RADII, steps=8)
    return extrude(outline, [*back, *rim, (0.45, SCREEN_Y, GLASS)])


def screen_contents() -> list[Patch]:
    """Return an arrow to the top edge, over a row of icons, and the status bar.

    They are in relief, so that they show even when the model is drawn in one colour.
    """
    patches = relief([(0, -0.9), (2.4, -2.2), (0, 4.9), (-2.4, -2.2)], (0, 0.2, 0.3), AMBER)
    for x in (-2.1, 0, 2.1):
        patches += place(pad(1.45, 1.45, 0.1, BLUE), (x, 0, -4.9))
    patches += place(pad(2.6, 0.24, 0.05, WHITE), (0, 0, -6.4))
    return place(patches + status_bar(), (0, SCREEN_Y, 0))


def status_bar() -> list[Patch]:
    """Return the signal bars, the front camera and a battery icon, on the plane y = 0."""
    patches = []
    for bar, bar_height in enumerate((0.25, 0.42, 0.6)):
        patches += place(
            pad(0.2, bar_height, 0.04, WHITE, steps=1), (2.3 - 0.32 * bar, 0, 5.9 + bar_height / 2)
        )
    front_camera = lathe([(0.34, -0.04, ALLOY), (0.34, 0.04, ALLOY), (0.22, 0.04, BLACK)])
    patches += place(front_camera, (0, 0, 6.3))
    return patches + place(pad(0.9, 0.45, 0.04, WHITE, steps=2), (-1.95, 0, 6.15))


def cameras() -> list[Patch]:
    """Return the bump on the back, with its two lenses and its flash."""
    bump = [(0, -0.1, WHITE), (0.3, 0.45, WHITE), (0.42, 0.57, WHITE), (0.55, 0.6, WHITE)]
    patches = extrude(rounded_rectangle(6.4, 3.3, 1.55, steps=6), bump)
    ring = [(0.95, 0.5, ALLOY), (0.9, 0.9, ALLOY), (0.78, 0.92, BLACK), (0.5, 0.7, GLASS)]
    lens = lathe([*ring, (0.3, 0.82, GLASS), (0, 0.87, GLASS)], 24)
    patches += place(lens, (-1.6, 0, 0)) + place(lens, (0.5, 0, 0))
    patches += place(lathe([(0.35, 0.5, AMBER), (0.35, 0.68, AMBER)], 12), (2.0, 0, 0))
    return place(patches, (0, BACK_Y, 5.1), DOWN)


def buttons_and_ports() -> list[Patch]:
    """Return the buttons on the sides, and the socket and speaker holes in the bottom edge."""
    patches = []
    for side, z, length, paint in ((1, 4.0, 1.8, RED), (1, 1.9, 1.8, RED), (-1, 3.2, 3.0, GREEN)):
        patches += place(pad(0.62, length, 0.3, paint), (side * WIDTH / 2, 0, z), (side, 0, 0))
    socket = 0.0, 1.3
    speaker_holes = [(side * x, 0.26) for side in (1, -1) for x in (1.5, 2.0, 2.5)]
    for x, width in (socket, *speaker_holes):
        patches += place(pad(width, 0.38, 0.07, BLACK, steps=2), (x, 0, -LENGTH / 2), (0, 0, -1))
    return patches


def phone() -> Node:
    """Return the whole model, in metres."""
    return Node("phone", scale(case() + screen_contents() + cameras() + buttons_and_ports(), 0.01))


if __name__ == "__main__":
    save(phone())
