"""Builds the airplane's hull, canopy and air intakes, in metres and with the nose toward +z."""

from __future__ import annotations

import numpy as np
from livery import AMBER, BLACK, BLUE, GLASS, WHITE
from lofting import (
    Array,
    Patch,
    add_mirror_image,
    cubic_spline,
    flat_polygon,
    loft,
    paint_bands,
    xyz,
)

NOSE, TAIL = 2.86, -3.46
"""The z of the hull's two ends."""
TAIL_CAP = 0.26
"""The length over which the tail is rounded off."""
SPINNER_RADIUS = 0.19

SECTIONS = np.array(
    [
        # z, top, bottom, half width, squareness (2 is an ellipse)
        (NOSE, 0.195, -0.195, 0.195, 2.0),
        (2.76, 0.225, -0.25, 0.325, 2.2),
        (2.45, 0.28, -0.38, 0.43, 2.45),
        (1.90, 0.34, -0.51, 0.495, 2.55),
        (1.10, 0.37, -0.60, 0.53, 2.6),
        (0.20, 0.39, -0.59, 0.51, 2.55),
        (-0.80, 0.39, -0.46, 0.38, 2.35),
        (-1.80, 0.34, -0.26, 0.23, 2.2),
        (-2.70, 0.29, -0.09, 0.13, 2.1),
        (TAIL, 0.25, 0.05, 0.06, 2.0),
    ]
)
STRIPES = np.array(
    [
        # z, then three edges, from the keel (0) to the spine (1): the belly's and the stripe's two
        (NOSE, 0.33, 0.38, 0.72),
        (2.45, 0.32, 0.39, 0.68),
        (1.10, 0.27, 0.46, 0.64),
        (0.20, 0.27, 0.49, 0.63),
        (-0.80, 0.31, 0.50, 0.65),
        (-1.80, 0.36, 0.57, 0.83),
        (-2.70, 0.42, 0.66, 1.30),
        (TAIL, 0.48, 0.62, 1.80),
    ]
)


def _loft_parameter(z: Array | float) -> Array:
    """Return the splines' parameter at z. The square root crowds and rounds the nose."""
    return np.sqrt(NOSE + 0.02 - np.asarray(z))


def _interpolate_table(table: Array, z: Array) -> list[Array]:
    """Return a table's columns, all but the first, interpolated smoothly at z."""
    knots = _loft_parameter(table[:, 0])
    return [cubic_spline(knots, column)(_loft_parameter(z)) for column in table.T[1:]]


def hull_surface(back: Array, around: Array) -> Array:
    """Return points of the left side, at z = −back, from the keel (0) round to the spine (1)."""
    top, bottom, half_width, squareness = _interpolate_table(SECTIONS, -back)
    across, up = np.sin(np.pi * around), -np.cos(np.pi * around)
    radius = (abs(across) ** squareness + abs(up) ** squareness) ** (-1 / squareness)
    radius *= np.sqrt(1 - np.clip(1 + (back + TAIL) / TAIL_CAP, 0, 1) ** 2)
    y = (top + bottom) / 2 + (top - bottom) / 2 * radius * up
    return xyz(half_width * radius * across, y, -back)


def hull() -> list[Patch]:
    """Return both sides of the hull, with its stripes and the flat face behind the spinner."""
    fore = NOSE + 0.02 - np.linspace(_loft_parameter(NOSE), _loft_parameter(0), 15) ** 2
    aft = np.linspace(0, TAIL + TAIL_CAP, 14)[1:]
    z = np.concatenate([fore, aft, TAIL + TAIL_CAP * np.array([0.5, 0.15, 0])])
    belly, low, high = _interpolate_table(STRIPES, z)
    # Past 1 the stripe has met its twin over the spine, and runs up into the fin.
    edges: list[Array | float] = [0, belly, low - 0.045, low - 0.025, low, np.minimum(high, 1), 1]
    bands = [(BLUE, 5), (WHITE, 2), (BLUE, 1), (WHITE, 1), (AMBER, 4), (WHITE, 6)]
    around, paints = paint_bands(edges, bands)
    side = loft(hull_surface, -z, around, lambda _, column: paints[column])
    front = flat_polygon(hull_surface(np.array(-NOSE), around[0]), np.array([0, 0, 1]), BLACK)
    return add_mirror_image(side + front)


def canopy() -> list[Patch]:
    """Return a bubble that rises from a sill on the hull and runs out into a painted fairing."""
    front, rear = 1.78, -1.75
    rise = cubic_spline([0, 0.12, 0.33, 0.65, 1], [0, 0.235, 0.44, 0.26, 0])

    def bubble(angle: Array, arch: Array) -> Array:
        """Return its left half: `angle` is 0 to π front to rear, `arch` 0 to 1 sill to crown."""
        arch_angle = arch * np.pi / 2
        rake = 0.26 * np.sin(angle) ** 2 * np.sin(arch_angle) * (1.25 - angle)
        along = (1 - np.cos(angle + rake)) / 2
        back = -(front + (rear - front) * along)
        sill = hull_surface(back, 1 - 0.315 * np.sin(angle + rake) * (1 - 0.3 * along))
        # Sunk a little, since the hull's flat triangles lie just inside its true surface.
        foot = sill[..., 1] - 0.012
        crown = hull_surface(back, np.ones_like(back))[..., 1] + rise(along) - 0.012
        x = 0.985 * sill[..., 0] * np.cos(arch_angle)
        y = foot + (crown - foot) * np.sin(arch_angle)
        return xyz(x, y, -back)

    bands = [(GLASS, 7), (WHITE, 1), (GLASS, 7), (WHITE, 6)]
    angle, paints = paint_bands([0, 0.92, 0.962, 1.88, np.pi], bands)
    return add_mirror_image(loft(bubble, angle, np.linspace(0, 1, 10), lambda row, _: paints[row]))


def intakes() -> list[Patch]:
    """Return the two black ovals on the sides of the nose."""

    def oval(out: Array, angle: Array) -> Array:
        """Return points of the left one, in polar coordinates: `out` is 1 at its rim."""
        z = NOSE + 0.02 - (0.3 + 0.135 * out * np.cos(angle)) ** 2
        # Clear of the hull so that the two never flicker, with the rim tucked in.
        offset = np.array([0.004, 0, 0.006]) * (1 - 4 * out[..., None] ** 30)
        around = 0.55 + out * (0.07 * np.sin(angle) - 0.012 * np.cos(angle))
        return hull_surface(-z, around) + offset

    return add_mirror_image(loft(oval, [0, 0.5, 0.88, 1], np.linspace(0, 2 * np.pi, 19), BLACK))
