"""Tests whether a mesh's back faces can never be seen, and so need not be drawn."""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.mesh_math import bounding_cube, chunks, dot_products, hash_rows, weld_vertices
from viewer.scene.model import Mesh

_MAX_FACES_TO_WELD = 4_000_000  # More would need too much memory.


def is_solid(mesh: Mesh) -> bool:
    """Return True if the mesh is closed and consistently wound, and every shell faces outward.

    A shell is one connected piece of the surface.
    """
    faces, points = mesh.faces, mesh.positions
    if not _edges_are_paired(faces):  # Perhaps only because its vertices are split.
        if len(faces) > _MAX_FACES_TO_WELD:
            return False
        point_of_vertex, vertex_of_point = weld_vertices(points)
        faces, points = point_of_vertex[faces], points[vertex_of_point]
        if not _edges_are_paired(faces):
            return False
    volumes = _shell_volumes(faces, points)
    return bool(len(faces) and np.all(volumes >= 0))


def _edges_are_paired(faces: Array) -> bool:
    """Return True if every edge a→b is matched by an edge b→a.

    It compares the sum of the edges' hashes with that of the reversed edges, which needs no sort.
    """
    balance = 0
    for chunk in chunks(faces.view(np.uint32)):
        edges = np.stack([chunk.ravel(), chunk[:, [1, 2, 0]].ravel()]).T
        balance += int(hash_rows(edges).sum()) - int(hash_rows(edges[:, ::-1]).sum())
    return balance % 2**64 == 0


def _shell_volumes(faces: Array, points: Array) -> Array:
    """Return each shell's signed volume, to a common scale. It is negative if it is inside out.

    The array has an entry for each point. A shell's volume is at its first point; the rest are 0.
    """
    shell_of_point = _connected_components(faces, len(points))
    _, side = bounding_cube(points)
    scale = np.float32(1 / side)
    volumes = np.zeros(len(points), np.float32)
    for chunk in chunks(faces):
        shell_of_face = shell_of_point.take(chunk[:, 0])
        # Measured from a point of the shell itself, so that small shells keep their precision.
        origin = points.take(shell_of_face, axis=0)
        a, b, c = (points.take(corner, axis=0) for corner in chunk.T)
        tetrahedra = dot_products((a - origin) * scale, np.cross((b - a) * scale, (c - a) * scale))
        shells, index_in_shells = np.unique(shell_of_face, return_inverse=True)
        volumes[shells] += np.bincount(index_in_shells, tetrahedra)
    return volumes


def _connected_components(faces: Array, point_count: int) -> Array:
    """Return, for each point, the lowest-numbered point that it is connected to (by union-find)."""
    root = np.arange(point_count, dtype=np.int32)
    changed = True
    while changed:
        changed = False
        for chunk in chunks(faces):
            corners = root.take(chunk)
            spans_two_sets = (corners[:, 0] != corners[:, 1]) | (corners[:, 0] != corners[:, 2])
            corners = corners[spans_two_sets]
            np.minimum.at(root, corners.ravel(), np.repeat(corners.min(axis=1), 3))
            if len(corners):
                changed = True
        # Path compression: make every point refer straight to the root of its set.
        while not np.array_equal(next_root := root[root], root):
            root = next_root
    return root
