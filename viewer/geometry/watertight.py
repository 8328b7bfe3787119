"""Whether a mesh's back faces can never be seen, and so need not be drawn."""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.basics import chunks, dots, extent, hashed, welded
from viewer.scene.model import Mesh

_MOST_TO_WELD = 4_000_000  # Triangles. More would need too much memory.


def is_solid(mesh: Mesh) -> bool:
    """Closed, wound one way throughout, and with every separate shell facing outward."""
    faces, points = mesh.faces, mesh.positions
    if not _edges_cancel(faces):  # Perhaps only because its vertices are split.
        if len(faces) > _MOST_TO_WELD:
            return False
        point_of, examples = welded(points)
        faces, points = point_of[faces], points[examples]
        if not _edges_cancel(faces):
            return False
    shell, scale = _shells(faces, len(points)), np.float32(1 / extent(points)[1])
    volumes = np.zeros(len(points), np.float32)
    for some in chunks(faces):
        # Measured from a point of the shell itself, so that small shells keep their precision.
        own = shell.take(some[:, 0])
        origin, a, b, c = (points.take(corner, axis=0) for corner in (own, *some.T))
        sixfold = dots((a - origin) * scale, np.cross((b - a) * scale, (c - a) * scale))
        shells, each = np.unique(own, return_inverse=True)
        volumes[shells] += np.bincount(each, sixfold)
    return bool(len(faces) and np.all(volumes >= 0))


def _edges_cancel(faces: Array) -> bool:
    """Each edge a→b must be matched by b→a. Comparing sums of hashes tells so without sorting."""
    balance = 0
    for some in chunks(faces.view(np.uint32)):
        edges = np.stack([some.ravel(), some[:, [1, 2, 0]].ravel()]).T
        balance += int(hashed(edges).sum()) - int(hashed(edges[:, ::-1]).sum())
    return balance % 2**64 == 0


def _shells(faces: Array, count: int) -> Array:
    """For each point, the lowest-numbered point that it is connected to."""
    root, joined = np.arange(count, dtype=np.int32), False
    while not joined:
        joined = True
        for some in chunks(faces):
            corners = root.take(some)
            corners = corners[(corners[:, 0] != corners[:, 1]) | (corners[:, 0] != corners[:, 2])]
            np.minimum.at(root, corners.ravel(), np.repeat(corners.min(axis=1), 3))
            joined = joined and not len(corners)
        while not np.array_equal(further := root[root], root):
            root = further
    return root
