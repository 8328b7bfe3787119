"""Computes a glTF model's pose before any animation: node transforms, morph targets and skins."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from viewer.arrays import Array, unit
from viewer.models import limits
from viewer.models.context import BadModel, check_limit
from viewer.models.gltf.document import GltfDocument, Json
from viewer.models.slicing import chunk_slices
from viewer.rotation.quaternion import to_matrix
from viewer.scene.model import IDENTITY

_DEFAULT_TRS = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def node_matrices(nodes: list[Json]) -> list[Array]:
    """Return each node's local 4×4 matrix. Nodes with no transform share `IDENTITY`."""
    with_matrix = []
    with_trs = []
    for index, node in enumerate(nodes):
        if "matrix" in node:
            with_matrix.append(index)
        elif "translation" in node or "rotation" in node or "scale" in node:
            with_trs.append(index)

    result = [IDENTITY] * len(nodes)
    if with_matrix:
        column_major = np.array([nodes[index]["matrix"] for index in with_matrix], float)
        matrices = column_major.reshape(len(with_matrix), 4, 4).mT.copy()
        matrices[:, 3] = IDENTITY[3]  # Only affine transforms are allowed.
        for index, matrix in zip(with_matrix, matrices, strict=True):
            result[index] = matrix
    if with_trs:
        trs = {
            key: np.array([nodes[index].get(key, default) for index in with_trs], float)
            for key, default in _DEFAULT_TRS.items()
        }
        for index, matrix in zip(with_trs, trs_matrices(len(with_trs), trs), strict=True):
            result[index] = matrix
    return result


def trs_matrices(count: int, trs: dict[str, Array]) -> Array:
    """Return (count, 4, 4) matrices that scale, then rotate, then translate.

    `trs` may have "translation" (count, 3), "rotation" (count, 4) as xyzw, and "scale" (count, 3).
    """
    matrices = np.tile(np.eye(4), (count, 1, 1))
    if "rotation" in trs:
        xyzw = unit(np.reshape(trs["rotation"], (-1, 4)))
        matrices[:, :3, :3] = to_matrix(xyzw[:, [3, 0, 1, 2]])
    if "scale" in trs:
        matrices[:, :3, :3] *= np.reshape(trs["scale"], (-1, 1, 3))
    if "translation" in trs:
        matrices[:, :3, 3] = np.reshape(trs["translation"], (-1, 3))
    return matrices


def apply_morph_targets(
    document: GltfDocument, values: Array, name: str, targets: list[Json], weights: Sequence[float]
) -> Array:
    """Return `values`, the vertex attribute `name`, plus each target's weighted displacement."""
    for target, weight in zip(targets, weights, strict=False):
        if weight and name in target:
            document.context.count_towards(limits.DECODED_BYTES, values.nbytes)
            displacement = document.read_floats(target[name])
            if displacement.shape != values.shape:
                raise BadModel(f"not valid glTF: a morph target does not match its mesh's {name}")
            values = values + weight * displacement
    return values


class GltfSkins:
    """Computes the joint matrices of a document's skins."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._world_matrices: dict[int, Array] = {}

    def joint_matrices(self, skin_index: int) -> Array:
        """Return (joints, 4, 4) matrices, each from the mesh's coordinates to the scene's."""
        skin = self._document.item("skins", skin_index)
        joints = skin["joints"]
        self._document.context.count_towards(limits.DECODED_BYTES, IDENTITY.nbytes * len(joints))
        joint_to_world = np.array([self._world_matrix(joint) for joint in joints]).reshape(-1, 4, 4)
        if "inverseBindMatrices" not in skin:
            return joint_to_world
        mesh_to_joint = self._document.read_floats(skin["inverseBindMatrices"]).reshape(-1, 4, 4).mT
        if len(mesh_to_joint) < len(joint_to_world):
            raise BadModel("not valid glTF: a skin has more joints than inverse bind matrices")
        return joint_to_world @ mesh_to_joint[: len(joint_to_world)]

    @cached_property
    def _parents(self) -> dict[int, int]:
        """The index of each node's parent, by the node's own index."""
        nodes = enumerate(self._document.json["nodes"])
        return {child: index for index, node in nodes for child in node.get("children", [])}

    def _world_matrix(self, node_index: int, depth: int = 0) -> Array:
        """Return the matrix from a node's coordinates to the scene's. `depth` stops a cycle."""
        if node_index not in self._world_matrices:
            check_limit(limits.NESTING, depth)
            matrix = node_matrices([self._document.item("nodes", node_index)])[0]
            if node_index in self._parents:
                matrix = self._world_matrix(self._parents[node_index], depth + 1) @ matrix
            self._world_matrices[node_index] = matrix
        return self._world_matrices[node_index]


def apply_skin(
    positions: Array,
    normals: Array | None,
    joint_matrices: Array,
    joint_indices: Array,
    weights: Array,
) -> tuple[Array, Array | None]:
    """Return the (n, 3) positions and normals after linear blend skinning.

    Each vertex is transformed by a weighted mean of `joint_matrices`. Its row of `joint_indices`
    says which ones, and its row of `weights` says how much each counts.
    """
    weights = weights.astype(float)
    weights[~weights.any(axis=1), 0] = 1  # An unweighted vertex follows its first joint.
    weights /= weights.sum(axis=1, keepdims=True)
    # An index with no weight may be anything, even out of range.
    indices = np.where(weights != 0, joint_indices, 0).astype(np.intp)
    if indices.size and not 0 <= indices.min() <= indices.max() < len(joint_matrices):
        raise BadModel("an index is out of range: a vertex uses a joint that its skin lacks")

    new_positions = np.empty(positions.shape)
    new_normals = np.empty(positions.shape, np.float32)
    for rows in chunk_slices(len(positions)):
        blended = np.einsum("nj,njab->nab", weights[rows], joint_matrices[indices[rows], :3])
        linear, translation = blended[:, :, :3], blended[:, :, 3]
        new_positions[rows] = np.einsum("nab,nb->na", linear, positions[rows]) + translation
        if normals is not None:
            # The cofactor matrix is a multiple of the inverse transpose, and needs no division.
            cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
            new_normals[rows] = unit(np.einsum("nab,nb->na", cofactors, normals[rows]))
    if normals is None:
        return new_positions, None
    return new_positions, new_normals
