"""glTF's meshes, each primitive morphed, skinned or unpacked as it asks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import add_mesh, checked_indices, put
from viewer.models.context import LINES_LEFT_OUT, BadModel, check_limit
from viewer.models.gltf.document import GltfDocument, Json, extension
from viewer.models.gltf.extensions import DRACO
from viewer.models.gltf.materials import UvLayout, read_material
from viewer.models.gltf.rest_pose import Skins, morphed, skinned
from viewer.models.gltf.small_primitives import read_pooled, vertex_arrays
from viewer.models.textures import TextureLoader
from viewer.models.tree import emptied_after
from viewer.scene.model import IDENTITY, Node

POINTS, TRIANGLES, STRIP, FAN = 0, 4, 5, 6
MOST_JOINT_SETS = 8
Use = tuple[int, tuple[float, ...], int | None]
"""A mesh's index, with the morph weights and the skin that a node gives it."""
Decoded = tuple[Array | None, dict[int, Array]]
"""A Draco primitive's faces, and its attributes by their ids."""


def read_meshes(document: GltfDocument, uses: Iterable[Use]) -> dict[Use, Node]:
    with emptied_after(_Meshes(document)) as meshes:
        return meshes.read(uses)


class _Meshes:
    def __init__(self, document: GltfDocument) -> None:
        self.document, self.reading = document, document.reading
        textures = TextureLoader(self.reading)
        # Primitives share accessors, materials and skins.
        self.floats = cache(document.floats)
        self.looks = cache(
            lambda index: (
                (None, UvLayout()) if index is None else read_material(document, textures, index)
            )
        )
        self.joints = cache(Skins(document).joints)
        self.decoded = self._decode_draco()

    def read(self, uses: Iterable[Use]) -> dict[Use, Node]:
        nodes: dict[Use, Node] = {}
        wanted: list[tuple[Node, Json, tuple[float, ...], int | None]] = []
        ordinary: dict[int, Json] = {}
        for use in dict.fromkeys(uses):
            index, weights, skin = use
            source = self.document.item("meshes", index)
            nodes[use] = node = Node(str(source.get("name") or ""), IDENTITY, [], [])
            weights = weights or source.get("weights", ())
            still = skin is None and not any(weights)
            for primitive in source["primitives"]:
                mode = primitive.get("mode", TRIANGLES)
                if mode not in (TRIANGLES, POINTS, STRIP, FAN):
                    self.reading.warn(LINES_LEFT_OUT)
                elif "POSITION" in primitive["attributes"]:
                    if still and mode == TRIANGLES and DRACO not in primitive.get("extensions", ()):
                        ordinary[len(wanted)] = primitive
                    wanted.append((node, primitive, weights, skin))
            check_limit(limits.INSTANCES, len(wanted))
        pooled = read_pooled(self.document, ordinary, self.looks)
        for number, (node, primitive, weights, skin) in enumerate(wanted):
            if number in pooled:
                put(node, *pooled[number])
            else:
                self._add_primitive(node, primitive, weights, skin)
                self.reading.progress(0.1 + 0.8 * number / len(wanted))
        return nodes

    def _add_primitive(
        self, node: Node, primitive: Json, weights: tuple[float, ...], skin: int | None
    ) -> None:
        draco = extension(primitive, DRACO)
        faces, decoded = self.decoded[draco["bufferView"]] if draco else (None, {})

        def attribute(name: str, *widths: int) -> Array | None:
            if (index := primitive["attributes"].get(name)) is None:
                return None
            if name in draco.get("attributes", {}):
                values = self.document.floats(index, decoded[draco["attributes"][name]])
            else:
                values = self.floats(index)
            if values.shape[1] not in widths:
                raise BadModel(f"not valid glTF: {name} has {values.shape[1]} components")
            return morphed(self.document, values, name, primitive.get("targets", []), weights)

        def all_sets(name: str) -> Array:
            sets = (attribute(f"{name}_{number}", 1, 2, 3, 4) for number in range(MOST_JOINT_SETS))
            return np.hstack([each for each in sets if each is not None])

        if (positions := attribute("POSITION", 3)) is None:
            return
        material, layout = self.looks(primitive.get("material"))
        arrays = vertex_arrays(attribute, layout)
        if skin is not None and "JOINTS_0" in primitive["attributes"]:
            self.reading.spend(limits.UNPACKED, 3 * positions.nbytes)
            influences = self.joints(skin), all_sets("JOINTS"), all_sets("WEIGHTS")
            positions, arrays["normals"] = skinned(positions, arrays["normals"], *influences)
        mode = primitive.get("mode", TRIANGLES)
        if mode == POINTS and "indices" in primitive and not draco:
            rows = checked_indices(self._indices(primitive, 0), len(positions))
            positions = positions[rows]
            arrays = {name: values[rows] for name, values in arrays.items() if values is not None}
        elif mode != POINTS and not draco:
            faces = _faces(mode, self._indices(primitive, len(positions)))
        add_mesh(self.reading, node, positions, faces, material, **arrays)

    def _indices(self, primitive: Json, vertex_count: int) -> Array:
        if "indices" not in primitive:
            check_limit(limits.PRIMITIVES, vertex_count // 3)
            return np.arange(vertex_count, dtype=np.uint32)
        return self.document.accessor(primitive["indices"]).reshape(-1)

    def _decode_draco(self) -> dict[int, Decoded]:
        """Every compressed primitive by its buffer view, from one run of the decoder."""
        views = {
            draco["bufferView"]: None
            for mesh in self.document.json.get("meshes", [])
            for primitive in mesh["primitives"]
            if (draco := extension(primitive, DRACO))
        }
        if not views:
            return {}
        from viewer.models.native.process import decode_draco

        decoded = decode_draco([bytes(self.document.view(view)) for view in views])
        return dict(zip(views, decoded, strict=True))


def _faces(mode: int, indices: Array) -> Array:
    if mode == STRIP:
        from viewer.models.polygons import strip_triangles

        return strip_triangles(indices, restart=np.iinfo(indices.dtype).max)
    if mode == FAN:
        hub = np.repeat(indices[:1], len(indices[2:]))
        return np.stack([hub, indices[1:-1], indices[2:]], axis=1)
    return indices[: len(indices) // 3 * 3].reshape(-1, 3)
