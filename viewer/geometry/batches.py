"""Combines a model's parts into a few batches, since a draw call costs more than a small part.

A batch is either *instanced* (one mesh, drawn with several matrices) or *merged* (several meshes
concatenated into one).
"""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.scene.bounds import split_into_blocks
from viewer.scene.model import Material, Mesh, Part
from viewer.scene.placed_model import PlacedModel

GAMMA = 2.2
"""The exponent that takes a displayed colour to linear light. It must match mesh.vert's."""

_MAX_UNMERGED_PARTS = 64  # A model with no more parts than this gains little from merging.
# The next three count primitives, which are triangles or points.
_MAX_MERGED_PART_SIZE = 100_000  # A larger part is worth a draw call of its own.
_MAX_DUPLICATED_PRIMITIVES = 4_000_000  # Merging copies a shared mesh; beyond this it is instanced.
_BATCH_SIZE = 1_000_000
_PARTS_PER_STEP = 256  # Small temporaries are reused, which costs far less than fresh memory.
_WHITE = (1.0, 1.0, 1.0, 1.0)

material_key = attrgetter(*(field.name for field in fields(Material) if field.name != "color"))
"""Return all of a material's fields but its colour. Meshes with equal keys can be merged."""


class PartGroup(NamedTuple):
    """The parts that make up one batch."""

    merge: bool
    """True to concatenate their meshes, or False if they are instances of one mesh."""
    indices: tuple[int, ...]
    """Indices into the model's parts."""


@dataclass(frozen=True, eq=False)
class Batch:
    """One mesh, and the transforms that it is drawn with."""

    mesh: Mesh
    matrices: Array
    """(k, 4, 4): for each instance, from the mesh's coordinates to the file's."""


def group_parts(placed_model: PlacedModel) -> list[PartGroup]:
    """Divide the model's visible parts into groups, each of which becomes one batch."""
    parts = placed_model.model.parts
    sizes = [part.mesh.primitive_count for part in parts]
    # Hidden parts are counted too, so that hiding one rebuilds only its own batch.
    batch_numbers = (np.cumsum(sizes) // _BATCH_SIZE).tolist()
    has_many_parts = len(parts) > _MAX_UNMERGED_PARTS
    material_numbers = _number_materials(parts) if has_many_parts else {}

    instanced: list[PartGroup] = []
    mergeable: dict[Hashable, list[int]] = {}
    duplication_budget = _MAX_DUPLICATED_PRIMITIVES
    for mesh, indices in _visible_parts_by_mesh(placed_model).items():
        size = sizes[indices[0]]
        duplicated = size * (len(indices) - 1)
        if not has_many_parts or size > _MAX_MERGED_PART_SIZE or duplicated > duplication_budget:
            for same_handed in _split_by_handedness(parts, indices):
                instanced.append(PartGroup(merge=False, indices=same_handed))
            continue
        duplication_budget -= duplicated
        material_number = material_numbers[id(mesh.material)]
        kind = material_number, mesh.normals is None, mesh.uvs is None, mesh.is_points
        for index in indices:
            mergeable.setdefault((kind, batch_numbers[index]), []).append(index)
    merged = [PartGroup(merge=True, indices=tuple(indices)) for indices in mergeable.values()]
    return instanced + merged


def _visible_parts_by_mesh(placed_model: PlacedModel) -> dict[Mesh, list[int]]:
    """Return, for each mesh, the indices of the visible parts that use it."""
    by_mesh: dict[Mesh, list[int]] = {}
    for index, part in enumerate(placed_model.model.parts):
        if index not in placed_model.hidden_parts:
            by_mesh.setdefault(part.mesh, []).append(index)
    return by_mesh


def _number_materials(parts: list[Part]) -> dict[int, int]:
    """Map each material's `id` to a number that is shared by all that differ only in colour.

    Hashing a material is slow, so each is hashed once here, and not once for each of its parts.
    """
    materials = {id(part.mesh.material): part.mesh.material for part in parts}
    number_of_key: dict[Hashable, int] = {}
    return {
        identity: number_of_key.setdefault(material_key(material), len(number_of_key))
        for identity, material in materials.items()
    }


def _split_by_handedness(parts: list[Part], indices: list[int]) -> list[tuple[int, ...]]:
    """Split a single-sided mesh's instances into those that are not mirrored and those that are.

    Mirroring reverses the winding of the front faces, so the two need separate draw calls.
    """
    if len(indices) == 1 or not parts[indices[0]].mesh.material.single_sided:
        return [tuple(indices)]
    mirrored = np.linalg.det([parts[index].matrix for index in indices]) < 0
    groups = (np.compress(mask, indices).tolist() for mask in (~mirrored, mirrored))
    return [tuple(group) for group in groups if group]


def build_batch(placed_model: PlacedModel, merge: bool, indices: tuple[int, ...]) -> Batch:
    """Return the batch for a group of parts. `merge` and `indices` are those of a `PartGroup`."""
    parts = [placed_model.model.parts[index] for index in indices]
    if merge:
        return merge_parts(placed_model, parts)
    return Batch(parts[0].mesh, np.array([part.matrix for part in parts]))


def merge_parts(placed_model: PlacedModel, parts: list[Part]) -> Batch:
    """Concatenate the parts into one mesh. Their materials may differ only in colour."""
    meshes = [part.mesh for part in parts]
    matrices = [part.matrix for part in parts]
    positions = [mesh.positions for mesh in meshes]
    normals = [mesh.normals for mesh in meshes if mesh.normals is not None]
    uvs = [mesh.uvs for mesh in meshes if mesh.uvs is not None]
    faces = [mesh.faces for mesh in meshes]
    vertex_counts = np.array([len(array) for array in positions], np.uint32)

    if all(matrix is matrices[0] for matrix in matrices):
        batch_to_file = matrices[0]
        all_positions = np.concatenate(positions)
        all_normals = np.concatenate(normals) if normals else None
    else:
        # Centred on the model and at its scale, where single precision is enough.
        batch_to_file = np.diag([placed_model.bounds.radius] * 3 + [1.0])
        batch_to_file[:3, 3] = placed_model.bounds.centre
        part_to_batch = np.linalg.inv(batch_to_file) @ np.array(matrices)
        all_positions = _transform_and_concatenate(positions, part_to_batch)
        all_normals = None
        if normals:
            cofactors = _cofactor_matrices(part_to_batch)
            all_normals = _transform_and_concatenate(normals, cofactors, normalise=True)
        mirrored = np.linalg.det(part_to_batch[:, :3, :3]) < 0
        for index in np.flatnonzero(mirrored).tolist():
            faces[index] = faces[index][:, ::-1]

    material, colors = _merge_colors(meshes, vertex_counts)
    mesh = Mesh(
        positions=all_positions,
        faces=_concatenate_faces(faces, vertex_counts),
        normals=all_normals,
        colors=colors,
        uvs=np.concatenate(uvs) if uvs else None,
        material=material,
    )
    return Batch(mesh, batch_to_file[None])


def _cofactor_matrices(matrices: Array) -> Array:
    """Return the (k, 4, 4) matrices that transform normals as the given ones transform points."""
    rows = matrices[:, :3, :3]
    cofactors = np.zeros_like(matrices)
    cofactors[:, :3, :3] = np.cross(rows[:, [1, 2, 0]], rows[:, [2, 0, 1]])
    return cofactors


def _transform_and_concatenate(
    vectors: list[Array], matrices: Array, normalise: bool = False
) -> Array:
    """Apply each 4×4 matrix to its (n, 3) array, and return all the results as one, in float32."""
    result = np.empty((sum(map(len, vectors)), 3), np.float32)
    start = 0
    for block in split_into_blocks(vectors, matrices):
        columns = block.transform()
        if normalise:
            columns /= np.maximum(np.sqrt(np.einsum("in,in->n", columns, columns)), 1e-300)
        for axis, column in enumerate(columns):
            result[start : start + len(column), axis] = column
        start += columns.shape[1]
    return result


def _concatenate_faces(faces: list[Array], vertex_counts: Array) -> Array:
    """Concatenate the meshes' faces, offsetting each one's indices by the vertices before it."""
    all_faces = np.ascontiguousarray(np.concatenate(faces))
    first_vertices = np.cumsum(vertex_counts, dtype=np.uint32) - vertex_counts
    index_counts = [array.size for array in faces]
    remaining = all_faces.reshape(-1)
    for start in range(0, len(faces), _PARTS_PER_STEP):
        step = slice(start, start + _PARTS_PER_STEP)
        offsets = first_vertices[step].repeat(index_counts[step])
        remaining[: len(offsets)] += offsets
        remaining = remaining[len(offsets) :]
    return all_faces


def _merge_colors(meshes: list[Mesh], vertex_counts: Array) -> tuple[Material, Array | None]:
    """Return one material for all the meshes, and the vertex colours that keep their looks.

    The vertex colours are None if the meshes have none, and all their materials' colours agree.
    """
    material = meshes[0].material
    if all(mesh.colors is None and mesh.material.color == material.color for mesh in meshes):
        return material, None
    factors = np.array([mesh.material.color for mesh in meshes], np.float32).clip(0, 1)
    factors[:, :3] **= 1 / GAMMA  # The shader undoes this exactly.
    colors = np.repeat((255 * factors).round().astype(np.uint8), vertex_counts, axis=0)
    vertex_colors = [mesh.colors for mesh in meshes if mesh.colors is not None]
    if vertex_colors:
        has_colors = np.array([mesh.colors is not None for mesh in meshes])
        vertex_factors = np.repeat(factors[has_colors], vertex_counts[has_colors], axis=0)
        tinted = vertex_factors * np.concatenate(vertex_colors)
        colors[np.repeat(has_colors, vertex_counts)] = tinted.round()
    return replace(material, color=_WHITE), colors
