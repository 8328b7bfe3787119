"""PLY: meshes, triangle strips and point clouds, with colours or MeshLab's textures."""

from __future__ import annotations

import numpy as np

from viewer.arrays import Array
from viewer.models import unsupported
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import classic_material, rgba8
from viewer.models.context import LINES_LEFT_OUT, BadModel, ReadContext
from viewer.models.meshes.ply_elements import Element, read_elements
from viewer.models.polygons import Indexed, add_polygons, by_value, strip_triangles
from viewer.models.textures import TextureLoader
from viewer.scene.model import Material, Node

COLOR_NAMES = (
    "red green blue alpha", "red green blue", "r g b a", "r g b",
    "diffuse_red diffuse_green diffuse_blue",
)  # fmt: skip
FIRST_HARMONIC = 0.5 / np.pi**0.5
"""The spherical harmonic that is the same in all directions."""


def read(reading: ReadContext) -> Node:
    elements, comments = read_elements(reading)
    vertex, face, strips, edge = (
        elements.get(name, Element(name, 0)) for name in ("vertex", "face", "tristrips", "edge")
    )
    root = Node()
    if not vertex.count:
        return root
    if "packed_position" in vertex.values:
        raise BadModel(unsupported.refusal(".splat"))
    if (positions := _take(vertex, "x y z")) is None:
        raise BadModel("its vertices have no x, y and z")
    if edge.count:
        reading.warn(LINES_LEFT_OUT)
    normals = _take(vertex, "nx ny nz", "normal_x normal_y normal_z")
    colors = _colors(vertex)
    if colors is None and (harmonics := _take(vertex, "f_dc_0 f_dc_1 f_dc_2")) is not None:
        reading.warn("its Gaussian splats are drawn as points in their base colours")
        colors = rgba8((0.5 + FIRST_HARMONIC * harmonics).clip(0, 1))
    if not face.count:
        triangles = _strip_triangles(strips) if strips.count else None
        add_mesh(reading, root, positions, triangles, normals=normals, colors=colors)
        return root
    sizes, corners = _corner_lists(face)
    pictures = [text[11:].strip() for text in comments if text.lower().startswith("texturefile")]
    uvs = _uvs(vertex, face, sizes) if pictures else None
    if uvs is not None and any(materials := _materials(reading, pictures)):
        numbers = _take(face, "texnumber")
        owners = np.zeros(face.count) if numbers is None else numbers[:, 0]
        owners = np.nan_to_num(owners).clip(0, len(materials) - 1).astype(np.intp)
        for number in np.unique(owners):
            faces = owners == number
            where = np.repeat(faces, sizes)
            own_uvs = (uvs[0], uvs[1][where]) if isinstance(uvs, tuple) else uvs
            polygons = positions, sizes[faces], corners[where]
            add_polygons(reading, root, *polygons, materials[number], normals=normals, uvs=own_uvs)
        return root
    # MeshLab writes both kinds of colour, with the unused one all alike.
    face_colors = _colors(face)
    chosen: Array | Indexed | None = colors
    if face_colors is not None and (colors is None or (_alike(colors) and not _alike(face_colors))):
        chosen = by_value(face_colors, sizes)
    add_polygons(reading, root, positions, sizes, corners, normals=normals, colors=chosen)
    return root


def _take(element: Element, *choices: str) -> Array | None:
    """The first set of columns that the element has, moved out of it and side by side."""
    for names in map(str.split, choices):
        if all(name in element.values and name not in element.sizes for name in names):
            return np.stack([element.values.pop(name) for name in names], axis=1)
    return None


def _colors(element: Element) -> Array | None:
    values = _take(element, *COLOR_NAMES)
    return None if values is None else rgba8(values)


def _alike(colors: Array) -> bool:
    return bool((colors == colors[0]).all())


def _corner_lists(element: Element) -> tuple[Array, Array]:
    for name in ("vertex_indices", "vertex_index"):
        if name in element.sizes:
            return element.sizes[name], element.values[name]
    raise BadModel("its faces have no 'vertex_indices' list")


def _strip_triangles(strips: Element) -> Array:
    sizes, corners = _corner_lists(strips)
    return strip_triangles(np.insert(corners.astype(np.int64), np.cumsum(sizes), -1), restart=-1)


def _uvs(vertex: Element, face: Element, sizes: Array) -> Array | Indexed | None:
    on_corners = "texcoord" in face.sizes and np.array_equal(face.sizes["texcoord"], 2 * sizes)
    if on_corners:
        pairs = face.values["texcoord"].reshape(-1, 2)
    elif (found := _take(vertex, "s t", "u v", "texture_u texture_v")) is not None:
        pairs = found
    else:
        return None
    uvs = pairs.astype(np.float32)
    uvs[:, 1] = 1 - uvs[:, 1]
    return by_value(uvs) if on_corners else uvs


def _materials(reading: ReadContext, pictures: list[str]) -> list[Material | None]:
    textures = map(TextureLoader(reading).from_file, pictures)
    return [classic_material(texture=texture) if texture else None for texture in textures]
