"""Builds models from arrays and trimesh objects. The caller's data is copied and never changed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.models.build_mesh import add_mesh
from viewer.models.colors import material_from_phong, to_rgba8
from viewer.models.context import LINES_WARNING, BadModel, ReadContext
from viewer.models.polygons import add_polygons, index_unique_rows
from viewer.models.tree import finish_model
from viewer.scene.model import Material, Model, Node, Texture


def model_from_arrays(vertices: ArrayLike, faces: ArrayLike | None = None) -> Model:
    """Return a model of (n, 3) vertices and (m, 3 or more) faces, which are indices into them.

    Without faces, the model is a point cloud. Bad input raises `UsageError`.
    """
    return _build_model("arrays", lambda context: _node_from_arrays(context, vertices, faces))


def model_from_trimesh(source: Any) -> Model:
    """Return a model of a trimesh `Trimesh`, `PointCloud` or `Scene`.

    The object is recognised by its attributes, so trimesh itself is never imported.
    """
    if not hasattr(source, "graph") and not hasattr(source, "vertices"):
        kind = type(source).__name__
        raise UsageError(f"cannot show a {kind}: expected a Trimesh, a Scene or a PointCloud")
    return _build_model("trimesh", lambda context: _TrimeshConverter(context).convert(source))


def _build_model(name: str, build_root: Callable[[ReadContext], Node]) -> Model:
    """Return a validated model of the tree that `build_root` makes, or raise `UsageError`."""
    from viewer.models.linked_files import LinkedFileError

    context = ReadContext(Path(name))
    try:
        with np.errstate(all="ignore"):
            model = Model(name, build_root(context), up="+y", forward="-z", format=name)
            return finish_model(context, model)
    except BadModel as error:
        raise UsageError(f"cannot show the model: {error}") from None
    except LinkedFileError as error:
        raise UsageError(f"cannot show the model: its texture {error}") from None


def _copy_numbers(values: ArrayLike, name: str) -> Array:
    """Return a copy of `values` as an array of real numbers. Errors call the argument `name`."""
    try:
        array = np.array(values)
    except (TypeError, ValueError):
        raise BadModel(f"the rows of {name} must all be the same length") from None
    if array.dtype.kind not in "iuf":
        raise BadModel(f"{name} must be an array of real numbers")
    return array


def _node_from_arrays(
    context: ReadContext,
    vertices: ArrayLike,
    faces: ArrayLike | None,
    material: Material | None = None,
    **attributes: Any,
) -> Node:
    """Check the arrays' shapes and types, and return a node that holds their mesh or points."""
    positions = _copy_numbers(vertices, "vertices")
    polygons = _copy_numbers([] if faces is None else faces, "faces")
    if positions.ndim != 2 or positions.shape[1] != 3:
        raise BadModel(f"vertices must have shape (n, 3), not {positions.shape}")
    node = Node()
    if not polygons.size:
        add_mesh(context, node, positions, None, material, **attributes)
        return node
    if polygons.ndim != 2 or polygons.shape[1] < 3:
        raise BadModel(f"faces must have shape (m, 3) or (m, 4), not {polygons.shape}")
    if polygons.dtype.kind == "f" and (polygons % 1 != 0).any():
        raise BadModel("faces must be whole numbers")
    sizes = np.broadcast_to(polygons.shape[1], len(polygons))
    add_polygons(context, node, positions, sizes, polygons.ravel(), material, **attributes)
    return node


class _TrimeshConverter:
    """Converts one trimesh object to nodes. Shared geometry and images stay shared."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._textures_by_image_id: dict[int, Texture] = {}

    def convert(self, source: Any) -> Node:
        """Return the root node for a `Scene` or a single geometry."""
        if not hasattr(source, "graph"):
            return self._convert_geometry(source)
        root = Node()
        geometry_nodes: dict[str, Node] = {}
        for node_name in source.graph.nodes_geometry:
            matrix, geometry_name = source.graph[node_name]
            if geometry_name not in geometry_nodes:
                geometry = source.geometry[geometry_name]
                geometry_nodes[geometry_name] = self._convert_geometry(geometry)
            instance = replace(
                geometry_nodes[geometry_name], name=str(node_name), matrix=np.array(matrix, float)
            )
            root.children.append(instance)
        return root

    def _convert_geometry(self, geometry: Any) -> Node:
        """Return a node for a `Trimesh` or `PointCloud`. Anything else warns, and is empty."""
        is_path = hasattr(geometry, "entities")
        if is_path or not hasattr(geometry, "vertices"):
            self._context.warn(LINES_WARNING)
            return Node()
        visual = geometry.visual
        material = None
        attributes: dict[str, Any] = {}
        match visual.kind:
            case "vertex" if len(visual.vertex_colors):
                attributes["colors"] = to_rgba8(np.asarray(visual.vertex_colors))
            case "face":
                face_colors = to_rgba8(np.asarray(visual.face_colors))
                attributes["colors"] = index_unique_rows(face_colors, corners_per_row=3)
            case "texture":
                material = self._convert_material(visual.material)
                if visual.uv is not None:
                    # trimesh's v runs up, and ours runs down.
                    attributes["uvs"] = np.asarray(visual.uv)[:, :2] * (1, -1) + (0, 1)
        faces = getattr(geometry, "faces", None)
        return _node_from_arrays(self._context, geometry.vertices, faces, material, **attributes)

    def _convert_material(self, source: Any) -> Material:
        """Return the material for a trimesh `PBRMaterial` or `SimpleMaterial`."""
        if not hasattr(source, "baseColorFactor"):
            color = np.asarray(source.main_color) / 255
            texture = self._convert_image(getattr(source, "image", None))
            return material_from_phong(color[:3], color[3], texture=texture)
        factor = (255, 255, 255, 255) if source.baseColorFactor is None else source.baseColorFactor
        red, green, blue, opacity = (float(channel) / 255 for channel in factor)
        return Material(
            color=(red, green, blue, opacity),
            metallic=1.0 if source.metallicFactor is None else source.metallicFactor,
            roughness=1.0 if source.roughnessFactor is None else source.roughnessFactor,
            color_texture=self._convert_image(source.baseColorTexture),
            metallic_roughness_texture=self._convert_image(source.metallicRoughnessTexture),
            alpha_mode=(source.alphaMode or "opaque").lower(),  # type: ignore[arg-type]
            alpha_cutoff=0.5 if source.alphaCutoff is None else source.alphaCutoff,
        )

    def _convert_image(self, image: Any) -> Texture | None:
        """Return the texture for a Pillow image, or None if `image` is None."""
        from viewer.models.textures import rgba_pixels

        if image is None:
            return None
        if id(image) not in self._textures_by_image_id:
            self._textures_by_image_id[id(image)] = Texture(rgba_pixels(self._context, image))
        return self._textures_by_image_id[id(image)]
