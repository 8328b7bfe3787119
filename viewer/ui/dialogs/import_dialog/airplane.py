"""An airplane of a hundred faces, few enough to draw without OpenGL. Its nose is at z = −1."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array

_WHITE = (0.95, 0.96, 0.98)
_BELLY = (0.50, 0.56, 0.68)
_NOSE = (1.0, 0.52, 0.14)
_FIN = (0.28, 0.60, 1.0)
_GLASS = (0.12, 0.26, 0.46)
_PORT = (0.92, 0.24, 0.22)
_STARBOARD = (0.16, 0.72, 0.38)

RADIUS = 1.12
"""No corner is farther from its centre."""

_SIDES = 8
# The fuselage's cross-sections: z, radius, and the height of the centre.
_SECTIONS = (
    (-1.0, 0.015, -0.03), (-0.84, 0.10, -0.025), (-0.66, 0.135, -0.015), (-0.44, 0.165, 0.015),
    (-0.28, 0.165, 0.015), (0.18, 0.14, 0.01), (0.56, 0.085, 0.035), (0.92, 0.03, 0.06),
)  # fmt: skip
_NOSE_SEGMENTS = 2
_COCKPIT_SEGMENT = 2
# Stations from root to tip: x, y, and the z of the leading and the trailing edge.
_WING = (
    (0.15, -0.04, -0.30, 0.20), (0.48, -0.015, -0.21, 0.20), (0.82, 0.01, -0.12, 0.20),
    (1.0, 0.025, -0.04, 0.19),
)  # fmt: skip
_TAILPLANE = ((0.05, 0.06, 0.60, 0.90), (0.42, 0.07, 0.80, 0.95))
_TAIL_FIN = ((0.0, 0.10, 0.48, 0.90), (0.0, 0.52, 0.82, 0.98))
SILHOUETTE = (
    ((-0.02, -1.0), (0.02, -1.0), (0.15, -0.6), (0.14, 0.18), (0.03, 0.92), (-0.03, 0.92),
     (-0.14, 0.18), (-0.15, -0.6)),
    ((0.0, -0.34), (1.0, -0.04), (1.0, 0.19), (-1.0, 0.19), (-1.0, -0.04)),
    ((0.0, 0.58), (0.42, 0.80), (0.42, 0.95), (-0.42, 0.95), (-0.42, 0.80)),
)  # fmt: skip
"""Convex outlines in x and z that make up its shadow."""


class Faces(NamedTuple):
    """Quadrilaterals, each seen only from the side that its normal points to."""

    corners: Array
    """(n, 4, 3)."""
    normals: Array
    colors: Array


@cache
def airplane() -> Faces:
    """Return its faces: white above, grey below, with an orange nose and a blue fin."""
    faces = _fuselage()
    up, right = np.array([0.0, 1.0, 0.0]), np.array([1.0, 0.0, 0.0])
    for side, light in ((-1, _PORT), (1, _STARBOARD)):
        for index, quad in enumerate(_panels(_WING, side)):
            is_tip = index == len(_WING) - 2
            faces.append((quad, up, light if is_tip else _WHITE))
            faces.append((quad, -up, light if is_tip else _BELLY))
        for quad in _panels(_TAILPLANE, side):
            faces += [(quad, up, _WHITE), (quad, -up, _BELLY)]
        faces += [(quad, side * right, _FIN) for quad in _panels(_TAIL_FIN, side)]
    corners, outwards, colors = (np.array(each) for each in zip(*faces, strict=True))
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    is_reversed = (normals * outwards).sum(axis=1) < 0
    corners[is_reversed] = corners[is_reversed, ::-1]
    normals[is_reversed] *= -1
    return Faces(corners, normals, colors)


def _fuselage() -> list[tuple[Array, Array, tuple[float, ...]]]:
    """Return each face's corners, a direction that points out of it, and its colour."""
    angles = (np.arange(_SIDES + 1) + 0.5) * 2 * np.pi / _SIDES
    circle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    rings = [circle * radius + (0, height, z) for z, radius, height in _SECTIONS]
    faces: list[tuple[Array, Array, tuple[float, ...]]] = []
    for segment, (front, back) in enumerate(pairwise(rings)):
        for side in range(_SIDES):
            outward = (circle[side] + circle[side + 1]) / 2
            color = _BELLY if outward[1] < -0.1 else _WHITE
            if segment < _NOSE_SEGMENTS:
                color = _NOSE
            elif segment == _COCKPIT_SEGMENT and outward[1] > 0.1:
                color = _GLASS
            quad = np.array([front[side], front[side + 1], back[side + 1], back[side]])
            faces.append((quad, outward, color))
    return faces


def _panels(stations: tuple[tuple[float, ...], ...], side: int) -> list[Array]:
    """Return the quadrilaterals between a surface's stations, on the left (−1) or right (1)."""
    edges = [[(side * x, y, lead), (side * x, y, trail)] for x, y, lead, trail in stations]
    return [np.array([*inner, *outer[::-1]]) for inner, outer in pairwise(edges)]
