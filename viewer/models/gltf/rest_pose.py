"""Where glTF puts vertices before any animation: nodes' transforms, morph weights and skins."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from viewer.arrays import Array, unit
from viewer.models import limits
from viewer.models.build_mesh import chunks
from viewer.models.context import BadModel, check_limit
from viewer.models.gltf.document import GltfDocument, Json
from viewer.rotation.quaternion import to_matrix
from viewer.scene.model import IDENTITY

_STILL = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def node_matrices(nodes: list[Json]) -> list[Array]:
    """Each node's matrix. Those that do not move share `IDENTITY`."""
    result = [IDENTITY] * len(nodes)
    if whole := [index for index, node in enumerate(nodes) if "matrix" in node]:
        given = np.array([nodes[index]["matrix"] for index in whole], float)
        found = given.reshape(len(whole), 4, 4).mT.copy()
        found[:, 3] = IDENTITY[3]
        for index, matrix in zip(whole, found, strict=True):
            result[index] = matrix
    if stepwise := [
        index
        for index, node in enumerate(nodes)
        if ("translation" in node or "rotation" in node or "scale" in node) and "matrix" not in node
    ]:
        columns = {
            key: np.array([nodes[index].get(key, still) for index in stepwise], float)
            for key, still in _STILL.items()
        }
        for index, matrix in zip(stepwise, matrices(len(stepwise), columns), strict=True):
            result[index] = matrix
    return result


def matrices(count: int, parts: Json) -> Array:
    """Matrices from whichever of translation, rotation and scale are given."""
    result = np.tile(np.eye(4), (count, 1, 1))
    if "rotation" in parts:
        xyzw = unit(np.reshape(parts["rotation"], (-1, 4)))
        result[:, :3, :3] = to_matrix(xyzw[:, [3, 0, 1, 2]])
    if "scale" in parts:
        result[:, :3, :3] *= np.reshape(parts["scale"], (-1, 1, 3))
    if "translation" in parts:
        result[:, :3, 3] = np.reshape(parts["translation"], (-1, 3))
    return result


def morphed(
    document: GltfDocument, values: Array, name: str, targets: list[Json], weights: Sequence[float]
) -> Array:
    for target, weight in zip(targets, weights, strict=False):
        if weight and name in target:
            document.reading.spend(limits.UNPACKED, values.nbytes)
            change = document.floats(target[name])
            if change.shape != values.shape:
                raise BadModel(f"not valid glTF: a morph target does not match its mesh's {name}")
            values = values + weight * change
    return values


class Skins:
    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._worlds: dict[int, Array] = {}

    def joints(self, index: int) -> Array:
        """For each joint of a skin, the matrix from the mesh's coordinates to the scene's."""
        skin = self._document.item("skins", index)
        self._document.reading.spend(limits.UNPACKED, 128 * len(skin["joints"]))
        worlds = np.array([self._world(joint, 0) for joint in skin["joints"]]).reshape(-1, 4, 4)
        if "inverseBindMatrices" not in skin:
            return worlds
        binds = self._document.floats(skin["inverseBindMatrices"]).reshape(-1, 4, 4).mT
        if len(binds) < len(worlds):
            raise BadModel("not valid glTF: a skin has more joints than inverse bind matrices")
        return worlds @ binds[: len(worlds)]

    @cached_property
    def _parents(self) -> dict[int, int]:
        nodes = enumerate(self._document.json["nodes"])
        return {child: index for index, node in nodes for child in node.get("children", [])}

    def _world(self, index: int, depth: int) -> Array:
        if index not in self._worlds:
            check_limit(limits.NESTING, depth)
            matrix = node_matrices([self._document.item("nodes", index)])[0]
            if index in self._parents:
                matrix = self._world(self._parents[index], depth + 1) @ matrix
            self._worlds[index] = matrix
        return self._worlds[index]


def skinned(
    positions: Array, normals: Array | None, joints: Array, numbers: Array, weights: Array
) -> tuple[Array, Array | None]:
    """Each vertex moved by the weighted mean of the joints that its row of `numbers` names."""
    weights = weights.astype(float)
    weights[~weights.any(axis=1), 0] = 1  # An unweighted vertex follows its first joint.
    weights /= weights.sum(axis=1, keepdims=True)
    numbers = np.where(weights != 0, numbers, 0).astype(np.intp)
    if numbers.size and not 0 <= numbers.min() <= numbers.max() < len(joints):
        raise BadModel("an index is out of range: a vertex uses a joint that its skin lacks")
    moved, turned = np.empty(positions.shape), np.empty(positions.shape, np.float32)
    for rows in chunks(len(positions)):
        mean = np.einsum("nj,njab->nab", weights[rows], joints[numbers[rows], :3])
        linear = mean[:, :, :3]
        moved[rows] = np.einsum("nab,nb->na", linear, positions[rows]) + mean[:, :, 3]
        if normals is not None:
            cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
            turned[rows] = unit(np.einsum("nab,nb->na", cofactors, normals[rows]))
    return moved, None if normals is None else turned
