"""Reads a file with assimp and converts the scene to nodes, for the DAE, FBX and 3DS readers."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import DEFAULT_DIFFUSE, material_from_phong, to_rgba8
from viewer.models.context import TEXTURE_MAPS_WARNING, ReadContext, check_limit
from viewer.models.native.process import import_with_assimp
from viewer.models.textures import TextureLoader, UvFlags
from viewer.scene.model import Material, Node, Texture
from viewer.scene.placed_model import nearest_axis_name

# Values of assimp's aiTextureType. Any other kind of texture gets a warning.
_DIFFUSE = 1
_AMBIENT = 3
_OPACITY = 8
_BASE_COLOR = 12
_COLOR_TEXTURE_TYPES = {_DIFFUSE, _AMBIENT, _OPACITY, _BASE_COLOR}
_CLAMP = 1
"""assimp's aiTextureMapMode_Clamp."""
_PLACEHOLDER_MATERIAL_NAMES = ("", "DefaultMaterial", "%%%DEFAULT")
"""The names of the material that assimp makes up for a mesh that has none."""

LoadTexture = Callable[[str, UvFlags], Texture | None]
"""Takes a texture's file name and whether it repeats along u and v."""


def read_with_assimp(
    context: ReadContext,
    data: bytes,
    suffix: str,
    load_texture: LoadTexture | None = None,
    display_name: Callable[[str], str] = str,
) -> Node:
    """Return the root node of the file `data`, whose format the extension `suffix` names.

    `load_texture` replaces the usual search for image files. `display_name` converts assimp's
    name for a node to the one that is shown. This also sets `context.declared_axes`.
    """
    context.progress(0.1)
    scene = import_with_assimp(data, suffix)
    context.progress(0.8)
    check_limit(limits.INSTANCES, len(scene["nodes"]))
    texture_source = load_texture or TextureLoader(context).load_file

    @cache
    def get_material(index: int) -> Material | None:
        return _convert_material(context, scene["materials"][index], texture_source)

    @cache
    def get_mesh_node(index: int) -> Node:
        mesh = scene["meshes"][index]
        uv_channel = scene["materials"][mesh["material"]].get("UVWSRC_BASE")
        return _convert_mesh(context, mesh, get_material(mesh["material"]), uv_channel)

    nodes: list[Node] = []
    depths: list[int] = []
    for parent_index, name, matrix, mesh_indices in scene["nodes"]:
        node = Node(display_name(name), np.array(matrix, float))
        for index in mesh_indices:
            node.meshes += get_mesh_node(index).meshes
            node.children += get_mesh_node(index).children
        depth = 0
        if nodes:  # Every node but the first has a parent.
            depth = depths[parent_index] + 1
            check_limit(limits.NESTING, depth)
            nodes[parent_index].children.append(node)
        nodes.append(node)
        depths.append(depth)

    # The root's matrix only converts the file's declared axes and units to assimp's own, with y up
    # and z forward. Read the axes from it and drop it, so that coordinates stay as in the file.
    root = nodes[0]
    up = nearest_axis_name(root.matrix[1, :3])
    forward = nearest_axis_name(root.matrix[2, :3])
    if up.lstrip("+-") != forward.lstrip("+-"):
        context.declared_axes = up, forward
    return Node(meshes=root.meshes, children=root.children)


def _convert_mesh(
    context: ReadContext, mesh: dict[str, Any], material: Material | None, uv_channel: object
) -> Node:
    """Return a node that holds one of assimp's meshes.

    `uv_channel` is the set of texture coordinates that the material asks for. The first set is
    used if it is not a valid index.
    """
    positions = np.frombuffer(mesh["positions"], np.float32).reshape(-1, 3)

    def per_vertex(data: bytes) -> Array:
        return np.frombuffer(data, np.float32).reshape(len(positions), -1)

    uvs = None
    if material and material.color_texture and mesh["uvs"]:
        if not isinstance(uv_channel, int) or not 0 <= uv_channel < len(mesh["uvs"]):
            uv_channel = 0
        # A set has one to three components. Drop a third, or repeat a single one.
        uvs = np.resize(per_vertex(mesh["uvs"][uv_channel]).T, (2, len(positions))).T
    colors = None
    # On a textured mesh, vertex colours are nearly always a mask for some game's shader.
    if mesh["colors"] and uvs is None:
        colors = to_rgba8(per_vertex(mesh["colors"]))
        material = None
    normals = per_vertex(mesh["normals"]) if mesh["normals"] else None
    faces = np.frombuffer(mesh["faces"], np.uint32).reshape(-1, 3)
    node = Node()
    add_mesh(context, node, positions, faces, material, normals=normals, colors=colors, uvs=uvs)
    return node


def _convert_material(
    context: ReadContext, properties: dict[str, Any], load_texture: LoadTexture
) -> Material | None:
    """Return the material that assimp's properties describe, or None if it is a placeholder."""
    textures = properties["TEXTURES"]
    if set(textures) - _COLOR_TEXTURE_TYPES:
        context.warn(TEXTURE_MAPS_WARNING)
    if properties.get("NAME", "") in _PLACEHOLDER_MATERIAL_NAMES and not textures:
        return None
    texture = None
    if file_names := textures.get(_BASE_COLOR) or textures.get(_DIFFUSE):
        repeat_u = properties.get("MAPPINGMODE_U_BASE") != _CLAMP
        repeat_v = properties.get("MAPPINGMODE_V_BASE") != _CLAMP
        texture = load_texture(file_names[0], (repeat_u, repeat_v))
    return material_from_phong(
        diffuse=properties.get("COLOR_DIFFUSE", DEFAULT_DIFFUSE)[:3],
        opacity=properties.get("OPACITY", 1.0),
        shininess=properties.get("SHININESS", 0.0),
        emissive=properties.get("COLOR_EMISSIVE", (0, 0, 0))[:3],
        texture=texture,
    )
