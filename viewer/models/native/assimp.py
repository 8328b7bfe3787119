"""From assimp's scene to nodes, for the formats that it reads."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import classic_material, rgba8
from viewer.models.context import MAPS_LEFT_OUT, ReadContext, check_limit
from viewer.models.native.process import import_with_assimp
from viewer.models.textures import Repeat, TextureLoader
from viewer.scene.model import Material, Node, Texture
from viewer.scene.placed_model import axis_along

DIFFUSE, AMBIENT, OPACITY, BASE_COLOR, CLAMP = 1, 3, 8, 12, 1
FindTexture = Callable[[str, Repeat], Texture | None]


def read_with_assimp(
    reading: ReadContext,
    data: bytes,
    suffix: str,
    find_texture: FindTexture | None = None,
    rename: Callable[[str], str] = str,
) -> Node:
    reading.progress(0.1)
    scene = import_with_assimp(data, suffix)
    reading.progress(0.8)
    check_limit(limits.INSTANCES, len(scene["nodes"]))
    textures = find_texture or TextureLoader(reading).from_file
    material = cache(lambda index: _material(scene["materials"][index], textures))

    @cache
    def mesh(index: int) -> Node:
        source = scene["meshes"][index]
        looks = scene["materials"][source["material"]]
        if set(looks["TEXTURES"]) - {DIFFUSE, AMBIENT, OPACITY, BASE_COLOR}:
            reading.warn(MAPS_LEFT_OUT)
        return _mesh(reading, source, material(source["material"]), looks.get("UVWSRC_BASE"))

    nodes: list[Node] = []
    depths: list[int] = []
    for parent, name, matrix, meshes in scene["nodes"]:
        node = Node(rename(name), np.array(matrix, float))
        for index in meshes:
            node.meshes += mesh(index).meshes
            node.children += mesh(index).children
        depths.append(depths[parent] + 1 if nodes else 0)
        check_limit(limits.NESTING, depths[-1])
        if nodes:
            nodes[parent].children.append(node)
        nodes.append(node)
    # assimp's root only converts the declared axes and units to its own, with y up and z forward.
    root = nodes[0]
    up, forward = axis_along(root.matrix[1, :3]), axis_along(root.matrix[2, :3])
    if up[1] != forward[1]:
        reading.axes = up, forward
    return Node(meshes=root.meshes, children=root.children)


def _mesh(
    reading: ReadContext, source: dict[str, Any], material: Material | None, channel: object
) -> Node:
    positions = np.frombuffer(source["positions"], np.float32).reshape(-1, 3)

    def rows(data: bytes) -> Array:
        return np.frombuffer(data, np.float32).reshape(len(positions), -1)

    uvs = None
    if material and material.color_texture and (channels := source["uvs"]):
        chosen = channel if isinstance(channel, int) and 0 <= channel < len(channels) else 0
        uvs = np.resize(rows(channels[chosen]).T, (2, len(positions))).T
    # On a textured mesh, vertex colours are nearly always a mask for some game's shader.
    colors = rgba8(rows(source["colors"])) if source["colors"] and uvs is None else None
    normals = rows(source["normals"]) if source["normals"] else None
    faces = np.frombuffer(source["faces"], np.uint32).reshape(-1, 3)
    node = Node()
    material = material if colors is None else None
    add_mesh(reading, node, positions, faces, material, normals=normals, colors=colors, uvs=uvs)
    return node


def _material(source: dict[str, Any], find_texture: FindTexture) -> Material | None:
    if source.get("NAME", "") in ("", "DefaultMaterial", "%%%DEFAULT") and not source["TEXTURES"]:
        return None
    names = source["TEXTURES"].get(BASE_COLOR) or source["TEXTURES"].get(DIFFUSE)
    repeat = source.get("MAPPINGMODE_U_BASE") != CLAMP, source.get("MAPPINGMODE_V_BASE") != CLAMP
    return classic_material(
        source.get("COLOR_DIFFUSE", [0.8] * 3)[:3],
        source.get("OPACITY", 1.0),
        source.get("SHININESS", 0.0),
        source.get("COLOR_EMISSIVE", [0] * 3)[:3],
        find_texture(names[0], repeat) if names else None,
    )
