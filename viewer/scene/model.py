"""A model as plain data: a tree of named nodes that place shared meshes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from viewer.arrays import Array

IDENTITY = np.eye(4)
"""The matrix shared by all nodes with no transform, so `is IDENTITY` can skip a multiplication."""
IDENTITY.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Texture:
    """An image, and how it is sampled."""

    pixels: Array
    """uint8 (height, width, 4). Row 0 is the top, where v = 0, as in glTF."""
    repeat: tuple[bool, bool] = (True, True)
    """For u and for v: whether it is tiled, rather than clamped to its edge."""
    mirror: tuple[bool, bool] = (False, False)
    """For u and for v: whether every other tile is reversed."""
    smooth: bool = True
    """Whether it is magnified with linear filtering, rather than by the nearest pixel."""
    uv_transform: Array | None = None
    """The 2×5 matrix from a vertex's two UV sets, as (u0, v0, u1, v1, 1), to this image's (u, v).

    None uses the first set as it is.
    """


_TEXTURE_FIELDS = (
    "color_texture",
    "metallic_roughness_texture",
    "emissive_texture",
    "normal_texture",
    "occlusion_texture",
)


@dataclass(frozen=True)
class Material:
    """A glTF metallic-roughness material. Factors are linear, and colour textures are sRGB."""

    color: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)
    metallic: float = 0.0
    roughness: float = 0.5
    emissive: tuple[float, float, float] = (0.0, 0.0, 0.0)
    color_texture: Texture | None = None
    metallic_roughness_texture: Texture | None = None
    """Roughness in green, metallic in blue."""
    alpha_mode: Literal["opaque", "mask", "blend"] = "opaque"
    """glTF's alpha mode."""
    alpha_cutoff: float = 0.5
    """In "mask" mode, the alpha below which nothing is drawn."""
    emissive_texture: Texture | None = None
    normal_texture: Texture | None = None
    """Red is along u, green is against v, and blue is out of the surface."""
    normal_scale: float = 1.0
    occlusion_texture: Texture | None = None
    """In red, how much of the ambient light reaches each point."""
    occlusion_strength: float = 1.0
    """The strength of the occlusion texture, from 0 to 1."""
    single_sided: bool = False
    """Whether its faces are invisible from behind."""
    unlit: bool = False

    @property
    def textures(self) -> dict[str, Texture]:
        """The textures that are set, by field name."""
        return {name: texture for name in _TEXTURE_FIELDS if (texture := getattr(self, name))}

    def with_textures(self, textures: Mapping[str, Texture]) -> Material:
        """Return a copy that has these textures, given by field name, and no others."""
        fields: dict[str, Any] = {name: textures.get(name) for name in _TEXTURE_FIELDS}
        if self.emissive_texture and not fields["emissive_texture"]:
            fields["emissive"] = (0.0, 0.0, 0.0)  # The factor alone would light the whole mesh.
        return replace(self, **fields)


DEFAULT_MATERIAL = Material(color=(0.55, 0.57, 0.6, 1.0), roughness=0.45)
"""The plain grey material of a mesh whose file gives it no colour at all."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles of one material, or points if there are no faces. Arrays are C-contiguous."""

    positions: Array
    """float32 (n, 3), all finite, and each one used by a face if there are any."""
    faces: Array
    """uint32 (m, 3)."""
    normals: Array | None = None
    """float32 (n, 3)."""
    colors: Array | None = None
    """uint8 (n, 4), sRGB with linear alpha; multiplies the material's colour."""
    uvs: Array | None = None
    """float32 (n, 2), or (n, 4) if the material's textures use two sets."""
    material: Material = DEFAULT_MATERIAL
    is_outliers: bool = False
    """Whether it holds the few outliers of a point cloud, which the view is not fitted to."""

    @property
    def is_points(self) -> bool:
        """Whether it is a point cloud, with no faces."""
        return len(self.faces) == 0

    @property
    def primitive_count(self) -> int:
        """The number of triangles, or of points for a point cloud."""
        return len(self.faces) or len(self.positions)


@dataclass(eq=False)
class Node:
    """A node of the model's tree, whose transform applies to its meshes and its children."""

    name: str = ""
    matrix: Array = field(default_factory=lambda: IDENTITY)
    """float64 4×4 for column vectors, from this node's coordinates to its parent's."""
    meshes: list[Mesh] = field(default_factory=list)
    children: list[Node] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Part:
    """One instance of a mesh, with its combined transform. Several parts may share a mesh."""

    path: tuple[str, ...]
    """The names of the nodes above it, outermost first; unnamed ones are left out."""
    mesh: Mesh
    matrix: Array
    """4×4, from the mesh's coordinates to the file's."""


@dataclass(eq=False)
class Model:
    """A 3D model in its file's own coordinates."""

    name: str
    root: Node
    up: str = "+y"
    """The file's axis that points up."""
    forward: str = "+z"
    """The file's axis along which the nose points."""
    format: str = ""
    """The name of the file format that it was read from."""
    warnings: list[str] = field(default_factory=list)
    linked_files: list[Path] = field(default_factory=list)
    """The other files it was read from: material libraries, textures and buffers."""

    @cached_property
    def parts(self) -> list[Part]:
        """The tree flattened into parts, depth first, with every hinge at rest."""
        return self.posed_parts({})

    def posed_parts(self, hinge_angles: Mapping[str, float]) -> list[Part]:
        """Return the parts, with each named node rotated about its own x axis, in radians."""
        parts: list[Part] = []
        pending: list[tuple[Node, tuple[str, ...], Array]] = [(self.root, (), IDENTITY)]
        while pending:
            node, path, matrix = pending.pop()
            if node.matrix is not IDENTITY:
                matrix = node.matrix if matrix is IDENTITY else matrix.dot(node.matrix)
            if node.name in hinge_angles:
                matrix = matrix @ hinge_matrix(hinge_angles[node.name])
            if node.name:
                path = (*path, node.name)
            for mesh in node.meshes:
                parts.append(Part(path, mesh, matrix))
            for child in reversed(node.children):
                pending.append((child, path, matrix))
        return parts

    @cached_property
    def triangle_count(self) -> int:
        """The number of triangles, counting every instance."""
        return sum(len(part.mesh.faces) for part in self.parts)

    @cached_property
    def point_count(self) -> int:
        """The number of points in its point clouds, counting every instance."""
        return sum(len(part.mesh.positions) for part in self.parts if part.mesh.is_points)


def hinge_matrix(radians: float) -> Array:
    """Return the 4×4 matrix of a rotation about the x axis."""
    cos, sin = np.cos(radians), np.sin(radians)
    return np.array([[1, 0, 0, 0], [0, cos, -sin, 0], [0, sin, cos, 0], [0, 0, 0, 1]])
