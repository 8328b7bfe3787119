"""Models from arrays and trimesh objects. The caller's data is copied, never changed or kept."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import classic_material, rgba8
from viewer.models.context import LINES_LEFT_OUT, BadModel, ReadContext
from viewer.models.polygons import add_polygons, by_value
from viewer.models.tree import finish_model
from viewer.scene.model import Material, Model, Node, Texture


def model_from_arrays(vertices: ArrayLike, faces: ArrayLike | None = None) -> Model:
    """Vertices (n, 3), and faces (m, 3 or more) that index them; with no faces, points."""
    return _model("arrays", lambda reading: _geometry(reading, vertices, faces))


def model_from_trimesh(source: Any) -> Model:
    """A trimesh `Trimesh`, `PointCloud` or `Scene`. trimesh itself is never imported."""
    if not hasattr(source, "graph") and not hasattr(source, "vertices"):
        kind = type(source).__name__
        raise UsageError(f"cannot show a {kind}: expected a Trimesh, a Scene or a PointCloud")
    return _model("trimesh", lambda reading: _trimesh_tree(reading, source))


def _model(name: str, build: Callable[[ReadContext], Node]) -> Model:
    from viewer.models.linked_files import Unavailable

    reading = ReadContext(Path(name))
    try:
        with np.errstate(all="ignore"):
            return finish_model(reading, Model(name, build(reading), "+y", "-z", name))
    except BadModel as error:
        raise UsageError(f"cannot show the model: {error}") from None
    except Unavailable as error:
        raise UsageError(f"cannot show the model: its texture {error}") from None


def _table(values: ArrayLike, name: str) -> Array:
    try:
        table = np.array(values)
    except (TypeError, ValueError):
        raise BadModel(f"the rows of {name} must all be the same length") from None
    if table.dtype.kind not in "iuf":
        raise BadModel(f"{name} must be an array of real numbers")
    return table


def _geometry(
    reading: ReadContext,
    vertices: ArrayLike,
    faces: ArrayLike | None,
    material: Material | None = None,
    **attributes: Any,
) -> Node:
    positions, polygons = (
        _table(vertices, "vertices"),
        _table([] if faces is None else faces, "faces"),
    )
    if positions.ndim != 2 or positions.shape[1] != 3:
        raise BadModel(f"vertices must have shape (n, 3), not {positions.shape}")
    node = Node()
    if not polygons.size:
        add_mesh(reading, node, positions, None, material, **attributes)
        return node
    if polygons.ndim != 2 or polygons.shape[1] < 3:
        raise BadModel(f"faces must have shape (m, 3) or (m, 4), not {polygons.shape}")
    if polygons.dtype.kind == "f" and (polygons % 1 != 0).any():
        raise BadModel("faces must be whole numbers")
    sizes = np.broadcast_to(polygons.shape[1], len(polygons))
    add_polygons(reading, node, positions, sizes, polygons.ravel(), material, **attributes)
    return node


def _trimesh_tree(reading: ReadContext, source: Any) -> Node:
    textures: dict[int, Texture] = {}

    def texture(image: Any) -> Texture | None:
        from viewer.models.textures import image_pixels

        if image is not None and id(image) not in textures:
            textures[id(image)] = Texture(image_pixels(reading, image))
        return textures.get(id(image))

    if not hasattr(source, "graph"):
        return _trimesh_geometry(reading, source, texture)
    geometry = cache(lambda name: _trimesh_geometry(reading, source.geometry[name], texture))
    root = Node()
    for name in source.graph.nodes_geometry:
        matrix, geometry_name = source.graph[name]
        placed = replace(geometry(geometry_name), name=str(name), matrix=np.array(matrix, float))
        root.children.append(placed)
    return root


def _trimesh_geometry(
    reading: ReadContext, source: Any, texture: Callable[[Any], Texture | None]
) -> Node:
    if hasattr(source, "entities") or not hasattr(source, "vertices"):
        reading.warn(LINES_LEFT_OUT)
        return Node()
    material = None
    attributes: dict[str, Any] = {}
    match source.visual.kind:
        case "vertex" if len(colors := source.visual.vertex_colors):
            attributes["colors"] = rgba8(np.asarray(colors))
        case "face":
            attributes["colors"] = by_value(rgba8(np.asarray(source.visual.face_colors)), 3)
        case "texture":
            material = _trimesh_material(source.visual.material, texture)
            if source.visual.uv is not None:
                attributes["uvs"] = np.asarray(source.visual.uv)[:, :2] * (1, -1) + (0, 1)
    return _geometry(
        reading, source.vertices, getattr(source, "faces", None), material, **attributes
    )


def _trimesh_material(source: Any, texture: Callable[[Any], Texture | None]) -> Material:
    if not hasattr(source, "baseColorFactor"):
        color = np.asarray(source.main_color) / 255
        return classic_material(
            color[:3], color[3], texture=texture(getattr(source, "image", None))
        )
    factor = (255,) * 4 if source.baseColorFactor is None else source.baseColorFactor
    red, green, blue, opacity = (float(channel) / 255 for channel in factor)
    return Material(
        color=(red, green, blue, opacity),
        metallic=1.0 if source.metallicFactor is None else source.metallicFactor,
        roughness=1.0 if source.roughnessFactor is None else source.roughnessFactor,
        color_texture=texture(source.baseColorTexture),
        metallic_roughness_texture=texture(source.metallicRoughnessTexture),
        alpha=(source.alphaMode or "opaque").lower(),  # type: ignore[arg-type]
        alpha_cutoff=0.5 if source.alphaCutoff is None else source.alphaCutoff,
    )
