"""Builds the airplane's landing gear: three faired wheels on streamlined legs, in metres."""

from __future__ import annotations

import numpy as np
from glb_writer import Node
from livery import AMBER, BLACK, BLUE, WHITE
from lofting import (
    Array,
    Patch,
    add_mirror_image,
    cubic_spline,
    frame_matrix,
    loft,
    paint_bands,
    transform,
    xyz,
)

MAIN_AXLE = np.array([1.05, -1.02, 0.42])
NOSE_AXLE = np.array([0, -1.02, 2.12])


def struts_and_fairings() -> list[Patch]:
    """Return all of the landing gear but its tyres."""
    main = _leg(np.array([0.70, -0.38, 0.62]), MAIN_AXLE)
    main += transform(_fairing(), frame_matrix(MAIN_AXLE))
    nose = _leg(np.array([0, -0.42, 1.78]), NOSE_AXLE)
    nose += transform(_fairing(), frame_matrix(NOSE_AXLE))
    return add_mirror_image(main) + nose


def wheels() -> list[Node]:
    """Return the three tyres, as instances of one mesh."""

    def tyre(across: Array, angle: Array) -> Array:
        radius = 0.19 * (1 - np.cos(across) ** 2) ** 0.18
        return xyz(-0.07 * np.cos(across), radius * np.sin(angle), radius * np.cos(angle))

    across = np.pi * np.array([0, 0.1, 0.28, 0.5, 0.72, 0.9, 1])
    patches = loft(tyre, across, np.linspace(0, 2 * np.pi, 19), BLACK)
    axles = {"left": MAIN_AXLE, "right": MAIN_AXLE * (-1, 1, 1), "nose": NOSE_AXLE}
    return [Node(f"wheel_{name}", patches, frame_matrix(axle)) for name, axle in axles.items()]


def _fairing() -> list[Patch]:
    """Return a wheel's teardrop cover, with the axle at the origin."""

    def teardrop(angle: Array, around: Array) -> Array:
        along = (1 - np.cos(angle)) / 2
        girth = np.sin(angle) * (1.25 - 0.8 * along)
        up = -np.cos(np.pi * around)
        y = 0.055 + 0.04 * along + 0.175 * girth * (up + 0.12 * up**2 - 0.05)
        return xyz(0.135 * girth * np.sin(np.pi * around), y, 0.38 - 1.0 * along)

    around, paints = paint_bands([0, 0.44, 0.57, 1], [(BLUE, 3), (AMBER, 1), (WHITE, 4)])
    left_half = loft(teardrop, np.linspace(0, np.pi, 15), around, lambda _, column: paints[column])
    return add_mirror_image(left_half)


def _leg(top: Array, axle: Array) -> list[Patch]:
    """Return a streamlined strut from `top` down to just above the axle."""
    foot = axle + np.array([0, 0.1, 0])
    chord = cubic_spline([0, 0.5, 1], [0.15, 0.09, 0.08])

    def strut(down: Array, angle: Array) -> Array:
        section = xyz(0.3 * np.sin(angle), 0, np.cos(angle))
        return top + (foot - top) * down[..., None] + section * chord(down)[..., None]

    return loft(strut, np.linspace(0, 1, 4), np.linspace(0, 2 * np.pi, 11), BLUE)
