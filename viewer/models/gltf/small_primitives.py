"""A fast path that reads a glTF file's small triangle primitives in batches.

In an assembly of thousands of parts, NumPy's overhead for each call costs far more than the
triangles do. So similar primitives are concatenated, processed once, and sliced apart again. The
results match `build_mesh.add_mesh`. An unusual or faulty primitive is skipped here, and the caller
reads it singly, which also produces any warning or error.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import (
    MAX_SAFE_COORDINATE,
    MAX_UNIT_SQUARED,
    MIN_NORMAL_SQUARED,
    MIN_SAFE_COORDINATE,
    MIN_UNIT_SQUARED,
    SPARSE_INDEX_RATIO,
    VertexArrays,
    finite_uvs,
    fit_to_float32,
    material_for_vertex_colors,
)
from viewer.models.context import ReadContext
from viewer.models.gltf.accessor_table import INVALID, AccessorTable
from viewer.models.gltf.attributes import check_components, read_shading_attributes
from viewer.models.gltf.document import GltfDocument, Json
from viewer.models.gltf.materials import GltfMaterials, UvLayout
from viewer.models.slicing import CHUNK_ROWS, chunk_slices, start_offsets
from viewer.scene.model import DEFAULT_MATERIAL, Material, Mesh

MIN_BATCH_SIZE = 4
"""The fewest primitives that are worth batching."""
_MAX_INDEX_COUNT = 30_000
"""A primitive with more indices is faster to read singly, which copies nothing."""

MeshWithMatrix = tuple[Mesh, Array | None]
"""A mesh, and the matrix that restores its coordinates if it was recentred or rescaled."""
_AccessorRows = dict[str, Array]
"""For "indices" and for each attribute's name, every primitive's row in the `AccessorTable`."""


class _PrimitiveBatch(NamedTuple):
    """The geometry of several primitives, stored end to end."""

    arrays: VertexArrays
    vertex_counts: Array
    """How many rows of `arrays` belong to each primitive."""
    faces: Array
    """uint32 (m, 3). Each primitive numbers its own vertices from 0."""
    face_counts: Array
    """How many rows of `faces` belong to each primitive."""


def read_small_primitives(
    document: GltfDocument, primitives: dict[int, Json], materials: GltfMaterials
) -> dict[int, MeshWithMatrix]:
    """Return the meshes of those `primitives` that can be batched, under the same keys.

    The primitives must be triangle lists that are not compressed, morphed or skinned.
    """
    if len(primitives) < MIN_BATCH_SIZE:
        return {}
    try:
        accessors = AccessorTable(document)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        return {}  # Not yet an error: the fault may be in an accessor that nothing uses.

    # Group the primitives by which arrays they have and need.
    groups: dict[tuple[UvLayout, bool, tuple[str, ...]], list[int]] = {}
    material_by_key = {}
    for key, primitive in primitives.items():
        material_by_key[key], uv_layout = materials.for_primitive(primitive)
        signature = uv_layout, "indices" in primitive, tuple(primitive["attributes"])
        groups.setdefault(signature, []).append(key)

    results: dict[int, MeshWithMatrix] = {}
    for (uv_layout, _, attribute_names), keys in groups.items():
        lacks_uvs = bool(uv_layout.sets) and f"TEXCOORD_{uv_layout.sets[0]}" not in attribute_names
        if len(keys) < MIN_BATCH_SIZE or lacks_uvs:
            continue
        group_rows = _find_accessor_rows(accessors, [primitives[key] for key in keys], uv_layout)
        for members in _split_by_accessor_layout(accessors, group_rows):
            batch_rows = {name: rows[members] for name, rows in group_rows.items()}
            batch = _read_batch(accessors, batch_rows, uv_layout)
            if batch is None:
                continue
            batch = _drop_unused_vertices(batch)
            batch_keys = [keys[member] for member in members.tolist()]
            batch_materials = [material_by_key[key] for key in batch_keys]
            meshes = _build_meshes(document.context, batch, batch_materials)
            for key, mesh in zip(batch_keys, meshes, strict=True):
                if mesh is not None:
                    results[key] = mesh
    return results


def _find_accessor_rows(
    accessors: AccessorTable, primitives: list[Json], uv_layout: UvLayout
) -> _AccessorRows:
    """Return the accessors that are needed from primitives which all have the same attributes."""
    attributes = [primitive["attributes"] for primitive in primitives]
    needed = ["POSITION", "NORMAL", "COLOR_0", *(f"TEXCOORD_{n}" for n in uv_layout.sets)]
    rows = {name: accessors.rows_for(attributes, name) for name in needed if name in attributes[0]}
    if "indices" in primitives[0]:
        rows["indices"] = accessors.rows_for(primitives, "indices")
    return rows


def _index_counts(accessors: AccessorTable, rows: _AccessorRows) -> Array:
    """Return each primitive's number of indices, which is its vertex count if it has none."""
    return accessors.counts[rows.get("indices", rows["POSITION"])]


def _split_by_accessor_layout(accessors: AccessorTable, rows: _AccessorRows) -> list[Array]:
    """Return batches of primitives whose accessors have the same types and strides.

    Each batch is an array of indices into the arrays of `rows`. Primitives that are faulty or too
    large are omitted, and so are batches that are too small. The buffers are loaded on the way.
    """
    layout_ids = np.array([accessors.layout_ids[column] for column in rows.values()])
    vertex_counts = accessors.counts[rows["POSITION"]]
    index_counts = _index_counts(accessors, rows)
    is_eligible = (layout_ids != INVALID).all(axis=0)
    is_eligible &= (index_counts >= 3) & (index_counts <= _MAX_INDEX_COUNT)
    for name, column in rows.items():
        if name != "indices":
            is_eligible &= accessors.counts[column] == vertex_counts
        fits_buffer = accessors.load_buffers(column[is_eligible])
        is_eligible[is_eligible] = fits_buffer

    members = np.flatnonzero(is_eligible)
    members = members[np.lexsort(layout_ids[:, members])]
    boundaries = np.flatnonzero(np.diff(layout_ids[:, members]).any(axis=0)) + 1
    return [batch for batch in np.split(members, boundaries) if len(batch) >= MIN_BATCH_SIZE]


def _read_batch(
    accessors: AccessorTable, rows: _AccessorRows, uv_layout: UvLayout
) -> _PrimitiveBatch | None:
    """Return the primitives' geometry end to end, or None if they are better read singly."""
    face_counts = _index_counts(accessors, rows) // 3
    index_counts = 3 * face_counts
    if index_counts.sum() > accessors.loaded_bytes:
        return None  # They use the same bytes over and over, so copying would waste memory.
    index_starts = start_offsets(index_counts)
    if "indices" in rows:
        indices = accessors.read(rows["indices"], 0, index_counts)
        if indices.dtype.kind != "u" or indices.shape[1] != 1:
            return None
        indices = indices.ravel().astype(np.uint32, copy=False)
    else:
        indices = np.arange(index_counts.sum()) - np.repeat(index_starts, index_counts)
        indices = indices.astype(np.uint32)

    # Primitives may share one list of vertices, so each takes only the range that it uses.
    first_vertices = np.minimum.reduceat(indices, index_starts)
    end_vertices = np.maximum.reduceat(indices, index_starts).astype(int) + 1
    vertex_counts = end_vertices - first_vertices
    is_out_of_range = (end_vertices > accessors.counts[rows["POSITION"]]).any()
    is_sparse = vertex_counts.sum() > SPARSE_INDEX_RATIO * len(indices)
    if is_out_of_range or is_sparse:
        return None
    if first_vertices.any():
        indices -= np.repeat(first_vertices, index_counts)

    def read_attribute(name: str, *allowed_components: int) -> Array | None:
        if name not in rows:
            return None
        values = accessors.read_floats(rows[name], first_vertices.astype(int), vertex_counts)
        check_components(name, values, allowed_components)
        return values

    attributes = {"positions": read_attribute("POSITION", 3)}
    attributes |= read_shading_attributes(read_attribute, uv_layout)
    arrays = {name: values for name, values in attributes.items() if values is not None}
    return _PrimitiveBatch(arrays, vertex_counts, indices.reshape(-1, 3), face_counts)


def _drop_unused_vertices(batch: _PrimitiveBatch) -> _PrimitiveBatch:
    """Return the batch without the vertices that no face uses, and with its faces renumbered."""
    is_used = np.zeros(batch.vertex_counts.sum(), bool)
    for indices in _batch_wide_indices(batch):
        is_used[indices] = True
    if is_used.all():
        return batch

    used_rows = np.flatnonzero(is_used)
    new_starts = used_rows.searchsorted(start_offsets(batch.vertex_counts))
    new_counts = np.diff(new_starts, append=len(used_rows))
    new_indices = np.empty(len(is_used), np.uint32)
    new_indices[used_rows] = np.arange(len(used_rows)) - np.repeat(new_starts, new_counts)
    faces = np.concatenate([new_indices[indices] for indices in _batch_wide_indices(batch)])
    arrays = {name: values.take(used_rows, axis=0) for name, values in batch.arrays.items()}
    return _PrimitiveBatch(arrays, new_counts, faces.reshape(-1, 3), batch.face_counts)


def _batch_wide_indices(batch: _PrimitiveBatch) -> Iterator[Array]:
    """Yield the faces' vertex indices as rows of the whole batch's arrays, in flat chunks."""
    vertex_starts = start_offsets(batch.vertex_counts)
    face_starts = start_offsets(batch.face_counts)
    face_ends = face_starts + batch.face_counts
    primitive_count = len(batch.face_counts)
    primitives_per_chunk = max(1, primitive_count * CHUNK_ROWS // batch.faces.size)
    for chunk in chunk_slices(primitive_count, primitives_per_chunk):
        indices = np.repeat(vertex_starts[chunk], 3 * batch.face_counts[chunk])
        indices += batch.faces[face_starts[chunk][0] : face_ends[chunk][-1]].ravel()
        yield indices


def _build_meshes(
    context: ReadContext, batch: _PrimitiveBatch, materials: list[Material | None]
) -> list[MeshWithMatrix | None]:
    """Slice a batch into one mesh for each primitive. The batch's arrays are changed in place.

    The result is None for a primitive whose coordinates are not finite or need rescaling.
    """
    arrays, vertex_counts, faces, face_counts = batch
    vertex_starts = start_offsets(vertex_counts)
    positions = arrays["positions"]
    is_safe = _has_safe_coordinates(positions, vertex_starts)
    if not is_safe.any():
        return [None] * len(vertex_counts)
    if not is_safe.all():
        # Overwrite the others with a safe vertex, so that they do not affect the recentring.
        positions[np.repeat(~is_safe, vertex_counts)] = positions[vertex_starts[is_safe][0]]
    context.count_towards(limits.PRIMITIVES, int(face_counts[is_safe].sum()))
    positions, matrix = fit_to_float32(positions)

    normals = _split_rows(arrays.get("normals"), vertex_counts)
    if "normals" in arrays:
        has_usable_normals = _normalize_in_place(arrays["normals"], vertex_starts)
        for index in np.flatnonzero(~has_usable_normals).tolist():
            normals[index] = None

    colors = _split_rows(arrays.get("colors"), vertex_counts)
    mesh_materials = [material or DEFAULT_MATERIAL for material in materials]
    for index, mesh_colors in enumerate(colors):
        if mesh_colors is not None and materials[index] is None:
            mesh_materials[index], colors[index] = material_for_vertex_colors(mesh_colors)

    all_uvs = finite_uvs(arrays["uvs"]) if "uvs" in arrays else None
    meshes = map(
        Mesh,
        _split_rows(positions, vertex_counts),
        _split_rows(faces, face_counts),
        normals,
        colors,
        _split_rows(all_uvs, vertex_counts),
        mesh_materials,
    )
    return [
        (mesh, matrix) if safe else None
        for mesh, safe in zip(meshes, is_safe.tolist(), strict=True)
    ]


def _has_safe_coordinates(positions: Array, vertex_starts: Array) -> Array:
    """Return a mask of the primitives whose coordinates are finite and need no rescaling."""
    coordinates = positions.ravel()
    lowest = np.minimum.reduceat(coordinates, 3 * vertex_starts)
    highest = np.maximum.reduceat(coordinates, 3 * vertex_starts)
    largest = np.maximum(-lowest, highest)
    return (largest > MIN_SAFE_COORDINATE) & (largest < MAX_SAFE_COORDINATE)


def _normalize_in_place(normals: Array, vertex_starts: Array) -> Array:
    """Scale normals to length 1. Return a mask of the primitives with no zero or non-finite one."""
    squared_lengths = np.einsum("ij,ij->i", normals, normals)
    shortest = np.minimum.reduceat(squared_lengths, vertex_starts)
    longest = np.maximum.reduceat(squared_lengths, vertex_starts)
    is_usable = (shortest > MIN_NORMAL_SQUARED) & (longest < np.inf)
    needs_scaling = (shortest < MIN_UNIT_SQUARED) | (longest > MAX_UNIT_SQUARED)
    if (is_usable & needs_scaling).any():
        normals /= np.sqrt(squared_lengths)[:, None]
    return is_usable


def _split_rows(values: Array | None, lengths: Array) -> list[Array | None]:
    """Return consecutive views of `values` with these lengths, or as many Nones if it is None."""
    if values is None:
        return [None] * len(lengths)
    boundaries = [0, *np.cumsum(lengths).tolist()]
    return [values[start:end] for start, end in pairwise(boundaries)]
