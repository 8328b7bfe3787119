"""Builds axes.glb: `python assets/build_axes.py [OUT]`.

Arrows along the file's +x, +y and +z, all within 1 of the origin. A flat letter vanishes edge on
and reads backward from behind, so each arrow points at a block with its letter on every face.
One, two and three collars tell the arrows apart where they are small or all of one colour.
"""

from __future__ import annotations

import numpy as np
from glb_writer import Node, save
from livery import BLACK, WHITE
from lofting import Paint, Patch, frame_matrix, transform, xyz
from solids import ball, extrude, lathe, place, rounded_rectangle

PAINTS = {"x": Paint("x", "#ff7a70"), "y": Paint("y", "#7fdb7a"), "z": Paint("z", "#6ca8ff")}
LETTER_STROKES = {
    "x": [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]],
    "y": [[(-1, 1), (0, 0)], [(1, 1), (0, 0)], [(0, 0), (0, -1)]],
    "z": [[(-1, 1), (1, 1)], [(1, 1), (-1, -1)], [(-1, -1), (1, -1)], [(-0.6, 0), (0.6, 0)]],
}
"""Each letter's line segments. The bar keeps a Z from reading as a rotated N or a mirrored S."""
BLOCK_FACES = [
    *((outward, (0, 1, 0)) for outward in [(1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, 0, -1)]),
    *((outward, (0, 0, 1)) for outward in [(0, 1, 0), (0, -1, 0)]),
]
"""For each face of a block, its outward normal and the direction of its letter's top."""
STROKE_WIDTH = 0.034
SHAFT_RADIUS = 0.034
BLOCK_HALF_SIDE = 0.115


def arrow(paint: Paint, collars: int) -> list[Patch]:
    """Return an arrow from the origin along y, with this many collars on its shaft."""
    profile = [(SHAFT_RADIUS, 0.0)]
    for y in 0.39 - 0.095 * np.arange(collars)[::-1]:
        profile += [
            (SHAFT_RADIUS, y - 0.03),
            (0.06, y - 0.014),
            (0.06, y + 0.014),
            (SHAFT_RADIUS, y + 0.03),
        ]
    profile += [(SHAFT_RADIUS, 0.49), (0.1, 0.49), (0.004, 0.745)]
    return lathe([(r, y, paint) for r, y in profile], 20)


def letter(name: str) -> list[Patch]:
    """Return a raised letter on a block's top face, reading upright toward −z."""
    patches = []
    arc = np.linspace(0, np.pi, 5)
    for start, end in np.array(LETTER_STROKES[name]) * (
        0.44 * BLOCK_HALF_SIDE,
        -0.53 * BLOCK_HALF_SIDE,
    ):
        x, z = (start + end) / 2
        along_x, along_z = end - start
        half_length = np.hypot(along_x, along_z) / 2
        end_cap = xyz(
            half_length + STROKE_WIDTH / 2 * np.sin(arc), 0, STROKE_WIDTH / 2 * np.cos(arc)
        )
        outline = np.vstack([end_cap, -end_cap])
        stroke = extrude(outline, [(0, -0.001, BLACK), (0.4 * STROKE_WIDTH, 0.01, BLACK)])
        patches += transform(stroke, frame_matrix((x, BLOCK_HALF_SIDE, z), x=(along_x, 0, along_z)))
    return patches


def block(name: str) -> list[Patch]:
    """Return a rounded cube about the origin, with an axis's letter on every face."""
    corner_radius = 0.033
    bend = np.linspace(0, np.pi / 2, 4)
    insets = corner_radius * 0.85 * (1 - np.cos(bend))
    heights = BLOCK_HALF_SIDE - corner_radius * (1 - np.sin(bend))
    top = list(zip(insets, heights, strict=True))
    bottom = [(inset, -y) for inset, y in reversed(top)]
    profile = bottom + top
    outline = rounded_rectangle(2 * BLOCK_HALF_SIDE, 2 * BLOCK_HALF_SIDE, corner_radius, steps=3)
    patches = extrude(outline, [(inset, y, PAINTS[name]) for inset, y in profile])
    lettering = letter(name)
    for outward, up in BLOCK_FACES:
        patches += transform(lettering, frame_matrix((0, 0, 0), x=np.cross(up, outward), y=outward))
    return patches


def axes() -> Node:
    """Return the whole model."""
    patches = ball(0.085, WHITE, 20)
    for index, (name, direction) in enumerate(zip("xyz", np.eye(3), strict=True)):
        patches += place(arrow(PAINTS[name], collars=index + 1), (0, 0, 0), direction)
        patches += place(block(name), 0.868 * direction)
    return Node("axes", patches)


if __name__ == "__main__":
    save(axes())
