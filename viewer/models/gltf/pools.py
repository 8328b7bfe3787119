"""Many small meshes laid end to end, checked all at once, and cut into `Mesh`es that are views."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import (
    CHUNK,
    SAFE_REACH,
    chunks,
    finite_uvs,
    fit_float32,
    vertex_colored,
)
from viewer.models.context import Reading
from viewer.scene.model import CLAY, Material, Mesh

Placed = tuple[Mesh, Array | None]
"""A mesh, and the matrix that puts it back if it was moved."""


def starts_of(sizes: Array) -> Array:
    return np.cumsum(sizes) - sizes


def cut_pool(
    reading: Reading,
    arrays: dict[str, Array],
    counts: Array,
    faces: Array,
    sizes: Array,
    materials: list[Material | None],
) -> list[Placed | None]:
    """What `add_mesh` would make of each, or None where it has something to mend or to say.

    Each mesh has `counts` rows of the arrays, and `sizes` faces that number them from 0.
    """
    arrays, counts, faces = _without_unused(arrays, counts, faces, sizes)
    starts, positions = starts_of(counts), arrays["positions"]
    numbers = positions.ravel()
    low, high = (each.reduceat(numbers, 3 * starts) for each in (np.minimum, np.maximum))
    reach = np.maximum(-low, high)
    sound = (reach > SAFE_REACH[0]) & (reach < SAFE_REACH[1])
    if not sound.any():
        return [None] * len(counts)
    if not sound.all():  # Their vertices must not count in the fitting.
        positions[np.repeat(~sound, counts)] = positions[starts[sound][0]]
    reading.spend(limits.PRIMITIVES, int(sizes[sound].sum()))
    positions, matrix = fit_float32(positions)

    def pieces(values: Array | None, lengths: Array = counts) -> list[Array | None]:
        if values is None:
            return [None] * len(lengths)
        return [values[start:end] for start, end in pairwise([0, *np.cumsum(lengths).tolist()])]

    normals = pieces(arrays.get("normals"))
    if "normals" in arrays:
        for index in np.flatnonzero(~_made_unit(arrays["normals"], starts)).tolist():
            normals[index] = None
    colors, looks = pieces(arrays.get("colors")), [material or CLAY for material in materials]
    if "colors" in arrays:
        for index, own in enumerate(colors):
            if materials[index] is None and own is not None:
                looks[index], colors[index] = vertex_colored(own)
    uvs = pieces(finite_uvs(arrays["uvs"]) if "uvs" in arrays else None)
    meshes = map(Mesh, pieces(positions), pieces(faces, sizes), normals, colors, uvs, looks)
    kept = zip(meshes, sound.tolist(), strict=True)
    return [(mesh, matrix) if is_sound else None for mesh, is_sound in kept]


def _without_unused(
    arrays: dict[str, Array], counts: Array, faces: Array, sizes: Array
) -> tuple[dict[str, Array], Array, Array]:
    starts, ends = starts_of(counts), np.cumsum(sizes)

    def pooled_corners() -> Iterator[Array]:
        for some in chunks(len(sizes), max(1, len(sizes) * CHUNK // faces.size)):
            corners = np.repeat(starts[some], 3 * sizes[some])
            corners += faces[ends[some][0] - sizes[some][0] : ends[some][-1]].ravel()
            yield corners

    used = np.zeros(counts.sum(), bool)
    for corners in pooled_corners():
        used[corners] = True
    if used.all():
        return arrays, counts, faces
    rows = np.flatnonzero(used)
    firsts = rows.searchsorted(starts)
    counts = np.diff(firsts, append=len(rows))
    numbers = np.empty(len(used), np.uint32)
    numbers[rows] = np.arange(len(rows)) - np.repeat(firsts, counts)
    faces = np.concatenate([numbers[corners] for corners in pooled_corners()]).reshape(-1, 3)
    return {name: values.take(rows, axis=0) for name, values in arrays.items()}, counts, faces


def _made_unit(normals: Array, starts: Array) -> Array:
    """Scale them to length 1 in place, and tell for each mesh whether all of its own could be."""
    squares = np.einsum("ij,ij->i", normals, normals)
    shortest, longest = (each.reduceat(squares, starts) for each in (np.minimum, np.maximum))
    usable = (shortest > 1e-30) & (longest < np.inf)
    if (usable & ((shortest < 0.99) | (longest > 1.01))).any():
        normals /= np.sqrt(squares)[:, None]
    return usable
