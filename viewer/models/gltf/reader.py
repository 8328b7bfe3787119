"""Reads the default scene of a glTF or GLB file, in its pose before any animation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from viewer.arrays import Array
from viewer.errors import quoted
from viewer.models import limits
from viewer.models.context import BadModel, ReadContext, check_limit
from viewer.models.gltf.document import GltfDocument, Json, get_count, get_extension
from viewer.models.gltf.extensions import INSTANCING, VISIBILITY, check_unsupported_features
from viewer.models.gltf.meshes import MeshVariant, read_meshes
from viewer.models.gltf.rest_pose import node_matrices, trs_matrices
from viewer.models.tree import NodeCache
from viewer.scene.model import Node


def read(context: ReadContext) -> Node:
    """Read a .gltf or .glb file, and return the root node of its default scene."""
    with _malformed_json_as_bad_model():
        document = GltfDocument(context, np.fromfile(context.path, np.uint8).data)
    return read_scene(document)


def read_scene(document: GltfDocument) -> Node:
    """Return the root node of a parsed document's default scene."""
    with _malformed_json_as_bad_model():
        check_unsupported_features(document.context, document.json)
        return _GltfSceneBuilder(document).build()


@contextmanager
def _malformed_json_as_bad_model() -> Iterator[None]:
    """Raise `BadModel` for the errors that a missing or wrongly typed JSON value causes.

    This lets the glTF modules use the JSON directly, without checking each value first.
    """
    try:
        yield
    except KeyError as error:
        raise BadModel(f"not valid glTF: {quoted(error.args[0])} is missing or unknown") from error
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise BadModel("not valid glTF: a value has the wrong type or length") from error


class _GltfSceneBuilder:
    """Builds a scene's node tree first and its meshes afterwards, so that they can be batched."""

    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._node_cache: NodeCache[int] = NodeCache()
        self._visible_nodes: list[tuple[Node, Json]] = []
        """Each visible node that has been built, with its JSON."""

    def build(self) -> Node:
        """Return the root node. A file with no scenes and no nodes shows all of its meshes."""
        json = self._document.json
        check_limit(limits.INSTANCES, len(json.get("nodes", [])))
        if not json.get("scenes") and not json.get("nodes"):
            variants = [MeshVariant(index) for index in range(len(json.get("meshes", [])))]
            return Node(children=list(read_meshes(self._document, variants).values()))
        root = Node()
        for index in self._top_level_indices():
            root.children.append(self._node_cache.get_or_build(index, self._build_node))
        self._set_matrices()
        self._attach_meshes(root)
        return root

    def _top_level_indices(self) -> Sequence[int]:
        """Return the default scene's nodes or, if there is no scene, all that have no parent."""
        json = self._document.json
        if json.get("scenes"):
            return self._document.item("scenes", json.get("scene", 0)).get("nodes", [])
        all_indices = range(len(json["nodes"]))
        children = {child for node in json["nodes"] for child in node.get("children", [])}
        # If every node has a parent, there is a cycle. Building them all will report it.
        return [index for index in all_indices if index not in children] or all_indices

    def _build_node(self, index: int) -> Node:
        """Return a node and its descendants, without matrices or meshes. A hidden one is empty."""
        source = self._document.item("nodes", index)
        node = Node(str(source.get("name") or ""))
        if get_extension(source, VISIBILITY).get("visible", True):
            self._visible_nodes.append((node, source))
            for child in source.get("children", ()):
                node.children.append(self._node_cache.get_or_build(child, self._build_node))
        return node

    def _set_matrices(self) -> None:
        """Give every visible node its local transform."""
        matrices = node_matrices([source for _, source in self._visible_nodes])
        for (node, _), matrix in zip(self._visible_nodes, matrices, strict=True):
            node.matrix = matrix

    def _attach_meshes(self, root: Node) -> None:
        """Read the meshes that visible nodes use, and put them in the tree."""
        mesh_users = [(node, source) for node, source in self._visible_nodes if "mesh" in source]
        variants = [
            MeshVariant(source["mesh"], tuple(source.get("weights", ())), source.get("skin"))
            for _, source in mesh_users
        ]
        mesh_nodes = read_meshes(self._document, variants)
        for (node, source), variant in zip(mesh_users, variants, strict=True):
            mesh_node = mesh_nodes[variant]
            meshes, children = mesh_node.meshes, mesh_node.children
            node.name = node.name or mesh_node.name
            if "skin" in source and self._has_joints(source["mesh"]):
                # A skinned mesh is positioned by its joints alone, not by the nodes above it.
                root.children.append(Node(node.name, meshes=meshes, children=children))
            elif instancing := get_extension(source, INSTANCING).get("attributes"):
                matrices = self._instance_matrices(instancing)
                node.children[:0] = [Node("", matrix, meshes, children) for matrix in matrices]
            else:
                node.meshes = meshes
                node.children[:0] = children

    def _instance_matrices(self, attributes: Json) -> Array:
        """Return the (n, 4, 4) matrices that the attributes of EXT_mesh_gpu_instancing describe."""
        document = self._document
        accessors = [document.item("accessors", index) for index in attributes.values()]
        count = max(get_count(accessor, "count") for accessor in accessors)
        document.context.count_towards(limits.INSTANCES, count)
        trs = {name.lower(): document.read_floats(index) for name, index in attributes.items()}
        return trs_matrices(count, trs)

    def _has_joints(self, mesh_index: int) -> bool:
        """Return True if any primitive of the mesh binds its vertices to joints."""
        primitives = self._document.item("meshes", mesh_index)["primitives"]
        return any("JOINTS_0" in primitive["attributes"] for primitive in primitives)
