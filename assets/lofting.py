"""Triangulates smooth parametric surfaces into painted patches, and transforms those patches."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Surface = Callable[[Array, Array], Array]
"""A function from parameters u and v to points (..., 3). ∂u × ∂v points to the outside."""

MIRROR = np.diag([-1.0, 1, 1, 1])
"""The reflection in the plane x = 0, which swaps left and right."""


@dataclass(frozen=True)
class Paint:
    """A glTF metallic-roughness material."""

    name: str
    srgb: str
    """The colour, as "#rrggbb"."""
    roughness: float = 0.35
    metallic: float = 0.0
    png: bytes = b""
    """The contents of a PNG file, if the material has a colour texture."""


@dataclass(frozen=True)
class Patch:
    """Triangles of one paint, counter-clockwise seen from outside."""

    paint: Paint
    positions: Array
    normals: Array
    faces: Array
    uvs: Array | None = None


def xyz(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    """Return (..., 3) points from three coordinates that broadcast together."""
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)


def unit(vectors: Array) -> Array:
    """Return the vectors scaled to length 1, along the last axis."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def cubic_spline(knots: ArrayLike, values: ArrayLike) -> Callable[[Array], Array]:
    """Return the natural cubic spline through the values at the knots, as a function.

    Its curvature is continuous, so highlights have no kinks.
    """
    x, y = np.asarray(knots, float), np.asarray(values, float)
    width = np.diff(x)
    matrix, slope_changes = np.eye(len(x)), np.zeros(len(x))
    for i in range(1, len(x) - 1):
        matrix[i, i - 1 : i + 2] = width[i - 1], 2 * (width[i - 1] + width[i]), width[i]
    slope_changes[1:-1] = np.diff(np.diff(y) / width)
    curvature = np.linalg.solve(matrix, slope_changes)

    def evaluate(t: Array) -> Array:
        i = np.clip(np.searchsorted(x, t) - 1, 0, len(x) - 2)
        b = (t - x[i]) / width[i]
        a = 1 - b
        cubic_terms = (a**3 - a) * curvature[i] + (b**3 - b) * curvature[i + 1]
        return a * y[i] + b * y[i + 1] + cubic_terms * width[i] ** 2

    return evaluate


def paint_bands(
    edges: Sequence[Array | float], bands: Sequence[tuple[Paint, int]]
) -> tuple[Array, list[Paint]]:
    """Return the parameters of the mesh lines, and each cell's paint, for stripes on a surface.

    Each band is a (paint, number of cells), and lies between two successive edges. An edge may be a
    column of values, one for each row of the mesh.
    """
    columns = np.broadcast_arrays(*edges)
    lines, paints = [], []
    for (start, end), (paint, cell_count) in zip(pairwise(columns), bands, strict=True):
        for cell in range(cell_count):
            lines.append(start + (end - start) * cell / cell_count)
            paints.append(paint)
    return np.stack([*lines, columns[-1]], axis=-1), paints


def loft(
    surface: Surface, u: ArrayLike, v: ArrayLike, paint: Paint | Callable[[int, int], Paint]
) -> list[Patch]:
    """Triangulate the surface over rising u (rows) and v (columns), into a patch for each paint.

    `paint` is one paint, or a function of a cell's row and column. v may have a row for each u,
    which lets a mesh line follow the edge of a stripe. Normals come from the surface itself, so
    uneven cells leave no mark in the shading.
    """
    us, vs = np.broadcast_arrays(np.asarray(u, float)[:, None], np.asarray(v, float))
    positions = surface(us, vs).reshape(-1, 3)
    normals = _normals(surface, us, vs).reshape(-1, 3)
    rows, columns = us.shape
    faces_by_paint: dict[Paint, list[tuple[int, int, int]]] = {}
    for row, column in np.ndindex(rows - 1, columns - 1):
        corner = row * columns + column
        below = corner + columns
        cell_paint = paint if isinstance(paint, Paint) else paint(row, column)
        triangles = [(corner, below, below + 1), (corner, below + 1, corner + 1)]
        faces_by_paint.setdefault(cell_paint, []).extend(triangles)
    return [
        _drop_degenerate(Patch(patch_paint, positions, normals, np.array(faces)))
        for patch_paint, faces in faces_by_paint.items()
    ]


def flat_polygon(outline: Array, facing: Array, paint: Paint) -> list[Patch]:
    """Return a flat, convex polygon with this (n, 3) outline, whose outside is toward `facing`."""
    spokes = outline - outline[0]
    normal = unit(np.cross(spokes[:-1], spokes[1:]).sum(axis=0))
    faces = np.array([(0, i, i + 1) for i in range(1, len(outline) - 1)])
    if normal @ facing < 0:
        normal, faces = -normal, faces[:, ::-1]
    return [_drop_degenerate(Patch(paint, outline, np.tile(normal, (len(outline), 1)), faces))]


def transform(patches: Iterable[Patch], matrix: Array) -> list[Patch]:
    """Return the patches under a 4×4 matrix. A reflection rewinds faces, so they face out."""
    linear = matrix[:3, :3]
    return [
        replace(
            patch,
            positions=patch.positions @ linear.T + matrix[:3, 3],
            normals=unit(patch.normals @ np.linalg.inv(linear)),
            faces=patch.faces[:, ::-1] if np.linalg.det(linear) < 0 else patch.faces,
        )
        for patch in patches
    ]


def add_mirror_image(patches: list[Patch]) -> list[Patch]:
    """Return the patches, followed by their reflections in the plane x = 0."""
    return patches + transform(patches, MIRROR)


def frame_matrix(origin: ArrayLike, x: ArrayLike = (1, 0, 0), y: ArrayLike = (0, 1, 0)) -> Array:
    """Return the 4×4 matrix of a right-handed frame with this origin and x axis.

    Its y axis is as near to `y` as it can be.
    """
    x_axis = unit(np.asarray(x, float))
    z_axis = unit(np.cross(x_axis, np.asarray(y, float)))
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([x_axis, np.cross(z_axis, x_axis), z_axis, np.asarray(origin)])
    return matrix


def _normals(surface: Surface, u: Array, v: Array) -> Array:
    """Return the surface's unit normals at u and v, by central differences."""
    # Just inside the border, where a pole or a sharp edge has no normal of its own.
    margin, step = 1e-3, 1e-4
    u, v = (np.clip(t, t.min() + margin, t.max() - margin) for t in (u, v))
    along_u = surface(u + step, v) - surface(u - step, v)
    along_v = surface(u, v + step) - surface(u, v - step)
    return unit(np.cross(along_u, along_v))


def _drop_degenerate(patch: Patch) -> Patch:
    """Return the patch without collapsed triangles, as at a pole, or unused vertices."""
    a, b, c = patch.positions[patch.faces.T]
    faces = patch.faces[np.linalg.norm(np.cross(b - a, c - a), axis=1) > 1e-8]
    used, renumbered = np.unique(faces, return_inverse=True)
    return Patch(patch.paint, patch.positions[used], patch.normals[used], renumbered.reshape(-1, 3))
