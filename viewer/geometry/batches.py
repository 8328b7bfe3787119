"""Groups a model's parts into few draw calls, which cost more than small parts' triangles do."""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from operator import attrgetter

import numpy as np

from viewer.arrays import Array
from viewer.scene.bounds import blocks_of
from viewer.scene.model import Material, Mesh, Part
from viewer.scene.placed_model import PlacedModel

FEW_PARTS = 64
"""Up to this many are drawn one by one, as merging would save little."""
_LARGE_PART = 100_000
_MERGED_AT_MOST = 4_000_000  # Beyond this, copies of a mesh stay instances.
_BATCH_SIZE = 1_000_000
_PARTS_AT_ONCE = 256  # Scratch memory that is used again costs far less than fresh.
_WHITE = (1.0, 1.0, 1.0, 1.0)
all_but_color = attrgetter(*(each.name for each in fields(Material) if each.name != "color"))


@dataclass(frozen=True, eq=False)
class Batch:
    mesh: Mesh
    matrices: Array
    """(k, 4, 4): each place that the mesh is drawn at, in the file's coordinates."""


def plan(subject: PlacedModel) -> list[tuple[bool, tuple[int, ...]]]:
    """The visible parts in groups, each with whether it is to be merged or instanced."""
    parts = subject.model.parts
    by_mesh: dict[Mesh, list[int]] = {}
    for index, part in enumerate(parts):
        if index not in subject.hidden:
            by_mesh.setdefault(part.mesh, []).append(index)

    groups: list[tuple[bool, tuple[int, ...]]] = []
    mergeable: dict[Hashable, list[int]] = {}
    looks: dict[int, int] = {}  # By the material's id, as hashing one is slow.
    numbers: dict[Hashable, int] = {}
    sizes, room = [part.mesh.primitives for part in parts], _MERGED_AT_MOST
    # Cut by all the parts' sizes, hidden or not, so that hiding one rebuilds one batch.
    batch_of = (np.cumsum(sizes) // _BATCH_SIZE).tolist()
    for mesh, indices in by_mesh.items():
        size = sizes[indices[0]]
        copies = size * (len(indices) - 1)
        if len(parts) <= FEW_PARTS or size > _LARGE_PART or copies > room:
            groups += [(False, alike) for alike in _by_handedness(parts, indices)]
            continue
        room -= copies
        if (look := looks.get(id(mesh.material))) is None:
            look = numbers.setdefault(all_but_color(mesh.material), len(numbers))
            looks[id(mesh.material)] = look
        kind = look, mesh.normals is None, mesh.uvs is None, mesh.is_points
        for index in indices:
            mergeable.setdefault((kind, batch_of[index]), []).append(index)
    return groups + [(True, tuple(indices)) for indices in mergeable.values()]


def _by_handedness(parts: list[Part], indices: list[int]) -> list[tuple[int, ...]]:
    """Mirrored copies of a single-sided mesh go apart, as their other side is the front."""
    if len(indices) == 1 or not parts[indices[0]].mesh.material.single_sided:
        return [tuple(indices)]
    mirrored = np.linalg.det([parts[index].matrix for index in indices]) < 0
    sides = (np.compress(side, indices).tolist() for side in (~mirrored, mirrored))
    return [tuple(side) for side in sides if side]


def build(subject: PlacedModel, merge: bool, indices: tuple[int, ...]) -> Batch:
    parts = [subject.model.parts[index] for index in indices]
    if not merge:
        return Batch(parts[0].mesh, np.array([part.matrix for part in parts]))
    return merged(subject, parts)


def merged(subject: PlacedModel, parts: list[Part]) -> Batch:
    """The parts must be alike in all but their colours."""
    meshes, matrices = [part.mesh for part in parts], [part.matrix for part in parts]
    positions = [mesh.positions for mesh in meshes]
    normals = [mesh.normals for mesh in meshes if mesh.normals is not None]
    uvs = [mesh.uvs for mesh in meshes if mesh.uvs is not None]
    counts = np.array([len(each) for each in positions], np.uint32)
    faces = [mesh.faces for mesh in meshes]
    to_file = matrices[0]
    if all(matrix is to_file for matrix in matrices):
        points, directions = np.concatenate(positions), np.concatenate(normals) if normals else None
    else:
        # About the model's centre and at its scale, where single precision is enough.
        to_file = np.diag([subject.bounds.radius] * 3 + [1.0])
        to_file[:3, 3] = subject.bounds.centre
        moves = np.linalg.inv(to_file) @ np.array(matrices)
        rows, turns = moves[:, :3, :3], np.zeros_like(moves)
        turns[:, :3, :3] = np.cross(rows[:, [1, 2, 0]], rows[:, [2, 0, 1]])
        for index in np.flatnonzero(np.linalg.det(rows) < 0).tolist():
            faces[index] = faces[index][:, ::-1]
        points = _joined(positions, moves)
        directions = _joined(normals, turns, unit=True) if normals else None
    material, colors = _colouring(meshes, counts)
    coordinates = np.concatenate(uvs) if uvs else None
    mesh = Mesh(points, _renumbered(faces, counts), directions, colors, coordinates, material)
    return Batch(mesh, to_file[None])


def _joined(vectors: list[Array], matrices: Array, unit: bool = False) -> Array:
    result, start = np.empty((sum(map(len, vectors)), 3), np.float32), 0
    for block in blocks_of(vectors, matrices):
        columns = block.placed()
        if unit:
            columns /= np.maximum(np.sqrt(np.einsum("in,in->n", columns, columns)), 1e-300)
        for axis, column in enumerate(columns):
            result[start : start + len(column), axis] = column
        start += columns.shape[1]
    return result


def _renumbered(faces: list[Array], counts: Array) -> Array:
    """End to end, each counting on from the vertices of those before it."""
    joined = np.ascontiguousarray(np.concatenate(faces))
    firsts, sizes = np.cumsum(counts, dtype=np.uint32) - counts, [each.size for each in faces]
    rest = joined.reshape(-1)
    for some in range(0, len(faces), _PARTS_AT_ONCE):
        offsets = firsts[some : some + _PARTS_AT_ONCE].repeat(sizes[some : some + _PARTS_AT_ONCE])
        rest[: len(offsets)] += offsets
        rest = rest[len(offsets) :]
    return joined


def _colouring(meshes: list[Mesh], counts: Array) -> tuple[Material, Array | None]:
    """One material for them all, with their differing colours moved to the vertices."""
    material = meshes[0].material
    if all(mesh.colors is None and mesh.material.color == material.color for mesh in meshes):
        return material, None
    factors = np.array([mesh.material.color for mesh in meshes], np.float32).clip(0, 1)
    factors[:, :3] **= 1 / 2.2  # The shader's own gamma, which undoes this exactly.
    colors = np.repeat((255 * factors).round().astype(np.uint8), counts, axis=0)
    if own := [mesh.colors for mesh in meshes if mesh.colors is not None]:
        painted = np.array([mesh.colors is not None for mesh in meshes])
        tinted = np.repeat(factors[painted], counts[painted], axis=0) * np.concatenate(own)
        colors[np.repeat(painted, counts)] = tinted.round()
    return replace(material, color=_WHITE), colors
