"""Array operations that the mesh algorithms share, written for millions of rows."""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array

CHUNK_ROWS = 1 << 17
"""Rows processed at a time. Temporaries stay small, and the window's thread can run in between."""

_HASH_MULTIPLIERS = np.array(
    [0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], dtype=np.uint64
)


def chunks(array: Array) -> Iterator[Array]:
    """Return successive views of the array, each of at most `CHUNK_ROWS` rows."""
    return (array[start : start + CHUNK_ROWS] for start in range(0, len(array), CHUNK_ROWS))


def group_by_key(keys: Array) -> tuple[Array, Array]:
    """Put equal keys into groups, which are numbered from 0 in the keys' sorted order.

    Returns the group number of each key, and for each group the index of one of its keys. These
    are `np.unique`'s inverse and index, computed in chunks.
    """
    unique_per_chunk = [_sorted_unique(chunk) for chunk in chunks(keys)]
    unique = _sorted_unique(np.concatenate([keys[:0], *unique_per_chunk]))
    group_of_key = np.empty(len(keys), np.int32)
    representatives = np.empty(len(unique), np.int32)
    for start in range(0, len(keys), CHUNK_ROWS):
        # Binary search is faster when the keys are looked up in order.
        order = start + np.argsort(keys[start : start + CHUNK_ROWS])
        groups = np.searchsorted(unique, keys[order])
        group_of_key[order] = groups
        representatives[groups] = order
    return group_of_key, representatives


def _sorted_unique(keys: Array) -> Array:
    keys = np.sort(keys)
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])


def hash_rows(rows: Array) -> Array:
    """Return a 64-bit hash of each row. Only the first three unsigned integers of a row count."""
    hashes = np.zeros(len(rows), np.uint64)
    for column, multiplier in zip(rows.T, _HASH_MULTIPLIERS, strict=False):
        hashes = (hashes ^ column) * multiplier
        hashes ^= hashes >> np.uint64(29)
    return hashes


def weld_vertices(positions: Array) -> tuple[Array, Array]:
    """Group the vertices that share a position, given as float32 (n, 3).

    Each group is one *point* of the surface. Returns the point number of each vertex, and for
    each point the index of one of its vertices.
    """
    keys = np.empty(len(positions), np.uint64)
    for chunk, chunk_keys in zip(chunks(positions), chunks(keys), strict=True):
        without_negative_zero = chunk + np.float32(0)
        chunk_keys[:] = hash_rows(without_negative_zero.view(np.uint32))
    return group_by_key(keys)


def bounding_cube(positions: Array) -> tuple[Array, float]:
    """Return the lowest corner of the bounding box and its longest side (1 for a single point)."""
    low = np.array([column.min() for column in positions.T], dtype=float)
    high = np.array([column.max() for column in positions.T], dtype=float)
    return low, float((high - low).max()) or 1.0


def fit_to_unit_cube(positions: Array) -> Array:
    """Return the positions moved and scaled into 0 to 1, so that areas suit single precision."""
    low, side = bounding_cube(positions)
    fitted = positions - low.astype(np.float32)
    fitted *= np.float32(1 / side)
    return fitted


def subsample(rows: Array, limit: int) -> Array:
    """Return a view of at most `limit` evenly spaced rows."""
    return rows[:: 1 + len(rows) // limit]


def area_vectors(positions: Array, faces: Array) -> Array:
    """Return each face's normal times twice its area, as (faces, 3)."""
    a, b, c = (positions.take(corner, axis=0) for corner in faces.T)
    return np.cross(b - a, c - a)


def sum_by_group(groups: Array, values: Array, group_count: int) -> Array:
    """Add up the rows of `values` (n, k) by their group numbers, into float32 (group_count, k)."""
    totals = np.zeros((values.shape[1], group_count), np.float32)
    for chunk_groups, chunk_values in zip(chunks(groups), chunks(values), strict=True):
        columns = chunk_values.T.astype(np.float32, order="C")
        for total, column in zip(totals, columns, strict=True):
            np.add.at(total, chunk_groups, column)
    return totals.T


def drop_unused_vertices(indices: Array, vertex_count: int) -> tuple[Array, Array]:
    """Return a mask of the vertices that `indices` use, and the indices renumbered to suit it."""
    used = np.zeros(vertex_count, bool)
    used[indices] = True
    new_index = np.cumsum(used, dtype=np.uint32) - 1
    return used, new_index[indices]


def lengths(vectors: Array) -> Array:
    """Return the length of each vector, along the last axis."""
    return np.sqrt(dot_products(vectors, vectors))


def dot_products(a: Array, b: Array) -> Array:
    """Return the dot product of each pair of vectors, along the last axis."""
    return np.einsum("...i,...i", a, b)


def normalise(vectors: Array) -> Array:
    """Return unit vectors in the input's own precision. A zero vector stays zero."""
    return vectors / np.maximum(lengths(vectors), np.float32(1e-30))[..., None]
