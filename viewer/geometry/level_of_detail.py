"""A stand-in: the same shape, colours and textures in far fewer triangles or points.

Vertices that share a grid cell become one (Rossignac and Borrel, 1993). That alone would erase
whatever is thinner than a cell, so where a cell's surface faces many ways, only the vertices that
face alike are merged. A rod then keeps its girth, and loses only its rings along the way.
"""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.geometry.basics import (
    area_vectors,
    chunks,
    extent,
    hashed,
    in_unit_box,
    lengths,
    normalised,
    numbered,
    sums,
    welded,
)
from viewer.scene.model import Mesh

_FINEST = 1024  # Cells along the longest side. Keys have room for 1,600.
_SKETCH_CELLS = 160
_SAMPLE = 50_000  # Enough vertices to find a mesh's box, nearly.
_HUGE = 3_000_000
_HUGE_CELLS = 320
# The length of a cell's mean normal, below which it is split, and into how fine directions.
_SPLITS = (0.85, 0.8), (0.6, 2.4)
_PLACES = np.array([25, 5, 1], np.float32)  # Three parts of −2 to 2, as one number.
_UV_CELLS = 48


def reduced(mesh: Mesh, budget: int) -> Mesh:
    """With about `budget` triangles or points."""
    if mesh.is_points:
        return _thinned(mesh, budget)
    if len(mesh.faces) > _HUGE:  # A cheap pass first, so that the careful one needs little memory.
        mesh = _merged(mesh, numbered(_cells(mesh.positions, _HUGE_CELLS))[0])
    point_of, examples = welded(mesh.positions)
    points = in_unit_box(mesh.positions[examples])
    areas = _areas_around(points, point_of, mesh.faces)
    # A cell of side s holds about s² of surface, and yields about three triangles.
    cells = np.sqrt(budget / (3 * max(float(areas[:, 3].sum()) / 6, 1e-9)))
    for _ in range(4):
        cells = float(np.clip(cells, 2, _FINEST))
        cluster, examples = _clusters(points, areas, cells)
        normals = normalised(sums(cluster, areas[:, :3], len(examples)))
        smaller = _merged(mesh, cluster[point_of], normals)
        share = max(len(smaller.faces), 1) / budget
        if 0.7 < share < 1.2:
            break
        cells /= share**0.6
    return smaller if len(smaller.faces) else mesh


def sketched(mesh: Mesh, budget: int) -> Mesh:
    """Far quicker than `reduced`: one vertex speaks for each cell, and thin parts may go."""
    if mesh.is_points:
        return _with_vertices(mesh, np.arange(0, mesh.primitives, 1 + mesh.primitives // budget))
    cells = int(np.clip(np.sqrt(budget / 6), 4, _SKETCH_CELLS))
    low, side = extent(mesh.positions[:: 1 + len(mesh.positions) // _SAMPLE])
    cell_of = np.empty(len(mesh.positions), np.uint32)
    for some, into in zip(chunks(mesh.positions), chunks(cell_of), strict=True):
        into[:] = 0
        for column, start in zip(some.T, low.astype(np.float32), strict=True):
            into *= cells
            into += ((column - start) * np.float32(cells / side)).clip(0, cells - 1).astype("u4")
    surviving = []
    for faces in chunks(mesh.faces):
        a, b, c = cell_of.take(faces).T
        surviving.append(faces[np.flatnonzero((a != b) & (b != c) & (c != a))])
    faces = np.concatenate(surviving)
    faces = faces[:: 1 + len(faces) // (6 * budget)]  # Only a tangle leaves so many.
    corners, examples = numbered(cell_of[faces.ravel()])
    smaller = _with_vertices(mesh, faces.ravel()[examples])
    return replace(smaller, faces=corners.view(np.uint32).reshape(-1, 3)) if len(faces) else mesh


def _thinned(cloud: Mesh, budget: int) -> Mesh:
    """One point from each cell, so that sparse regions keep all they have."""
    keep = np.arange(0, len(cloud.positions), 1 + len(cloud.positions) // _HUGE)
    cells = float(_FINEST)
    while len(keep) > budget and cells > 1:
        keep = keep[np.sort(numbered(_cells(cloud.positions[keep], cells))[1])]
        cells /= float(np.clip(np.cbrt(len(keep) / budget), 1.1, 2))
    return _with_vertices(cloud, keep)


def _with_vertices(mesh: Mesh, keep: Array) -> Mesh:
    return replace(
        mesh,
        positions=mesh.positions[keep],
        normals=None if mesh.normals is None else mesh.normals[keep],
        colors=None if mesh.colors is None else mesh.colors[keep],
        uvs=None if mesh.uvs is None else mesh.uvs[keep],
    )


def _cells(positions: Array, cells: float) -> Array:
    """For each position, a key for its cell of a grid with so many along the longest side."""
    low, side = extent(positions)
    keys, across = np.empty(len(positions), np.uint32), int(cells) + 2
    for some, into in zip(chunks(positions), chunks(keys), strict=True):
        x, y, z = ((some - low) * (cells / side)).astype(np.uint32).T
        into[:] = (x * across + y) * across + z
    return keys


def _areas_around(points: Array, point_of: Array, faces: Array) -> Array:
    """For each point, the sum of its faces' area vectors, and the sum of their lengths."""
    totals = np.zeros((4, len(points)), np.float32)
    for some in chunks(faces):
        vectors = area_vectors(points, corners := point_of[some])
        for total, values in zip(totals, [*vectors.T, lengths(vectors)], strict=True):
            np.add.at(total, corners.ravel(), np.repeat(values, 3))
    return totals.T


def _clusters(points: Array, areas: Array, cells: float) -> tuple[Array, Array]:
    """`numbered`, by cell and where need be by direction."""
    cell, examples = numbered(_cells(points, cells))
    totals = sums(cell, areas, len(examples))
    flatness = lengths(totals[:, :3]) / np.maximum(totals[:, 3], 1e-30)
    fineness = np.zeros(len(examples), np.float32)
    # Where even a single point's faces cancel, the winding is haphazard and says nothing.
    if lengths(areas[:, :3]).sum() > 0.5 * areas[:, 3].sum():
        for below, fine in _SPLITS:
            fineness[flatness < below] = fine
    direction = np.round(normalised(areas[:, :3]) * fineness[cell, None]) @ _PLACES
    return numbered(cell.astype(np.int64) * 125 + direction.astype(np.int64))


def _merged(mesh: Mesh, cluster: Array, normals: Array | None = None) -> Mesh:
    """Each cluster as one vertex at its mean, less the faces that collapse."""
    vertex, owner = cluster, np.arange(cluster.max() + 1)
    if mesh.uvs is not None:  # Either side of a seam keeps its own place in the texture.
        patch = np.floor(mesh.uvs.clip(-1e6, 1e6) * _UV_CELLS).astype(np.int32)
        vertex, examples = numbered(hashed(np.column_stack([cluster, patch]).view(np.uint32)))
        owner = cluster[examples]
    surviving = []
    for faces in chunks(mesh.faces):
        a, b, c = cluster[faces].T
        surviving.append(vertex[faces[(a != b) & (b != c) & (c != a)]])
    faces = np.concatenate(surviving)
    used = np.zeros(len(owner), bool)
    used[faces] = True
    return Mesh(
        _means(cluster, mesh.positions)[owner[used]],
        (np.cumsum(used, dtype=np.uint32) - 1)[faces],
        None if normals is None else normals[owner[used]],
        None if mesh.colors is None else _means(vertex, mesh.colors)[used].round().astype(np.uint8),
        None if mesh.uvs is None else _means(vertex, mesh.uvs)[used],
        mesh.material,
    )


def _means(groups: Array, values: Array) -> Array:
    members = sums(groups, np.broadcast_to(1, (len(groups), 1)), groups.max() + 1)
    return np.ascontiguousarray(sums(groups, values, len(members)) / members)
