"""glTF and GLB: the default scene, as it stands before any animation."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from viewer.models import limits
from viewer.models.context import BadModel, ReadContext, check_limit, quoted
from viewer.models.gltf.document import GltfDocument, Json, count_in, extension
from viewer.models.gltf.extensions import INSTANCING, VISIBILITY, check_left_out
from viewer.models.gltf.meshes import Use, read_meshes
from viewer.models.gltf.rest_pose import matrices, node_matrices
from viewer.models.tree import emptied_after, linked
from viewer.scene.model import IDENTITY, Node


def read(reading: ReadContext) -> Node:
    with _checked():
        document = GltfDocument(reading, np.fromfile(reading.path, np.uint8).data)
    return scene_of(document)


def scene_of(document: GltfDocument) -> Node:
    with _checked(), emptied_after(_Scene(document)) as scene:
        return scene.root()


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise BadModel(f"not valid glTF: {quoted(error.args[0])} is missing or unknown") from error
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise BadModel("not valid glTF: a value has the wrong type or length") from error


class _Scene:
    """The tree is built first, so that the meshes that it shows can be read all together."""

    def __init__(self, document: GltfDocument) -> None:
        self.document, self.reading = document, document.reading
        check_left_out(self.reading, document.json)
        self.node = linked(self._node)
        self.built: list[tuple[Node, Json]] = []

    def root(self) -> Node:
        json = self.document.json
        nodes = json.get("nodes", [])
        check_limit(limits.INSTANCES, len(nodes))
        if json.get("scenes"):
            tops = self.document.item("scenes", json.get("scene", 0)).get("nodes", [])
        elif nodes:
            inner = {child for node in nodes for child in node.get("children", [])}
            # If every node is inside another, building them finds the cycle.
            tops = [index for index in range(len(nodes)) if index not in inner] or range(len(nodes))
        else:
            uses: list[Use] = [(index, (), None) for index in range(len(json.get("meshes", [])))]
            return Node(children=list(read_meshes(self.document, uses).values()))
        root = Node(children=[self.node(index) for index in tops])
        sources = [source for _, source in self.built]
        for (node, _), matrix in zip(self.built, node_matrices(sources), strict=True):
            node.matrix = matrix
        holders = [(node, source) for node, source in self.built if "mesh" in source]
        uses = [(s["mesh"], tuple(s.get("weights", ())), s.get("skin")) for _, s in holders]
        meshes = read_meshes(self.document, uses)
        for (node, source), use in zip(holders, uses, strict=True):
            self._attach(root, node, source, meshes[use])
        return root

    def _node(self, index: int) -> Node:
        source = self.document.item("nodes", index)
        node = Node(str(source.get("name") or ""), IDENTITY, [], [])
        if "extensions" not in source or extension(source, VISIBILITY).get("visible", True):
            self.built.append((node, source))
            for child in source.get("children", ()):
                node.children.append(self.node(child))
        return node

    def _attach(self, root: Node, node: Node, source: Json, mesh: Node) -> None:
        node.name = node.name or mesh.name
        if "skin" in source and self._has_joints(source["mesh"]):
            # Its joints alone place it, whatever the nodes above it do.
            root.children.append(Node(node.name, meshes=mesh.meshes, children=mesh.children))
        elif "extensions" in source and (given := extension(source, INSTANCING).get("attributes")):
            accessors = [self.document.item("accessors", index) for index in given.values()]
            count = max(count_in(accessor, "count") for accessor in accessors)
            self.reading.spend(limits.INSTANCES, count)
            columns = {key.lower(): self.document.floats(index) for key, index in given.items()}
            places = matrices(count, columns)
            node.children[:0] = [Node("", each, mesh.meshes, mesh.children) for each in places]
        else:
            node.meshes, node.children[:0] = mesh.meshes, mesh.children

    def _has_joints(self, mesh: int) -> bool:
        primitives = self.document.item("meshes", mesh)["primitives"]
        return any("JOINTS_0" in primitive["attributes"] for primitive in primitives)
