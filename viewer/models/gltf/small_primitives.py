"""Reads a glTF file's small, ordinary primitives together, as a call for each costs far more
than its triangles do. Whatever is unusual or faulty is passed over, to be read by itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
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
from viewer.models.colors import linear_rgba8
from viewer.models.context import BadModel, ReadContext
from viewer.models.gltf.accessors import Accessors, rows_of, whole_numbers
from viewer.models.gltf.document import GltfDocument, Json
from viewer.models.gltf.materials import UvLayout
from viewer.scene.model import CLAY, Material, Mesh

FEWEST = 4
_LARGEST = 30_000  # Indices. A larger primitive is quicker by itself, which copies nothing.
_SCATTERED = 16  # A primitive that uses under one in so many of the vertices that it spans.
Looks = Callable[[int | None], tuple[Material | None, UvLayout]]


def read_pooled(
    document: GltfDocument, primitives: dict[int, Json], looks: Looks
) -> dict[int, Placed]:
    """As many of these lists of triangles as can be read together, by the same keys."""
    found: dict[int, Placed] = {}
    if len(primitives) < FEWEST:
        return found
    try:
        accessors = Accessors(document)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        return found  # The fault may be in an accessor that nothing uses.
    alike: dict[tuple[UvLayout, bool, tuple[str, ...]], list[int]] = {}
    materials = {}
    for key, primitive in primitives.items():
        materials[key], layout = looks(primitive.get("material"))
        kind = layout, "indices" in primitive, tuple(primitive["attributes"])
        alike.setdefault(kind, []).append(key)
    for (layout, indexed, present), keys in alike.items():
        wanted = ("POSITION", "NORMAL", "COLOR_0", *(f"TEXCOORD_{n}" for n in layout.sets))
        if len(keys) < FEWEST or not set(wanted[3:4]) <= set(present):
            continue
        sources = [primitives[key] for key in keys]
        attributes = [source["attributes"] for source in sources]
        columns = {name: whole_numbers(attributes, name, -1) for name in wanted if name in present}
        if indexed:
            columns["indices"] = whole_numbers(sources, "indices", -1)
        columns = {name: rows_of(each, len(accessors.counts)) for name, each in columns.items()}
        for members in _of_one_form(accessors, columns):
            own = [keys[member] for member in members.tolist()]
            rows = {name: column[members] for name, column in columns.items()}
            with suppress(_Unusual):
                meshes = _read(document, accessors, rows, layout, [materials[key] for key in own])
                found |= {key: mesh for key, mesh in zip(own, meshes, strict=True) if mesh}
    return found


class _Unusual(Exception):
    pass


def _of_one_form(accessors: Accessors, columns: dict[str, Array]) -> Iterator[Array]:
    """The sound primitives, in sets whose accessors are laid out alike."""
    forms = np.array([accessors.forms[rows] for rows in columns.values()])
    vertices = accessors.counts[columns["POSITION"]]
    corners = accessors.counts[columns.get("indices", columns["POSITION"])]
    sound = (forms >= 0).all(axis=0) & (corners >= 3) & (corners <= _LARGEST)
    for name, rows in columns.items():
        sound &= (name == "indices") | (accessors.counts[rows] == vertices)
        sound[sound] = accessors.within_buffers(rows[sound])
    members = np.flatnonzero(sound)
    members = members[np.lexsort(forms[:, members])]
    changes = np.flatnonzero(np.diff(forms[:, members]).any(axis=0)) + 1
    return (some for some in np.split(members, changes) if len(some) >= FEWEST)


def _read(
    document: GltfDocument,
    accessors: Accessors,
    rows: dict[str, Array],
    layout: UvLayout,
    materials: list[Material | None],
) -> list[Placed | None]:
    vertices = accessors.counts[rows["POSITION"]]
    sizes = accessors.counts[rows.get("indices", rows["POSITION"])] // 3 * 3
    if sizes.sum() > accessors.loaded_bytes:  # The same bytes over and over, best not copied.
        raise _Unusual
    starts = starts_of(sizes)
    if "indices" in rows:
        corners = accessors.joined(rows["indices"], 0, sizes)
        if corners.dtype.kind != "u" or corners.shape[1] != 1:
            raise _Unusual
        corners = corners.ravel().astype(np.uint32, copy=False)
    else:
        corners = (np.arange(sizes.sum()) - np.repeat(starts, sizes)).astype(np.uint32)
    # Primitives may share one list of vertices, of which each takes only the stretch that it uses.
    firsts = np.minimum.reduceat(corners, starts)
    counts = np.maximum.reduceat(corners, starts).astype(int) + 1 - firsts
    if (firsts + counts > vertices).any() or counts.sum() > _SCATTERED * len(corners):
        raise _Unusual
    if firsts.any():
        corners -= np.repeat(firsts, sizes)

    def attribute(name: str, *widths: int) -> Array | None:
        if name not in rows:
            return None
        values = accessors.floats(rows[name], firsts.astype(int), counts)
        if values.shape[1] not in widths:
            raise BadModel(f"not valid glTF: {name} has {values.shape[1]} components")
        return values

    arrays = {"positions": attribute("POSITION", 3), **vertex_arrays(attribute, layout)}
    given = {name: values for name, values in arrays.items() if values is not None}
    return cut_pool(document.reading, given, counts, corners.reshape(-1, 3), sizes // 3, materials)


def vertex_arrays(
    attribute: Callable[..., Array | None], layout: UvLayout
) -> dict[str, Array | None]:
    colors = attribute("COLOR_0", 3, 4)
    return {
        "normals": attribute("NORMAL", 3),
        "colors": None if colors is None else linear_rgba8(colors),
        "uvs": layout.uvs(attribute),
    }


Placed = tuple[Mesh, Array | None]
"""A mesh, and the matrix that puts it back if it was moved."""


def starts_of(sizes: Array) -> Array:
    return np.cumsum(sizes) - sizes


def cut_pool(
    reading: ReadContext,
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
