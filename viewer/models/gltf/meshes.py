"""Reads glTF meshes, applying Draco decompression, morph targets and skins where they are used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import add_mesh, attach_mesh, validate_indices
from viewer.models.context import LINES_WARNING, check_limit
from viewer.models.gltf.attributes import AttributeReader, check_components, read_shading_attributes
from viewer.models.gltf.document import GltfDocument, Json, get_extension
from viewer.models.gltf.extensions import DRACO
from viewer.models.gltf.materials import GltfMaterials
from viewer.models.gltf.rest_pose import GltfSkins, apply_morph_targets, apply_skin
from viewer.models.gltf.small_primitives import read_small_primitives
from viewer.scene.model import Node

# The values of a primitive's `mode` that are drawn. The others are kinds of line.
_POINTS = 0
_TRIANGLES = 4
_TRIANGLE_STRIP = 5
_TRIANGLE_FAN = 6
_MAX_JOINT_SETS = 8
"""How many JOINTS_n and WEIGHTS_n attributes are read. Each has up to four joints per vertex."""

_DracoMesh = tuple[Array | None, dict[int, Array]]
"""A decompressed primitive's faces, and its attributes by their Draco ids."""


class MeshVariant(NamedTuple):
    """A mesh as a node uses it. Nodes with equal variants share their geometry."""

    mesh_index: int
    morph_weights: tuple[float, ...] = ()
    """The node's weights. If there are none, the mesh's own apply."""
    skin_index: int | None = None


def read_meshes(document: GltfDocument, variants: Iterable[MeshVariant]) -> dict[MeshVariant, Node]:
    """Return, for each distinct variant, a node that has its mesh's name and primitives."""
    return _GltfMeshReader(document).read(variants)


class _GltfMeshReader:
    """Reads meshes, caching the accessors, materials and skins that their primitives share."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._context = document.context
        self._materials = GltfMaterials(document)
        self._read_floats = cache(document.read_floats)
        self._joint_matrices = cache(GltfSkins(document).joint_matrices)
        self._draco_meshes = _decompress_draco_primitives(document)

    def read(self, variants: Iterable[MeshVariant]) -> dict[MeshVariant, Node]:
        """Return a node for each variant. Simple primitives are read in batches, others singly."""
        nodes: dict[MeshVariant, Node] = {}
        # Each primitive to draw, with the node that it goes in, its morph weights and its skin.
        pending: list[tuple[Node, Json, Sequence[float], int | None]] = []
        batchable: dict[int, Json] = {}  # By index in `pending`.
        for variant in dict.fromkeys(variants):
            mesh = self._document.item("meshes", variant.mesh_index)
            node = Node(str(mesh.get("name") or ""))
            nodes[variant] = node
            morph_weights = variant.morph_weights or mesh.get("weights", ())
            is_rigid = variant.skin_index is None and not any(morph_weights)
            for primitive in mesh["primitives"]:
                mode = primitive.get("mode", _TRIANGLES)
                if mode not in (_TRIANGLES, _POINTS, _TRIANGLE_STRIP, _TRIANGLE_FAN):
                    self._context.warn(LINES_WARNING)
                elif "POSITION" in primitive["attributes"]:
                    is_compressed = DRACO in primitive.get("extensions", ())
                    if is_rigid and mode == _TRIANGLES and not is_compressed:
                        batchable[len(pending)] = primitive
                    pending.append((node, primitive, morph_weights, variant.skin_index))
            check_limit(limits.INSTANCES, len(pending))

        batched = read_small_primitives(self._document, batchable, self._materials)
        for index, (node, primitive, morph_weights, skin_index) in enumerate(pending):
            if index in batched:
                attach_mesh(node, *batched[index])
            else:
                self._add_primitive(node, primitive, morph_weights, skin_index)
                self._context.progress(0.1 + 0.8 * index / len(pending))
        return nodes

    def _add_primitive(
        self, node: Node, primitive: Json, morph_weights: Sequence[float], skin_index: int | None
    ) -> None:
        """Read one primitive of any kind, morph and skin it, and add it to `node`."""
        draco = get_extension(primitive, DRACO)
        faces = None
        draco_attributes: dict[int, Array] = {}
        if draco:
            faces, draco_attributes = self._draco_meshes[draco["bufferView"]]

        def read_attribute(name: str, *allowed_components: int) -> Array | None:
            accessor_index = primitive["attributes"].get(name)
            if accessor_index is None:
                return None
            if name in draco.get("attributes", {}):
                decoded = draco_attributes[draco["attributes"][name]]
                values = self._document.read_floats(accessor_index, decoded)
            else:
                values = self._read_floats(accessor_index)
            check_components(name, values, allowed_components)
            targets = primitive.get("targets", [])
            return apply_morph_targets(self._document, values, name, targets, morph_weights)

        positions = read_attribute("POSITION", 3)
        if positions is None:
            return
        material, uv_layout = self._materials.for_primitive(primitive)
        arrays = read_shading_attributes(read_attribute, uv_layout)
        if skin_index is not None and "JOINTS_0" in primitive["attributes"]:
            self._context.count_towards(limits.DECODED_BYTES, 3 * positions.nbytes)
            positions, arrays["normals"] = apply_skin(
                positions,
                arrays["normals"],
                self._joint_matrices(skin_index),
                joint_indices=_read_all_sets(read_attribute, "JOINTS"),
                weights=_read_all_sets(read_attribute, "WEIGHTS"),
            )
        mode = primitive.get("mode", _TRIANGLES)
        if mode == _POINTS and "indices" in primitive and not draco:
            rows = validate_indices(self._read_indices(primitive, len(positions)), len(positions))
            positions = positions[rows]
            arrays = {name: values[rows] for name, values in arrays.items() if values is not None}
        elif mode != _POINTS and not draco:
            faces = _faces_from_indices(mode, self._read_indices(primitive, len(positions)))
        add_mesh(self._context, node, positions, faces, material, **arrays)

    def _read_indices(self, primitive: Json, vertex_count: int) -> Array:
        """Return a primitive's vertex indices as a flat array, or 0, 1, 2, … if it has none."""
        if "indices" not in primitive:
            check_limit(limits.PRIMITIVES, vertex_count // 3)
            return np.arange(vertex_count, dtype=np.uint32)
        return self._document.read_accessor(primitive["indices"]).reshape(-1)


def _read_all_sets(read_attribute: AttributeReader, prefix: str) -> Array:
    """Return the numbered attributes with this prefix (JOINTS_0, JOINTS_1, …) side by side."""
    sets = [read_attribute(f"{prefix}_{number}", 1, 2, 3, 4) for number in range(_MAX_JOINT_SETS)]
    return np.hstack([values for values in sets if values is not None])


def _decompress_draco_primitives(document: GltfDocument) -> dict[int, _DracoMesh]:
    """Return every Draco-compressed primitive, decoded, by the index of its buffer view.

    All are decoded together, so that only one child process is started.
    """
    all_view_indices = []
    for mesh in document.json.get("meshes", []):
        for primitive in mesh["primitives"]:
            if draco := get_extension(primitive, DRACO):
                all_view_indices.append(draco["bufferView"])
    view_indices = list(dict.fromkeys(all_view_indices))
    if not view_indices:
        return {}
    from viewer.models.native.process import decode_draco

    meshes = decode_draco([bytes(document.buffer_view(index)) for index in view_indices])
    return dict(zip(view_indices, meshes, strict=True))


def _faces_from_indices(mode: int, indices: Array) -> Array:
    """Return the (m, 3) faces of a triangle strip, fan or list. Leftover indices are ignored."""
    if mode == _TRIANGLE_STRIP:
        from viewer.models.polygons import triangulate_strips

        return triangulate_strips(indices, restart=np.iinfo(indices.dtype).max)
    if mode == _TRIANGLE_FAN:
        hub = np.repeat(indices[:1], len(indices[2:]))
        return np.stack([hub, indices[1:-1], indices[2:]], axis=1)
    return indices[: len(indices) // 3 * 3].reshape(-1, 3)
