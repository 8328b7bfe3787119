"""Writes a tree of painted patches as plain binary glTF 2.0."""

from __future__ import annotations

import json
import struct
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from lofting import Array, Paint, Patch

# glTF's codes for array types, buffer targets, texture filters and wrapping.
COMPONENT_TYPES = {"<u2": 5123, "<f4": 5126}
VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963
LINEAR, TRILINEAR, REPEAT, CLAMP = 9729, 9987, 10497, 33071


@dataclass
class Node:
    """A node of the scene. Nodes given the same list of patches become instances of one mesh."""

    name: str
    patches: list[Patch] = field(default_factory=list)
    matrix: Array = field(default_factory=lambda: np.eye(4))
    children: list[Node] = field(default_factory=list)


def encode(root: Node) -> bytes:
    """Return the contents of a GLB file whose scene is this node."""
    document = _Document()
    scene = {"nodes": [document.add_node(root)]}
    text = json.dumps(
        {
            "asset": {"version": "2.0", "generator": "Trackball"},
            "scene": 0,
            "scenes": [scene],
            "buffers": [{"byteLength": len(document.binary)}],
            **document.tables,
        },
        separators=(",", ":"),
    ).encode()
    padding = b" " * (-len(text) % 4)
    chunks = _chunk(b"JSON", text + padding) + _chunk(b"BIN\0", document.binary)
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def save(root: Node) -> None:
    """Write the model to the path on the command line, or else to assets/, under its name."""
    default = Path(__file__).with_name(f"{root.name}.glb")
    path = Path(sys.argv[1]) if sys.argv[1:] else default
    path.write_bytes(encode(root))


def _chunk(kind: bytes, data: bytes) -> bytes:
    """Return a GLB chunk: its length, its four-letter type and its data."""
    return struct.pack("<I4s", len(data), kind) + data


def _linear_rgb(srgb: str) -> list[float]:
    """Return the linear red, green and blue of an sRGB colour written as "#rrggbb"."""
    channels = [byte / 255 for byte in bytes.fromhex(srgb.removeprefix("#"))]
    return [round(c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4, 4) for c in channels]


class _Document:
    """A glTF document being built: its JSON tables and its one binary buffer."""

    def __init__(self) -> None:
        self.tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.binary = b""
        self.meshes: dict[int, int] = {}
        """The index of the mesh for each list of patches, by the list's `id`."""

    def add(self, table: str, **entry: Any) -> int:
        """Add an entry to a table, and return its index. Equal entries are stored once."""
        if entry not in self.tables[table]:
            self.tables[table].append(entry)
        return self.tables[table].index(entry)

    def add_node(self, node: Node) -> int:
        """Add a node and all that is below it, and return its index."""
        entry: dict[str, Any] = {"name": node.name}
        if not np.array_equal(node.matrix, np.eye(4)):
            entry["matrix"] = (node.matrix.T.round(9) + 0.0).ravel().tolist()
        if node.patches:
            entry["mesh"] = self.add_mesh(node)
        if node.children:
            entry["children"] = [self.add_node(child) for child in node.children]
        return self.add("nodes", **entry)

    def add_mesh(self, node: Node) -> int:
        """Add a node's patches as a mesh with a primitive for each paint, and return its index."""
        if id(node.patches) not in self.meshes:
            by_paint: dict[Paint, list[Patch]] = defaultdict(list)
            for patch in node.patches:
                by_paint[patch.paint].append(patch)
            primitives = [self.add_primitive(patches) for patches in by_paint.values()]
            self.meshes[id(node.patches)] = self.add("meshes", primitives=primitives)
        return self.meshes[id(node.patches)]

    def add_primitive(self, patches: list[Patch]) -> dict[str, Any]:
        """Add the data of patches that share a paint, and return their primitive's JSON."""
        starts = np.cumsum([0] + [len(patch.positions) for patch in patches[:-1]])
        faces = np.concatenate(
            [patch.faces + start for patch, start in zip(patches, starts, strict=True)]
        )
        if faces.max() >= 0xFFFF:
            raise ValueError(f"too many {patches[0].paint.name} vertices for 16-bit indices")
        attributes = {
            "POSITION": self.add_vectors([patch.positions for patch in patches]),
            "NORMAL": self.add_vectors([patch.normals for patch in patches]),
        }
        if uvs := [patch.uvs for patch in patches if patch.uvs is not None]:
            attributes["TEXCOORD_0"] = self.add_vectors(uvs)
        return {
            "attributes": attributes,
            "indices": self.add_accessor(faces.astype("<u2").ravel(), INDEX_BUFFER, type="SCALAR"),
            "material": self.add_material(patches[0].paint),
        }

    def add_vectors(self, arrays: list[Array]) -> int:
        """Add the arrays end to end as one vertex attribute, and return its accessor's index."""
        # Rounded, so that the last bit of one machine's sine does not change the file.
        data = (np.concatenate(arrays).round(6) + 0.0).astype("<f4")
        low, high = data.min(axis=0).tolist(), data.max(axis=0).tolist()
        return self.add_accessor(data, VERTEX_BUFFER, type=f"VEC{data.shape[1]}", min=low, max=high)

    def add_accessor(self, data: Array, target: int, **entry: Any) -> int:
        """Add an array with its buffer view, and return its accessor's index."""
        view = self.add_view(data.tobytes(), target=target)
        component = COMPONENT_TYPES[data.dtype.str]
        return self.add(
            "accessors", bufferView=view, componentType=component, count=len(data), **entry
        )

    def add_view(self, data: bytes, **entry: Any) -> int:
        """Append bytes to the buffer, and return their buffer view's index."""
        start = len(self.binary)
        self.binary += data + bytes(-len(data) % 4)
        return self.add("bufferViews", buffer=0, byteOffset=start, byteLength=len(data), **entry)

    def add_material(self, paint: Paint) -> int:
        """Add a paint's material, with its texture if it has one, and return its index."""
        factors: dict[str, Any] = {
            "baseColorFactor": [*_linear_rgb(paint.srgb), 1.0],
            "metallicFactor": paint.metallic,
            "roughnessFactor": paint.roughness,
        }
        if paint.png:
            image = self.add("images", bufferView=self.add_view(paint.png), mimeType="image/png")
            sampler = self.add(
                "samplers", magFilter=LINEAR, minFilter=TRILINEAR, wrapS=REPEAT, wrapT=CLAMP
            )
            texture = self.add("textures", source=image, sampler=sampler)
            factors["baseColorTexture"] = {"index": texture}
        return self.add("materials", name=paint.name, pbrMetallicRoughness=factors)
