"""Simplifies a mesh: the same shape, colours and textures in far fewer triangles or points.

The method is vertex clustering: vertices that share a grid cell become one (Rossignac and Borrel,
1993). That alone would erase whatever is thinner than a cell, so where a cell's surface faces many
ways, only the vertices that face alike are merged. A rod then keeps its girth, and loses only the
rings along its length.

A grid's *resolution* is its number of cells along the longest side of the mesh.
"""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.geometry.mesh_math import (
    area_vectors,
    bounding_cube,
    chunks,
    drop_unused_vertices,
    fit_to_unit_cube,
    group_by_key,
    hash_rows,
    lengths,
    normalise,
    subsample,
    sum_by_group,
    weld_vertices,
)
from viewer.scene.model import Mesh

_MAX_RESOLUTION = 1024  # The cells' 32-bit keys have room for 1,600.
_MAX_ATTEMPTS = 4  # At finding the resolution that meets the budget.
_CLOSE_TO_BUDGET = (0.7, 1.2)  # The shares of the budget between which a result is accepted.

# A mesh with more primitives than this is thinned cheaply first, to save memory.
_HUGE_MESH = 3_000_000
_HUGE_MESH_RESOLUTION = 320

_MAX_PREVIEW_RESOLUTION = 160
_BOUNDS_SAMPLE = 50_000  # Enough vertices to find a mesh's bounding box, nearly.

# Pairs of (flatness, scale). A cell's flatness is the length of its mean normal. Below the given
# flatness, its vertices are told apart by their normals, multiplied by the scale and rounded.
_NORMAL_SPLITS = (0.85, 0.8), (0.6, 2.4)
# A rounded normal has three components from −2 to 2, which are the digits of one base-5 number.
_DIRECTION_DIGITS = np.array([25, 5, 1], np.float32)
_DIRECTION_COUNT = 125

_UV_RESOLUTION = 48  # Vertices in different cells of this grid over the texture stay separate.


def simplify(mesh: Mesh, budget: int) -> Mesh:
    """Return a mesh of about `budget` triangles or points that keeps the original's thin parts.

    If every face would collapse, the mesh is returned at the detail that it has.
    """
    if mesh.is_points:
        return _thin_cloud(mesh, budget)
    if len(mesh.faces) > _HUGE_MESH:
        cell_of_vertex, _ = group_by_key(_cell_keys(mesh.positions, _HUGE_MESH_RESOLUTION))
        mesh = _collapse_clusters(mesh, cell_of_vertex)

    point_of_vertex, vertex_of_point = weld_vertices(mesh.positions)
    points = fit_to_unit_cube(mesh.positions[vertex_of_point])
    areas = _areas_around_points(points, point_of_vertex, mesh.faces)
    # Each face was counted at its three corners, and with twice its area.
    surface_area = max(float(areas[:, 3].sum()) / 6, 1e-9)
    # A cell of side s holds about s² of surface, and yields about three triangles.
    resolution = np.sqrt(budget / (3 * surface_area))
    for _ in range(_MAX_ATTEMPTS):
        resolution = float(np.clip(resolution, 2, _MAX_RESOLUTION))
        cluster_of_point, representatives = _cluster_points(points, areas, resolution)
        normals = normalise(sum_by_group(cluster_of_point, areas[:, :3], len(representatives)))
        simplified = _collapse_clusters(mesh, cluster_of_point[point_of_vertex], normals)
        share_of_budget = max(len(simplified.faces), 1) / budget
        if _CLOSE_TO_BUDGET[0] < share_of_budget < _CLOSE_TO_BUDGET[1]:
            break
        resolution /= share_of_budget**0.6
    return simplified if len(simplified.faces) else mesh


def quick_preview(mesh: Mesh, budget: int) -> Mesh:
    """Return a crude mesh of roughly `budget` triangles or points, far faster than `simplify`.

    One existing vertex represents each grid cell, so thin parts may vanish.
    """
    if mesh.is_points:
        return _select_vertices(
            mesh, np.arange(0, mesh.primitive_count, 1 + mesh.primitive_count // budget)
        )
    resolution = int(np.clip(np.sqrt(budget / 6), 4, _MAX_PREVIEW_RESOLUTION))
    cell_of_vertex = _approximate_cell_keys(mesh.positions, resolution)
    surviving = []
    for faces in chunks(mesh.faces):
        surviving.append(faces[np.flatnonzero(_has_distinct_corners(cell_of_vertex.take(faces)))])
    faces = subsample(np.concatenate(surviving), 6 * budget)  # Only a tangle leaves so many.
    if not len(faces):
        return mesh
    new_indices, representatives = group_by_key(cell_of_vertex[faces.ravel()])
    preview = _select_vertices(mesh, faces.ravel()[representatives])
    return replace(preview, faces=new_indices.view(np.uint32).reshape(-1, 3))


def _select_vertices(mesh: Mesh, indices: Array) -> Mesh:
    """Return the mesh with only these vertices, in this order. Its faces are not renumbered."""
    return replace(
        mesh,
        positions=mesh.positions[indices],
        normals=None if mesh.normals is None else mesh.normals[indices],
        colors=None if mesh.colors is None else mesh.colors[indices],
        uvs=None if mesh.uvs is None else mesh.uvs[indices],
    )


def _thin_cloud(cloud: Mesh, budget: int) -> Mesh:
    """Keep one point in each cell of ever coarser grids, so that sparse regions lose nothing."""
    kept = np.arange(0, len(cloud.positions), 1 + len(cloud.positions) // _HUGE_MESH)
    resolution = float(_MAX_RESOLUTION)
    while len(kept) > budget and resolution > 1:
        _, one_per_cell = group_by_key(_cell_keys(cloud.positions[kept], resolution))
        kept = kept[np.sort(one_per_cell)]
        resolution /= float(np.clip(np.cbrt(len(kept) / budget), 1.1, 2))
    return _select_vertices(cloud, kept)


def _cell_keys(positions: Array, resolution: float) -> Array:
    """Return, for each position, a number that identifies its grid cell."""
    low, side = bounding_cube(positions)
    keys = np.empty(len(positions), np.uint32)
    stride = int(resolution) + 2
    for chunk, chunk_keys in zip(chunks(positions), chunks(keys), strict=True):
        x, y, z = ((chunk - low) * (resolution / side)).astype(np.uint32).T
        chunk_keys[:] = (x * stride + y) * stride + z
    return keys


def _approximate_cell_keys(positions: Array, resolution: int) -> Array:
    """Return keys as `_cell_keys` does, but faster: in single precision, with sampled bounds."""
    low, side = bounding_cube(subsample(positions, _BOUNDS_SAMPLE))
    cells_per_unit = np.float32(resolution / side)
    keys = np.empty(len(positions), np.uint32)
    for chunk, chunk_keys in zip(chunks(positions), chunks(keys), strict=True):
        chunk_keys[:] = 0
        for column, start in zip(chunk.T, low.astype(np.float32), strict=True):
            chunk_keys *= resolution
            chunk_keys += ((column - start) * cells_per_unit).clip(0, resolution - 1).astype("u4")
    return keys


def _has_distinct_corners(faces: Array) -> Array:
    """Return a mask of the (n, 3) faces that have not collapsed to a line or a point."""
    a, b, c = faces.T
    return (a != b) & (b != c) & (c != a)


def _areas_around_points(points: Array, point_of_vertex: Array, faces: Array) -> Array:
    """Return (points, 4): the sum of each point's faces' area vectors, then of their lengths."""
    totals = np.zeros((4, len(points)), np.float32)
    for chunk in chunks(faces):
        corners = point_of_vertex[chunk]
        vectors = area_vectors(points, corners)
        for total, values in zip(totals, [*vectors.T, lengths(vectors)], strict=True):
            np.add.at(total, corners.ravel(), np.repeat(values, 3))
    return totals.T


def _cluster_points(points: Array, areas: Array, resolution: float) -> tuple[Array, Array]:
    """Group the points by grid cell and, where a cell is not flat, by their normals too.

    `areas` comes from `_areas_around_points`. Returns what `group_by_key` does.
    """
    cell_of_point, representatives = group_by_key(_cell_keys(points, resolution))
    cell_count = len(representatives)
    cell_areas = sum_by_group(cell_of_point, areas, cell_count)
    flatness = lengths(cell_areas[:, :3]) / np.maximum(cell_areas[:, 3], 1e-30)
    normal_scale = np.zeros(cell_count, np.float32)
    # Where even a single point's faces cancel, the winding is haphazard and normals mean nothing.
    consistently_wound = lengths(areas[:, :3]).sum() > 0.5 * areas[:, 3].sum()
    if consistently_wound:
        for threshold, scale in _NORMAL_SPLITS:
            normal_scale[flatness < threshold] = scale
    rounded_normals = np.round(normalise(areas[:, :3]) * normal_scale[cell_of_point, None])
    direction = (rounded_normals @ _DIRECTION_DIGITS).astype(np.int64)
    return group_by_key(cell_of_point.astype(np.int64) * _DIRECTION_COUNT + direction)


def _collapse_clusters(
    mesh: Mesh, cluster_of_vertex: Array, cluster_normals: Array | None = None
) -> Mesh:
    """Replace each cluster by one vertex at its mean, and drop the faces that collapse.

    A cluster on a texture seam becomes several vertices at one position, so that each side of the
    seam keeps its own texture coordinates.
    """
    if mesh.uvs is None:
        new_vertex = cluster_of_vertex
        cluster_of_new_vertex = np.arange(cluster_of_vertex.max() + 1)
    else:
        uv_cells = np.floor(mesh.uvs.clip(-1e6, 1e6) * _UV_RESOLUTION).astype(np.int32)
        keys = hash_rows(np.column_stack([cluster_of_vertex, uv_cells]).view(np.uint32))
        new_vertex, representatives = group_by_key(keys)
        cluster_of_new_vertex = cluster_of_vertex[representatives]

    surviving = []
    for faces in chunks(mesh.faces):
        surviving.append(new_vertex[faces[_has_distinct_corners(cluster_of_vertex[faces])]])
    used, faces = drop_unused_vertices(np.concatenate(surviving), len(cluster_of_new_vertex))

    clusters = cluster_of_new_vertex[used]
    colors = None
    if mesh.colors is not None:
        colors = _mean_by_group(new_vertex, mesh.colors)[used].round().astype(np.uint8)
    return Mesh(
        positions=_mean_by_group(cluster_of_vertex, mesh.positions)[clusters],
        faces=faces,
        normals=None if cluster_normals is None else cluster_normals[clusters],
        colors=colors,
        uvs=None if mesh.uvs is None else _mean_by_group(new_vertex, mesh.uvs)[used],
        material=mesh.material,
    )


def _mean_by_group(groups: Array, values: Array) -> Array:
    """Return the mean of the rows of `values` in each group."""
    group_count = groups.max() + 1
    sizes = sum_by_group(groups, np.broadcast_to(1, (len(groups), 1)), group_count)
    return np.ascontiguousarray(sum_by_group(groups, values, group_count) / sizes)
