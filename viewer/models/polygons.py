"""Polygons and strips to triangles, and values at corners to values at vertices.

Polygons are two flat arrays: `sizes`, the number of corners of each, and `corners`, their vertices.
"""

from __future__ import annotations

import numpy as np

from viewer.arrays import Array, perpendicular, unit
from viewer.models import limits
from viewer.models.build_mesh import CHUNK, add_mesh, checked_indices, chunks, compacted
from viewer.models.context import ReadContext, check_limit
from viewer.scene.model import Material, Node

Indexed = tuple[Array, Array]
"""A table of values, and for each corner its row in that table."""


def add_polygons(
    reading: ReadContext,
    node: Node,
    positions: Array,
    sizes: Array,
    corners: Array,
    material: Material | None = None,
    **attributes: Array | Indexed | None,
) -> None:
    """As `add_mesh`, where an attribute may also differ from corner to corner of one vertex."""
    check_limit(limits.PRIMITIVES, len(corners) - 2 * len(sizes))
    corners = checked_indices(corners, len(positions))
    indexed = {name: value for name, value in attributes.items() if isinstance(value, tuple)}
    plain = {name: value for name, value in attributes.items() if isinstance(value, np.ndarray)}
    if indexed and len(corners):
        split, sample = _split_vertices(corners, [rows for _, rows in indexed.values()])
        origin, corners = corners[sample], split
        positions = positions[origin]
        plain = {name: values[origin] for name, values in plain.items()}
        plain |= {name: table[rows[sample]] for name, (table, rows) in indexed.items()}
    fewest = sizes.min(initial=3)
    if fewest < 3:
        reading.warn("faces with fewer than three corners were left out")
    triangles = fewest == 3 and len(corners) == 3 * len(sizes)
    faces = corners.reshape(-1, 3) if triangles else _triangulate(positions, sizes, corners)
    add_mesh(reading, node, positions, faces, material, **plain)


def by_value(values: Array, repeats: Array | int = 1) -> Indexed:
    """Colours or float32 pairs, each for so many corners, with equal ones sharing a row."""
    keys = np.ascontiguousarray(values).view(f"u{values.shape[1] * values.itemsize}").ravel()
    _, first, rows = np.unique(keys, return_index=True, return_inverse=True)
    return values[first], np.repeat(rows.astype(np.uint32), repeats)


def strip_triangles(indices: Array, restart: int) -> Array:
    """Triangle strips, separated by the index `restart`."""
    faces = np.stack([indices[:-2], indices[1:-1], indices[2:]], axis=1)
    place = np.arange(len(indices))
    strip_start = np.maximum.accumulate(np.where(indices == restart, place + 1, 0))
    odd = (place - strip_start)[:-2] % 2 == 1
    faces[odd] = faces[odd][:, [0, 2, 1]]
    return faces[(faces != restart).all(axis=1)]


def _triangulate(positions: Array, sizes: Array, corners: Array) -> Array:
    starts = np.cumsum(sizes, dtype=np.intp) - sizes
    faces = [np.empty((0, 3), corners.dtype)]
    for size in np.unique(sizes[sizes >= 3]).tolist():
        alike = starts[sizes == size]
        for rows in chunks(len(alike), max(1, CHUNK // size)):
            polygons = corners[alike[rows, None] + np.arange(size)]
            faces += [polygons] if size == 3 else _cut(positions, polygons)
    return np.concatenate(faces)


def _cut(positions: Array, polygons: Array) -> list[Array]:
    """Triangles for polygons of one size: a fan where that is right, ear clipping elsewhere."""
    size = polygons.shape[1]
    points = positions[polygons[:, 1:]].astype(float) - positions[polygons[:, :1]]
    areas = np.cross(points[:, :-1], points[:, 1:])
    normals = np.einsum("pij->pj", areas)
    # A fan covers the polygon exactly unless one of its triangles faces backwards.
    folded = (np.einsum("pij,pj->pi", areas, normals) < 0).any(axis=1)
    fan = [(0, corner, corner + 1) for corner in range(1, size - 1)]
    faces = [polygons[~folded][:, fan].reshape(-1, 3)]
    if size == 4:
        return [*faces, polygons[folded][:, [(1, 2, 3), (1, 3, 0)]].reshape(-1, 3)]
    if folded.any():
        normals = unit(normals[folded])
        across = perpendicular(normals)
        planes = np.stack([across, np.cross(normals, across)], axis=2)
        outlines = np.pad(points[folded] @ planes, ((0, 0), (1, 0), (0, 0)))
        for polygon, outline in zip(polygons[folded], outlines, strict=True):
            faces.append(polygon[_clip_ears(outline)])
    return faces


def _clip_ears(outline: Array) -> Array:
    from mapbox_earcut import triangulate_float64

    size = len(outline)
    faces = triangulate_float64(outline, np.array([size], np.uint32)).reshape(-1, 3)
    if len(faces) == size - 2:
        return faces
    # Corners in line with their neighbours get skipped, but in 3D they may stand out of the plane.
    kept = np.unique(faces) if len(faces) else np.array([0, size - 1])
    skipped = np.setdiff1d(np.arange(size), kept)
    slivers = np.stack(
        [kept[kept.searchsorted(skipped) - 1], skipped, (skipped + 1) % size], axis=1
    )
    return np.concatenate([faces, slivers])


def _split_vertices(corners: Array, keys: list[Array]) -> tuple[Array, Array]:
    """Corners renumbered so that those of one vertex agree in every key, and a corner of each."""
    corners = compacted(corners)[1].copy()
    sample = np.empty(int(corners.max()) + 1, np.uint32)
    sample[corners] = np.arange(len(corners), dtype=np.uint32)
    differs = np.zeros(len(corners), bool)
    for key in keys:
        differs |= key != key[sample][corners]
    # Only the corners along seams need sorting, and in most meshes they are few.
    seam = np.flatnonzero(differs)
    columns = np.stack([key[seam] for key in (corners, *keys)])
    order = np.lexsort(columns)
    seam, columns = seam[order], columns[:, order]
    fresh = np.ones(len(seam), bool)
    fresh[1:] = (columns[:, 1:] != columns[:, :-1]).any(axis=0)
    corners[seam] = len(sample) + np.cumsum(fresh) - 1
    return corners, np.concatenate([sample, seam[fresh]])
