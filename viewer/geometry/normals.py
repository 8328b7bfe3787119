"""Computes normals for a mesh that has none: smooth over gentle bends, and sharp at creases.

A face's winding is never trusted, so a badly wound mesh comes out as smooth as a good one. The
shader flips each normal toward the viewer's side.

A *point* is all the vertices at one position, and a *corner* is one of the three of a face.
"""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.geometry.mesh_math import (
    CHUNK_ROWS,
    area_vectors,
    chunks,
    dot_products,
    drop_unused_vertices,
    fit_to_unit_cube,
    lengths,
    normalise,
    subsample,
    sum_by_group,
    weld_vertices,
)
from viewer.scene.model import Mesh

CREASE_ANGLE = np.radians(35)
"""Faces whose normals differ by more than this keep a sharp edge between them."""
_MAX_VALENCE = 64  # Comparing every pair of faces at a point with more than this costs too much.
_FACET_SAMPLE = 4000  # Faces that are enough to estimate their typical size.


def with_smooth_normals(mesh: Mesh) -> Mesh:
    """Return the same triangles with vertex normals. Vertices on a crease are split."""
    point_of_vertex, vertex_of_point = weld_vertices(mesh.positions)
    point_count = len(vertex_of_point)
    point_of_corner = point_of_vertex[mesh.faces].ravel()
    face_normals, weights = _face_normals_and_weights(fit_to_unit_cube(mesh.positions), mesh.faces)
    corner_normals = np.repeat(face_normals, 3, axis=0)

    # Most points lie on no crease, and all their corners share the weighted mean normal.
    totals = sum_by_group(point_of_corner, corner_normals * weights[:, None], point_count)
    point_normals = normalise(totals)
    cosines = dot_products(point_normals[point_of_corner], corner_normals)
    deviates = (cosines < np.cos(CREASE_ANGLE / 2)) & (weights > 0)
    on_crease = np.bincount(point_of_corner[deviates], minlength=point_count) > 0
    sharp_corners = np.flatnonzero(on_crease[point_of_corner])
    sharp_normals = _crease_normals(
        point_of_corner[sharp_corners], corner_normals[sharp_corners], weights[sharp_corners]
    )

    # Smooth corners share vertices: one for each point, if no other attribute tells them apart.
    if mesh.colors is None and mesh.uvs is None:
        shared_vertices = vertex_of_point
        indices = point_of_corner.astype(np.uint32)
    else:
        shared_vertices = np.arange(len(point_of_vertex))
        indices = mesh.faces.ravel().astype(np.uint32)
    # Each sharp corner gets a vertex of its own, after the shared ones.
    indices[sharp_corners] = len(shared_vertices) + np.arange(len(sharp_corners))
    source_vertices = np.concatenate([shared_vertices, mesh.faces.ravel()[sharp_corners]])
    normals = np.concatenate([point_normals[point_of_vertex[shared_vertices]], sharp_normals])

    used, indices = drop_unused_vertices(indices, len(source_vertices))
    source_vertices = source_vertices[used]
    return replace(
        mesh,
        positions=mesh.positions[source_vertices],
        faces=indices.reshape(-1, 3),
        normals=normals[used],
        colors=None if mesh.colors is None else mesh.colors[source_vertices],
        uvs=None if mesh.uvs is None else mesh.uvs[source_vertices],
    )


def facet_size(mesh: Mesh) -> float:
    """Return the side of the facet that a typical pixel shows, in the mesh's units."""
    triangles = mesh.positions[subsample(mesh.faces, _FACET_SAMPLE)].astype(float)
    areas = lengths(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    if not areas.any():
        return 0.0
    return float(np.sqrt(areas @ areas / areas.sum()))  # The mean area, itself weighted by area.


def _face_normals_and_weights(positions: Array, faces: Array) -> tuple[Array, Array]:
    """Return each face's unit normal, and each corner's weight in the mean normal at its point.

    The weight is the face's area times the corner's angle, which keeps large flat faces flat.
    """
    normals, weights = [], []
    for chunk in chunks(faces):
        vectors = area_vectors(positions, chunk)
        area = lengths(vectors)[:, None]
        corners = positions[chunk]
        edges = corners[:, [1, 2, 0]] - corners
        angles = np.arctan2(area, -dot_products(edges, edges[:, [2, 0, 1]]))
        normals.append(normalise(vectors))
        weights.append(area * angles)
    return np.concatenate(normals), np.concatenate(weights).ravel()


def _crease_normals(point_of_corner: Array, normals: Array, weights: Array) -> Array:
    """Return, for each corner, the mean normal of its point's faces within the crease angle of it.

    Each argument has a row for each corner. Points with equally many faces are handled together.
    """
    result = normals.copy()
    by_point = np.argsort(point_of_corner)
    valences = np.bincount(point_of_corner)[point_of_corner[by_point]]
    for valence in np.unique(valences[valences <= _MAX_VALENCE]):
        fans = by_point[valences == valence].reshape(-1, valence)  # A row of corners for a point.
        chunk_count = 1 + fans.size * valence // (8 * CHUNK_ROWS)
        for chunk in np.array_split(fans, chunk_count):
            fan_normals = normals[chunk]
            cosines = fan_normals @ fan_normals.transpose(0, 2, 1)
            # A face that is wound the other way counts with its normal reversed.
            signs = np.where(np.abs(cosines) > np.cos(CREASE_ANGLE), np.sign(cosines), 0)
            result[chunk] = normalise((signs * weights[chunk][:, None]) @ fan_normals)
    return result
